"""Algorithms 1 and 2 of Lei, Takisaka, Peng and Xiao (arXiv 2504.05874), under their names.

A *search* is a generator that yields its calls of BoundedSAT and is sent their answers, so that
it need not know where they run. docs/guarantee.md lists the departures from the paper.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator

from fastmc._core import log_sat_search
from fastmc._engines.hashing.estimates import Estimates
from fastmc._model.hints import TypeAlias

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._core import Query

    Round: TypeAlias = Generator[Query, int, tuple[int, int]]
    # Runs each search on the hash with its number, and yields what they return as they end.
    Run: TypeAlias = Callable[[Iterable[tuple[int, Round]]], Iterator[tuple[int, int]]]


def approxmc6(thresh: int, rnd: int, t: int, estimates: Estimates, run: Run) -> tuple[int, bool]:
    """Algorithm 1: the median of t rounds, and whether it is the exact count.

    `rnd` and the result are in units of 1 / `estimates.scale`, which keeps them integers.
    """
    scale = estimates.scale
    rounds = ((r, approxmc6_core(thresh, rnd, scale, estimates.likely_level())) for r in range(t))
    for m, estimate in run(rounds):
        if m == 0:  # Lines 2 and 3: a round gets here just when F has fewer than thresh models.
            return estimate, True
        estimates.add(estimate)
        if (median := estimates.median()) is not None:
            return median, False
    raise AssertionError("t rounds have a median")


def approxmc6_core(thresh: int, rnd: int, scale: int, first_level: int) -> Round:
    """Algorithm 2: the least level m with a small cell, and 2**m * max(its size, rnd)."""
    m, size = yield from log_sat_search(thresh, first_level)
    return m, max(size * scale, rnd if m else 0) << m
