"""The sequential method: lists small independent cells until they prove the tolerance."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from fastmc import _streams as streams
from fastmc import _tuning as tuned
from fastmc._engines.hashing.evidence import Cell, Evidence
from fastmc._model.hints import Any
from fastmc._model.result import tolerance_interval
from fastmc.parameters import Parameters
from fastmc.parameters._sequential import FALLBACK_SHARE

_PATIENCE = 20  # times the expected number of cells


def count_sequentially(
    parameters: Parameters,
    cores: int,
    log2_guess: float,
    run: Any,
    on_cell: Callable[[Evidence], None],
) -> tuple[int, bool] | None:
    """The estimate, and whether it is exact. None if the test is taking far too long."""
    evidence, epsilon = Evidence(log2_guess), parameters.epsilon
    finished: dict[int, tuple[Cell, int, float]] = {}
    done = 0

    def searches() -> Iterator[Any]:
        for number in range(_PATIENCE * parameters.rounds):
            # The lag depends on the options alone, and not on how many cells do run side by side.
            # All wait for the first, or a poor guess would spoil as many cells as there are cores.
            after = max(min(number, 1), number - max(cores - 1, int(tuned.PLAN_LAG * number)))
            while done < after:
                yield None
            cell = evidence.plan(number, after, epsilon, parameters.thresh)
            yield streams.FIRST_CELL + number, cell.search()

    for outcome in run(searches()):
        finished[outcome[0].number] = outcome
        while done in finished:
            cell, size, likely_size = finished.pop(done)
            if cell.level == 0 and size < cell.scores.cap:
                return size, True
            evidence.add(cell, size, likely_size)
            done += 1
            if done % (1 + done // 64):  # Working out the bounds takes a pass over all the cells.
                continue
            on_cell(evidence)
            lower, upper = evidence.bounds(parameters.delta * (1 - FALLBACK_SHARE))
            if upper is None:
                continue
            # An answer from `least` to `most` is in tolerance of every count within the bounds.
            least, most = (
                tolerance_interval(upper, 1, epsilon)[0],
                tolerance_interval(lower, 1, epsilon)[1],
            )
            if least <= most:
                return min(max(evidence.whole(evidence.guesses[-1]), least, 1), max(most, 1)), False
    return None
