"""The form in which a formula goes through simplification and on to the rounds."""

from __future__ import annotations

from array import array

from fastmc._model.formula import Formula
from fastmc._model.literals import Numbering, has_empty_clause, split_clauses
from fastmc._model.record import Record, replace

# A variable's role. Every step keeps this true: in each model, the SUPPORT variables fix the
# DEFINED ones. So the count is the same over SUPPORT alone as over both.
HIDDEN, DEFINED, SUPPORT = 0, 1, 2

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import TypeAlias

    Xor: TypeAlias = tuple[list[int], bool]


class Problem(Record):
    """Stands for `factor` times the number of support assignments that extend to a model.

    `roles[v]` is the role of variable v; `roles[0]` is padding. An XOR is (variables, parity).
    `origin[v]` is the variable's number in the user's formula.
    A formula known to have no models is NO_MODELS.
    """

    clauses: array[int]
    xors: list[Xor]
    roles: bytes
    origin: array[int]
    factor: int
    weights: dict[int, tuple[int, int]] = {}  # noqa: RUF012

    @property
    def num_vars(self) -> int:
        return len(self.roles) - 1

    @property
    def size(self) -> int:
        return len(self.clauses) + sum(len(variables) + 1 for variables, _ in self.xors)

    @property
    def solved(self) -> bool:
        """Whether `factor` is the whole count."""
        return self.num_vars == 0

    def support(self) -> array[int]:
        return array("i", [variable for variable, role in enumerate(self.roles) if role == SUPPORT])

    def restricted_to(
        self, variables: Sequence[int] | None, clauses: array[int], xors: list[Xor]
    ) -> Problem:
        """These variables (or all), numbered in order, under new constraints and the factor 1."""
        roles, origin = self.roles, self.origin
        if variables is not None:
            roles = bytes([HIDDEN, *(roles[variable] for variable in variables)])
            origin = array("i", [0, *(origin[variable] for variable in variables)])
        return Problem(clauses=clauses, xors=xors, roles=roles, origin=origin, factor=1)


NO_MODELS = Problem(clauses=array("i"), xors=[], roles=b"\0", origin=array("i", [0]), factor=0)


def with_new_variables(
    problem: Problem, clauses: array[int], roles: bytearray, **changes: object
) -> Problem:
    """`roles` goes on past the problem's. The added variables have the origin 0."""
    origin = problem.origin + array("i", [0]) * (len(roles) - len(problem.roles))
    return replace(problem, clauses=clauses, roles=bytes(roles), origin=origin, **changes)


def from_formula(formula: Formula) -> Problem:
    """The formula over the variables that occur in it. Each other counted one doubles it."""
    numbering = Numbering(formula._clauses, formula._xors)
    if formula._projection is None:
        roles = bytearray([SUPPORT]) * (numbering.size + 1)
        counted = formula.num_vars
    else:
        roles = bytearray(numbering.size + 1)
        for variable in numbering.apply(formula._projection):
            roles[variable] = SUPPORT
        counted = len(formula._projection)
    roles[0] = HIDDEN
    xors = [_xor_of(literals) for literals in split_clauses(numbering.apply(formula._xors))]
    clauses = numbering.apply(formula._clauses)
    if formula.multiplier == 0 or ([], True) in xors or has_empty_clause(clauses):
        return NO_MODELS
    return Problem(
        clauses=clauses,
        xors=[xor for xor in xors if xor[0]],
        roles=bytes(roles),
        origin=array("i", [0]) + numbering.variables(),
        factor=formula.multiplier << (counted - roles.count(SUPPORT)),
    )


def _xor_of(literals: list[int]) -> Xor:
    variables: set[int] = set()
    parity = True
    for literal in literals:
        variables ^= {abs(literal)}
        parity ^= literal < 0
    return sorted(variables), parity
