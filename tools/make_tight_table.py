"""Writes the table of the method tight: python tools/make_tight_table.py > TABLE

Each line proves one (epsilon, thresh, rnd), for any delta and any number of rounds. TABLE is
src/fastmc/parameters/_tight.csv.
"""

from __future__ import annotations

import math
import multiprocessing
from functools import cache
from itertools import pairwise

from fastmc._core import failure_bound
from fastmc.parameters._induction import worst_case

EPSILONS = (0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 1, 1.25, 1.5, 2, 3, 4, 6, 9, 13)
MAX_THRESH = 1500
# A thresh is listed while one round's failure bound lies between these.
LOOSEST, TIGHTEST = 0.36, 0.008
CORNERS = 4
TYPICAL_ROUNDS = 9
TABLE_WIDTH = 600  # about how many counts lie between the top level's mean and its cut-off

Corner = tuple[float, float]


def top_level(epsilon: float, thresh: int, mu: float) -> int:
    """A higher one is tighter and slower; past a mean of 24 thresh it gains next to nothing."""
    mean = min(24 * thresh, TABLE_WIDTH / max(min(3 * epsilon, 1.2), 1.5 * epsilon) / 2)
    return max(2, math.ceil(math.log2(mean / mu)))


def bound(
    epsilon: float, thresh: int, rnd: float, span: tuple[float, float], under: bool, over: bool
) -> float:
    top = top_level(epsilon, thresh, span[0])
    return worst_case(epsilon, thresh, rnd, *span, top, under, over)


def spans(thresh: int, count: int) -> list[tuple[float, float]]:
    """Intervals that cover thresh / 2 to thresh, each starting where the last one ends."""
    ends = [thresh / 2 * 2 ** (i / count) for i in range(count)] + [float(thresh)]
    return list(pairwise(ends))


def sides(epsilon: float, thresh: int, rnd: float, span: tuple[float, float]) -> Corner:
    return (
        bound(epsilon, thresh, rnd, span, True, False),
        bound(epsilon, thresh, rnd, span, False, True),
    )


def prove(epsilon: float, thresh: int, rnd: float) -> tuple[float, list[Corner]]:
    """A bound on one round's failing either way, and pairs (p_L, p_U) of which one always holds."""
    count = 96 if epsilon >= 0.3 else 192
    bounds = {span: sides(epsilon, thresh, rnd, span) for span in spans(thresh, count)}
    either = 0.0
    for span in sorted(bounds, key=lambda span: -sum(bounds[span])):
        if sum(bounds[span]) > either:
            joint = bound(epsilon, thresh, rnd, span, True, True)
            either = max(either, min(joint, sum(bounds[span])))
    return either, few_corners(list(bounds.values()))


def few_corners(pairs: list[Corner]) -> list[Corner]:
    """At most CORNERS pairs, such that each of `pairs` is at or below one of them on both sides."""
    corners: list[Corner] = []
    for pair in sorted(pairs, reverse=True):
        if not corners or pair[1] > corners[-1][1]:
            corners.append(pair)
    while len(corners) > CORNERS:
        merged = [(first[0], second[1]) for first, second in pairwise(corners)]
        best = min(merged, key=lambda corner: failure_bound(TYPICAL_ROUNDS, *corner))
        at = merged.index(best)
        corners[at : at + 2] = [best]
    return corners


def choose_rnd(epsilon: float, thresh: int, share: float) -> float:
    """Climb from `share` times thresh on a coarse analysis. `prove` does not rely on it."""
    if thresh > 64:  # The best share moves little from here on.
        return round(2 * share * thresh) / 2
    unit = 2.0 ** max(math.floor(math.log2(thresh / 20)), -4)

    @cache
    def score(steps: int) -> float:
        if not 0 < steps * unit <= 2 * thresh:
            return math.inf
        pairs = (sides(epsilon, thresh, steps * unit, span) for span in spans(thresh, 24))
        return max(failure_bound(TYPICAL_ROUNDS, *pair) for pair in pairs)

    steps, reach = round(share * thresh / unit), 2 if thresh <= 24 else 1
    while True:
        best = min(range(steps - reach, steps + reach + 1), key=score)
        if score(best) >= score(steps):
            return steps * unit
        steps = best


def rounded_up(probability: float) -> str:
    return f"{math.floor(probability * 1e6 + 1) / 1e6:.6f}"


def lines_for(epsilon: float) -> list[str]:
    lines = []
    thresh, share, either = max(1, math.floor(3.5 / epsilon**2)), 0.5, 1.0
    while thresh <= MAX_THRESH and either > TIGHTEST:
        rnd = choose_rnd(epsilon, thresh, share)
        share = rnd / thresh
        either, corners = prove(epsilon, thresh, rnd)
        if either <= LOOSEST:
            pairs = " ".join(f"{rounded_up(low)}:{rounded_up(high)}" for low, high in corners)
            lines.append(f"{epsilon:g},{thresh},{rnd:g},{rounded_up(either)},{pairs}")
        # Small steps where many rounds of a small thresh are cheapest, and long ones elsewhere.
        growth = 0.05 if 0.1 < either < 0.26 else 0.12
        thresh += max(1, round(thresh * growth))
    return lines


def main() -> None:
    print("epsilon,thresh,rnd,p_either,p_lower:p_upper pairs")
    with multiprocessing.Pool() as pool:
        for lines in pool.imap(lines_for, EPSILONS):
            print(*lines, sep="\n", flush=True)


if __name__ == "__main__":
    main()
