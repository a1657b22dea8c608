"""Gaussian elimination on the formula's own XORs, and their translation into clauses."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable

from fastmc import _tuning as tuned
from fastmc._model.hints import Checkpoint
from fastmc._model.loops import no_limit, watched
from fastmc._model.problem import DEFINED, HIDDEN, NO_MODELS, SUPPORT, Problem, with_new_variables
from fastmc._model.record import replace
from fastmc._model.trail import Solved

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._model.problem import Xor


class _Matrix:
    """XORs as integers in echelon form. Bit 0 is the parity; later columns are pivoted first."""

    def __init__(self, xors: list[Xor], key: Callable[[int], int], checkpoint: Checkpoint) -> None:
        self.columns = [0, *sorted({v for variables, _ in xors for v in variables}, key=key)]
        self._checkpoint = checkpoint
        bit_of = {variable: bit for bit, variable in enumerate(self.columns)}
        self.rows: dict[int, int] = {}
        for variables, parity in xors:
            checkpoint()
            bits = bytearray(len(self.columns) // 8 + 1)
            for bit in map(bit_of.__getitem__, variables):
                bits[bit >> 3] |= 1 << (bit & 7)
            row = int.from_bytes(bits, "little") | parity
            while row and (pivot := row.bit_length() - 1) in self.rows:
                row ^= self.rows[pivot]
            if row:
                self.rows[pivot] = row

    def reduced_rows(self) -> Iterable[int]:
        reduced: dict[int, int] = {}
        pivots = 0
        for pivot, row in sorted(self.rows.items()):
            self._checkpoint()
            while shared := row & pivots:
                row ^= reduced[shared.bit_length() - 1]
            reduced[pivot] = row
            pivots |= 1 << pivot
        return reduced.values()

    def xor(self, row: int) -> Xor:
        bits = bin(row >> 1)[:1:-1]
        return sorted(self.columns[i] for i, bit in enumerate(bits, 1) if bit == "1"), bool(row & 1)

    def solved(self, pivots: list[int], origin: array[int]) -> Solved:
        definitions = array("i")
        for pivot in sorted(pivots, reverse=True):
            self._checkpoint()
            others, parity = self.xor(self.rows[pivot] ^ 1 << pivot)
            definitions.extend((origin[self.columns[pivot]], 1 + len(others), parity))
            definitions.extend(origin[variable] for variable in others)
        return Solved(definitions)


def reduce_xors(problem: Problem, checkpoint: Checkpoint) -> Problem:
    """Shrink the support by the XORs, drop those that only define, and make short ones clauses."""
    if not problem.xors:
        return problem
    xors, roles = problem.xors, bytearray(problem.roles)
    clauses, trail = problem.clauses[:], problem.trail
    if len(xors) * problem.num_vars <= tuned.XOR_MATRIX_BITS:
        in_clauses = set(watched(map(abs, clauses), checkpoint))
        in_clauses.update(*(constraint.variables for constraint in problem.linear))
        matrix = _Matrix(
            xors, lambda v: 2 * (roles[v] != SUPPORT) + (v not in in_clauses), checkpoint
        )
        if 0 in matrix.rows:
            return NO_MODELS
        # A row with its pivot in the support lies wholly in it, and fixes the pivot.
        for pivot in matrix.rows:
            if roles[matrix.columns[pivot]] == SUPPORT:
                roles[matrix.columns[pivot]] = DEFINED
        implied = [matrix.xor(row) for row in matrix.reduced_rows() if (row >> 1).bit_count() <= 2]

        # A pivot outside the support, with no clause and no weight, can always satisfy its row.
        def is_loose(variable: int) -> bool:
            return (
                roles[variable] != SUPPORT
                and variable not in in_clauses
                and variable not in problem.weights
            )

        matrix = _Matrix(xors, is_loose, checkpoint)
        kept = [row for pivot, row in matrix.rows.items() if not is_loose(matrix.columns[pivot])]
        if len(kept) < len(xors):
            xors = [matrix.xor(row) for row in kept]
            if trail is not None:
                pivots = [pivot for pivot in matrix.rows if is_loose(matrix.columns[pivot])]
                trail = (*trail, matrix.solved(pivots, problem.origin))
            for variable in filter(is_loose, matrix.columns):
                roles[variable] = HIDDEN  # Its rows are gone, so nothing fixes it now.
        xors = xors + [xor for xor in implied if not any(map(is_loose, xor[0]))]
    for variables, parity in watched(xors, checkpoint):
        if len(variables) <= 2:
            _encode(variables, parity, clauses)
    xors = [xor for xor in xors if len(xor[0]) > 2]
    return replace(problem, clauses=clauses, xors=xors, roles=bytes(roles), trail=trail)


def without_xors(problem: Problem, checkpoint: Checkpoint = no_limit) -> Problem:
    """The same count with no XOR. Each new variable is the parity of three others."""
    if not problem.xors:
        return problem
    clauses, roles = problem.clauses[:], bytearray(problem.roles)
    for variables, parity in problem.xors:
        checkpoint()
        rest = list(variables)
        while len(rest) > tuned.XOR_PIECE:
            checkpoint()
            inputs = [rest.pop() for _ in range(tuned.XOR_PIECE - 1)]
            rest.append(len(roles))
            roles.append(HIDDEN if any(roles[v] == HIDDEN for v in inputs) else DEFINED)
            _encode([*inputs, rest[-1]], False, clauses)
        _encode(rest, parity, clauses)
    return with_new_variables(problem, clauses, roles, xors=[])


def _encode(variables: list[int], parity: bool, clauses: array[int]) -> None:
    for forbidden in range(1 << len(variables)):
        if forbidden.bit_count() % 2 != parity:
            clauses.extend(-v if forbidden >> i & 1 else v for i, v in enumerate(variables))
            clauses.append(0)
