"""Bounds on a count from independent cells, which hold after every cell at once.

docs/guarantee.md has the proof. Numbers of models are floats, in units of 2**`unit`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator

from fastmc import _tuning as tuned
from fastmc._model.hints import TypeAlias
from fastmc._model.record import Record
from fastmc.parameters._sequential import Scores

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._core import Query

    Search: TypeAlias = Generator[Query, int, tuple["Cell", int, float]]

_SPAN = 200  # bits on either side of the first guess, within which the guesses stay
_MARGIN = 1e-6  # on the logarithm of the evidence, for its rounding


class Cell(Record):
    """It is planned before its hash is drawn, from earlier cells alone."""

    number: int
    level: int
    share: float  # of a unit's models
    scores: Scores

    def search(self) -> Search:
        """Returns the cell, its size up to the cap, and a guess of its whole size."""
        cap, deeper = self.scores.cap, 0
        size = last = yield self.level, False, cap
        likely_size = float(size)
        while last >= cap:
            deeper = 2 * deeper + 2
            last = yield self.level + deeper, False, cap
            likely_size = max(likely_size, last * 2.0 ** min(deeper, _SPAN))
        return self, size, likely_size


class Evidence:
    def __init__(self, log2_guess: float) -> None:
        self.unit = int(log2_guess)
        self.guesses = [2 ** (log2_guess - self.unit)]  # after each number of cells
        self._weight = 1.0
        self._cells: list[tuple[Cell, int]] = []  # with their sizes
        self._sure_after = math.inf  # cells, up to the first that showed the count's scale

    def plan(self, number: int, after: int, epsilon: float, mean: float) -> Cell:
        """A cell of about `mean` models, going by the first `after` cells."""
        guess, is_sure = self.guesses[after], after >= self._sure_after
        mean = mean if is_sure else min(mean, tuned.UNSURE_CELL_MEAN)
        level = max(0, self.unit + round(math.log2(guess / mean)))
        share = 2.0 ** (self.unit - level)
        scores = Scores(epsilon, max(guess * share, 1), is_sure)
        return Cell(number=number, level=level, share=share, scores=scores)

    def add(self, cell: Cell, size: int, likely_size: float) -> None:
        """Cells must come in the order of their numbers: small ones finish first."""
        self._cells.append((cell, size))
        if 0 < size < cell.scores.cap or likely_size > size:
            self._sure_after = min(self._sure_after, len(self._cells))
        guess = self.guesses[-1]
        guess *= (self._weight + likely_size) / (self._weight + guess * cell.share)
        self.guesses.append(min(max(guess, 2.0**-_SPAN), 2.0**_SPAN))
        self._weight += size

    def bounds(self, delta: float) -> tuple[int, int | None]:
        """The count is within these, at every call at once, with probability 1 - delta."""
        enough, cells = math.log(2 / delta) + _MARGIN, self._cells

        def is_above(x: float) -> bool:
            return math.fsum(cell.scores.up(c, x * cell.share) for cell, c in cells) >= enough

        def is_below(x: float) -> bool:
            return math.fsum(cell.scores.down(c, x * cell.share) for cell, c in cells) >= enough

        guess = self.guesses[-1]
        lower, upper = _nearest(is_above, guess, -1), _nearest(is_below, guess, 1)
        return self.whole(lower or 0.0), None if upper is None else self.whole(upper)

    def whole(self, units: float) -> int:
        """Rounded down, which keeps a bound on an integer true in either direction."""
        above, below = units.as_integer_ratio()
        return (above << self.unit) // below


def _nearest(holds: Callable[[float], bool], guess: float, side: int) -> float | None:
    """A number for which a monotone test holds, close to where it stops holding.

    It holds far to that `side`, if anywhere. The scale is finest at the guess, so that a few steps
    give the distance from there to within half a percent, from a millionth of a bit to 240 bits.
    """

    def at(place: float) -> float:
        return float(guess * 2.0 ** (1e-6 * math.sinh(place)))

    true, false = 20.0 * side, -20.0 * side
    if not holds(at(true)):
        return None
    for _ in range(13):
        middle = (true + false) / 2
        true, false = (middle, false) if holds(at(middle)) else (true, middle)
    return at(true)
