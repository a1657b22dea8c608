"""The method tight: parameters from the worst-case analysis, by way of a table.

tools/make_tight_table.py writes the table, since the analysis is too slow for start-up.
"""

from __future__ import annotations

import os

from fastmc._core import compute_iter, failure_bound, meets
from fastmc._model.record import Record, replace
from fastmc.parameters._flexmc import flexmc, flexmc_below
from fastmc.parameters._parameters import Parameters

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc.parameters._objectives import Cost

TABLE = os.path.join(os.path.dirname(__file__), "_tight.csv")


class Entry(Record):
    """For every formula, one round fails with probability at most `p_either`, and one of the
    `corners` bounds its chances of being too low and too high."""

    epsilon: float
    thresh: int
    rnd: float
    p_either: float
    corners: list[tuple[float, float]]

    def rounds_for(self, delta: float) -> int | None:
        if meets(self.p_either, delta):
            return 1
        needs = [compute_iter(*corner, delta) for corner in self.corners]
        return None if None in needs else max(need or 0 for need in needs)

    def failure(self, rounds: int) -> float:
        apart = max(failure_bound(rounds, *corner) for corner in self.corners)
        return min(apart, self.p_either) if rounds == 1 else apart


def entries(epsilon: float) -> list[Entry]:
    """Those for the largest listed tolerance up to `epsilon`: what meets it meets any wider one."""
    with open(TABLE) as table:
        rows = [line.split(",") for line in table.readlines()[1:]]
    listed = max((float(row[0]) for row in rows if float(row[0]) <= epsilon), default=None)
    return [
        Entry(
            epsilon=float(tolerance),
            thresh=int(thresh),
            rnd=float(rnd),
            p_either=float(either),
            corners=[_corner(pair) for pair in pairs.split()],
        )
        for tolerance, thresh, rnd, either, pairs in rows
        if float(tolerance) == listed
    ]


def _corner(pair: str) -> tuple[float, float]:
    p_lower, p_upper = pair.split(":")
    return float(p_lower), float(p_upper)


def tight(epsilon: float, delta: float, cost: Cost) -> Parameters:
    """The cheapest entry, or FlexMC's parameters where those are cheaper still."""
    options = [(rounds, entry) for entry in entries(epsilon) if (rounds := entry.rounds_for(delta))]
    if not options:
        return replace(flexmc(epsilon, delta, cost), method="tight")
    rounds, entry = min(options, key=lambda option: cost(option[0], option[1].thresh))
    if rival := flexmc_below(cost(rounds, entry.thresh), epsilon, delta, cost):
        return replace(rival, method="tight")
    return Parameters(
        method="tight",
        epsilon=epsilon,
        delta=delta,
        thresh=entry.thresh,
        rounds=rounds,
        rnd=entry.rnd,
        p_lower=max(p_lower for p_lower, _ in entry.corners),
        p_upper=max(p_upper for _, p_upper in entry.corners),
        failure=entry.failure(rounds),
    )
