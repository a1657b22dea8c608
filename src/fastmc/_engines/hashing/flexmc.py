"""Algorithms 1 and 2 of Lei, Takisaka, Peng and Xiao (arXiv 2504.05874), under their names.

A *search* is a generator that yields its calls of BoundedSAT and is sent their answers, so that
it need not know where they run. docs/guarantee.md lists the departures from the paper.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator

from fastmc._core import log_sat_search, small_cell
from fastmc._engines.hashing.estimates import Estimates
from fastmc._model.hints import TypeAlias

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._core import Query

    Round: TypeAlias = Generator[Query, int, int | None]
    # Runs each search on the hash with its number, and yields what they return as they end.
    Run: TypeAlias = Callable[[Iterable[tuple[int, Round] | None]], Iterator[int | None]]


def approxmc6(
    thresh: int, t: int, estimates: Estimates, run: Run, on_round: Callable[[], None]
) -> tuple[int, bool]:
    """Algorithm 1: the median of t rounds, and whether it is the exact count.

    The median is in units of 1 / `estimates.scale`, which keeps it an integer.
    """
    running: set[int] = set()

    def round_of(number: int) -> Round:
        count = yield from approxmc6_core(thresh, number, estimates)
        running.remove(number)
        return count

    def longest_of(numbers: set[int]) -> int | None:
        """The emptiest cell needs the most from its sibling. Left to the last, it would be shared
        out, which is less efficient."""
        return min(numbers - running, key=lambda r: (estimates.cells[r][1], r), default=None)

    def rounds() -> Iterator[tuple[int, Round] | None]:
        unstarted = iter(range(t))
        while True:
            number = longest_of(estimates.to_finish())
            number = next(unstarted, None) if number is None else number
            number = longest_of(estimates.sure_to_finish()) if number is None else number
            running.update(() if number is None else (number,))
            yield None if number is None else (number, round_of(number))

    for count in run(rounds()):
        if count is not None:  # Lines 2 and 3: F has fewer than thresh models.
            return count * estimates.scale, True
        on_round()
        if (median := estimates.median()) is not None:
            return median, False
    raise AssertionError("t rounds have a median")


def approxmc6_core(thresh: int, number: int, estimates: Estimates) -> Round:
    """Algorithm 2: finds the least level m with a small cell. If m is 0, it returns the count.

    Any small cell bounds the round's value from above. So a round stops there, and is taken up
    again only if the median needs it, which spares the lower half of the rounds their siblings.
    """
    if number not in estimates.cells:
        m, size = yield from small_cell(thresh, estimates.likely_level())
        estimates.add(number, m, size, is_least=m == 0)
        is_far_off = 3 * size < thresh  # It would mislead the next rounds about their level.
        if m and not is_far_off and number not in estimates.to_finish():
            return None
    m, size = yield from log_sat_search(thresh, *estimates.cells[number])
    estimates.add(number, m, size, is_least=True)
    return None if m else size
