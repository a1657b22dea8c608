"""Keeps a long sweep's integers short, since adding long ones at each step takes quadratic time.

A sweep only adds. So over a *segment* of its variables, the counts at the end are a matrix times
those at the start. Starting state i at 2**(i * width) gives the matrix's rows as bit fields, which
cannot overflow while the segment has fewer than `width` variables.
"""

from __future__ import annotations

from fastmc._model.hints import Checkpoint, TypeAlias

TYPE_CHECKING = False
if TYPE_CHECKING:
    Matrix: TypeAlias = list[list[int]]  # a row for each state at the end


class Segments:
    """Starts from the true counts of the states."""

    def __init__(self, counts: list[int], width: int, checkpoint: Checkpoint) -> None:
        self._width = width
        self._checkpoint = checkpoint
        self._stack: list[tuple[int, Matrix]] = [(1, [[count] for count in counts])]

    def packed_counts(self) -> list[int]:
        """Those that the next segment starts from."""
        return [1 << state * self._width for state in range(len(self._stack[-1][1]))]

    def add(self, packed: list[int]) -> None:
        """End a segment. Matrices of equal length are multiplied, which keeps factors balanced."""
        mask, shifts = (
            (1 << self._width) - 1,
            range(0, len(self._stack[-1][1]) * self._width, self._width),
        )
        self._stack.append((1, [[count >> shift & mask for shift in shifts] for count in packed]))
        while len(self._stack) > 1 and self._stack[-1][0] == self._stack[-2][0]:
            self._multiply()

    def true_counts(self) -> list[int]:
        while len(self._stack) > 1:
            self._multiply()
        return [sum(row) for row in self._stack[0][1]]

    def _multiply(self) -> None:
        (length, later), (other, earlier) = self._stack.pop(), self._stack.pop()
        columns = list(zip(*earlier, strict=True))
        product = [[self._dot(row, column) for column in columns] for row in later]
        self._stack.append((length + other, product))

    def _dot(self, row: list[int], column: tuple[int, ...]) -> int:
        self._checkpoint()
        return sum(a * b for a, b in zip(row, column, strict=True))
