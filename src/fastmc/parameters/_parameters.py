"""What a method hands to the counting loop."""

from __future__ import annotations

from fastmc._model.errors import OptionError
from fastmc._model.limits import MAX_EPSILON, MIN_DELTA, MIN_EPSILON
from fastmc._model.record import Record

# Every rnd is a multiple of 2**-RND_BITS, so 2**m * rnd is an integer from level RND_BITS on.
RND_BITS = 6
MAX_THRESH = 1 << 46  # Doubles hold 2**RND_BITS * rnd exactly up to here.


class Parameters(Record):
    """Run `rounds` rounds, each giving 2**m * max(cell size, rnd) for the least level m whose
    cell has fewer than `thresh` models, and take the median.

    One round is too low with probability at most `p_lower`, and too high with at most `p_upper`.
    The median is out of tolerance with probability at most `failure`, which is within `delta`.

    The method "sequential" instead lists about `rounds` cells of about `thresh` models each, and
    its `p_lower` and `p_upper` are those of the answer.
    """

    method: str
    epsilon: float
    delta: float
    sparse: bool = False
    thresh: int
    rounds: int
    rnd: float
    p_lower: float
    p_upper: float
    failure: float


def check_epsilon(epsilon: float) -> float:
    return check_range("epsilon", epsilon, MIN_EPSILON, MAX_EPSILON)


def check_delta(delta: float) -> float:
    return check_range("delta", delta, MIN_DELTA, 1)


def check_range(name: str, value: float, least: float, most: float) -> float:
    if not hasattr(value, "__float__") or not least <= value <= most:
        raise OptionError(f"{name} must be a number within the limits {least:g} and {most:g}")
    return float(value)


def check_integer(name: str, value: int, least: int, most: int) -> int:
    if not hasattr(value, "__index__") or not least <= value <= most:
        raise OptionError(f"{name} must be an integer from {least} to {most}")
    return value.__index__()
