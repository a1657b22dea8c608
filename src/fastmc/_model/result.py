"""What a count returns, and what it reports on the way."""

from __future__ import annotations

import math

from fastmc._model.hints import Any
from fastmc._model.record import Record


class Guarantee(Record):
    """What an answer promises. `by` is its engine's public name.

    With probability 1 - delta it is within a factor 1 + `epsilon`, or for certain if `exact`. For
    people, `of_counts` and `of_samples` say how; the former may name fields of Result in braces.
    """

    by: str
    exact: bool = False
    epsilon: float = 0.0
    of_counts: str = ""
    of_samples: str = ""


EXACT = Guarantee(
    by="fastmc-exact",
    exact=True,
    of_counts="No estimate was needed, i.e. we got exact count",
    of_samples="from an exact count",
)


class Result(Record):
    """With probability at least 1 - delta, the true count lies in [lower, upper], and so within
    a factor 1 + epsilon of `count`. If `exact` is set, all three are the true count.

    If `weighted` is set they are Decimals, and else ints. An exact weighted count is rounded, and
    the truth is then certainly in [lower, upper]. It can be 0 for a `satisfiable` formula. With
    complex weights each has a Decimal `real` and `imag`, and the bounds hold for each part.

    `answered_by` is "fastmc-exact", "hashing", "montecarlo" or "ganak". Ganak's cache compares
    hashes alone, so its answer is not marked exact. `thresh` and `rounds` are the method's
    parameters, whether or not they were needed.
    """

    # Not a union, so that programs which expect an int still pass their type checks.
    count: Any
    lower: Any
    upper: Any
    exact: bool
    answered_by: str
    epsilon: float
    delta: float
    method: str
    thresh: int
    rounds: int
    seed: int
    projected: bool
    sat_calls: int
    seconds: float
    warnings: tuple[str, ...]
    weighted: bool = False
    satisfiable: bool = True
    _guarantee: Guarantee = EXACT

    @property
    def log2(self) -> float:
        """The base-2 logarithm of the count's absolute value; -inf for 0."""
        if self.weighted:
            from fastmc._model.real import log10

            size = self.count if hasattr(self.count, "adjusted") else abs(self.count)
            return log10(size) * math.log2(10)
        return math.log2(self.count) if self.count else -math.inf


class Progress(Record):
    """`phase` is "reading", "simplifying", "counting" or "counting exactly".

    The true count is certainly `at_least` or more. With probability at least 1 - delta it is
    from `lower` to `upper`, in all of a run's reports at once. `upper` is None while there is no
    such bound, and otherwise `interval` is the pair. `seconds_left` is a guess, or None. `level`
    is the latest number of hash rows tried.
    `searched` is a rough share of the exact search that is done.
    `note` describes, for people, a step of the schedule that has just ended.
    """

    phase: str
    seconds: float
    rounds_done: int
    rounds: int
    level: int | None
    at_least: int
    interval: Any
    projected: bool
    sat_calls: int
    warnings: tuple[str, ...]
    weighted: bool = False
    searched: float = 0.0
    note: str | None = None
    lower: Any = 0
    upper: Any = None
    seconds_left: float | None = None


def tolerance_interval(value: int, scale: int, epsilon: float) -> tuple[int, int]:
    """The integers within a factor 1 + epsilon of value / scale."""
    numerator, denominator = epsilon.as_integer_ratio()
    numerator += denominator
    lower = -(-value * denominator // (numerator * scale))
    return lower, value * numerator // (denominator * scale)
