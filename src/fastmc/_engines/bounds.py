"""What is probably true of the count so far, for a run that is stopped.

Each source of bounds has a share of delta, and those add up to 1 at most. So all the bounds that a
run ever states hold together with probability 1 - delta, and the best of each side can be given.
"""

from __future__ import annotations

from fastmc._model.hints import Count
from fastmc._model.result import tolerance_interval

ANSWERING = 1 / 2  # the one engine that is chosen to answer
CELLS = 1 / 4
SIGHTINGS = 1 / 8  # of the models in the first round's cells
DRAWS = 1 / 8


def scaled(
    lower: int, upper: int | None, below: int, factor: Count, epsilon: float = 0
) -> tuple[Count, Count | None]:
    """Bounds of `lower / below` and `upper / below`, times `factor` and widened by 1 + epsilon."""
    if isinstance(factor, int):
        high = None if upper is None else tolerance_interval(upper * factor, below, epsilon)[1]
        return tolerance_interval(lower * factor, below, epsilon)[0], high
    from fastmc._model.real import WIDE, Real, as_real

    def widened(number: int, side: int) -> Count:
        share = WIDE.divide(as_real(number).value, as_real(below).value)
        return Real((factor * share).shown(epsilon)[side])

    return widened(lower, 1), None if upper is None else widened(upper, 2)
