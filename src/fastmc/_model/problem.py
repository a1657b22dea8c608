"""The form in which a formula goes through simplification and on to the rounds."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from itertools import compress

from fastmc._model.formula import Formula, counted_variables
from fastmc._model.hints import Any, Checkpoint, Count, TypeAlias
from fastmc._model.literals import Numbering, has_empty_clause, split_clauses
from fastmc._model.loops import no_limit, watched
from fastmc._model.record import Record, replace
from fastmc._model.trail import Added, Trail, extended

# A variable's role. Every step keeps this true: in each model, the SUPPORT variables fix the
# DEFINED ones. So the count is the same over SUPPORT alone as over both.
HIDDEN, DEFINED, SUPPORT = 0, 1, 2
# In place of a pair, in a problem that is compiled: all of its weights are to be given later.
OPEN_WEIGHT: Any = ()
_IS_SUPPORT = bytes(SUPPORT) + b"\1" + bytes(255 - SUPPORT)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._model.linear import Linear
    from fastmc._model.weights import Pair, Weights

    Xor: TypeAlias = tuple[list[int], bool]


class Problem(Record):
    """Stands for `factor` times the number of support assignments that extend to a model.

    `roles[v]` is the role of variable v; `roles[0]` is padding. An XOR is (variables, parity).
    `origin[v]` is its identity, which outlasts renumbering: its number in the user's formula, or
    a higher one if it was added. Those in use, here and in the `trail`, are below `next_origin`.
    A formula known to have no models is NO_MODELS.

    In a weighted count `factor` is a Real, and each assignment counts as the product of its
    `weights`. Those are positive and unequal, and belong to support or defined variables. For the
    exact engine alone, the weights and the factor may be Balls, of any sign.
    """

    clauses: array[int]
    xors: list[Xor]
    roles: bytes
    origin: array[int]
    factor: Count
    weights: dict[int, Pair]
    next_origin: int
    trail: Trail = None
    linear: tuple[Linear, ...] = ()

    @property
    def num_vars(self) -> int:
        return len(self.roles) - 1

    @property
    def size(self) -> int:
        in_xors = sum(len(variables) + 1 for variables, _ in self.xors)
        return len(self.clauses) + in_xors + sum(each.size for each in self.linear)

    @property
    def solved(self) -> bool:
        """Whether `factor` is the whole count."""
        return self.num_vars == 0

    def support(self) -> array[int]:
        return array("i", compress(range(len(self.roles)), self.roles.translate(_IS_SUPPORT)))

    def restricted_to(
        self,
        variables: Sequence[int] | None,
        clauses: array[int],
        xors: list[Xor],
        linear: Sequence[Linear] = (),
    ) -> Problem:
        """These variables (or all), numbered in order, under new constraints and the factor 1."""
        roles, origin, weights = self.roles, self.origin, self.weights
        if variables is not None:
            roles = bytes([HIDDEN, *map(roles.__getitem__, variables)])
            origin = array("i", [0, *map(origin.__getitem__, variables)])
            weights = weights and {
                new: weights[old] for new, old in enumerate(variables, 1) if old in weights
            }
        return Problem(
            clauses=clauses,
            xors=xors,
            roles=roles,
            origin=origin,
            factor=1,
            weights=weights,
            next_origin=self.next_origin,
            linear=tuple(linear),
        )


NO_MODELS = Problem(
    clauses=array("i"),
    xors=[],
    roles=b"\0",
    origin=array("i", [0]),
    factor=0,
    weights={},
    next_origin=1,
)


def with_new_variables(
    problem: Problem, clauses: array[int], roles: bytearray, **changes: object
) -> Problem:
    """`roles` goes on past the problem's."""
    added = range(problem.next_origin, problem.next_origin + len(roles) - len(problem.roles))
    changes |= {"origin": problem.origin + array("i", added), "next_origin": added.stop}
    trail = extended(problem.trail, Added(added))
    return replace(problem, clauses=clauses, roles=bytes(roles), trail=trail, **changes)


def from_formula(formula: Formula, checkpoint: Checkpoint = no_limit) -> Problem:
    """The formula over the variables that occur in it. Each other counted one doubles it."""
    weighted = array("i", formula._weights.pairs if formula._weights else ())
    summed = array(
        "i", [v for each in watched(formula._linear, checkpoint) for v in each.variables]
    )
    terms = formula._terms
    numbering = Numbering(formula._clauses, formula._xors, weighted, summed, terms or array("i"))
    if (shown := counted_variables(formula)) is None:
        roles = bytearray([SUPPORT]) * (numbering.size + 1)
        counted = formula.num_vars
    else:
        roles = bytearray(numbering.size + 1)
        for variable in watched(numbering.apply(shown), checkpoint):
            roles[variable] = SUPPORT
        counted = len(shown)
    roles[0] = HIDDEN
    xors = [
        _xor_of(xor) for xor in watched(split_clauses(numbering.apply(formula._xors)), checkpoint)
    ]
    clauses = numbering.apply(formula._clauses)
    if formula.multiplier == 0 or ([], True) in xors or has_empty_clause(clauses):
        return NO_MODELS
    if any(each.is_false for each in formula._linear):
        return NO_MODELS
    names = dict(zip(summed, numbering.apply(summed), strict=True))
    linear = (each.renamed(names.__getitem__) for each in formula._linear if each.terms)
    problem = Problem(
        clauses=clauses,
        xors=[xor for xor in xors if xor[0]],
        roles=bytes(roles),
        origin=array("i", [0]) + numbering.variables(),
        factor=formula.multiplier << (counted - roles.count(SUPPORT)),
        weights={},
        next_origin=formula.num_vars + 1,
        linear=tuple(watched(linear, checkpoint)),
    )
    if terms is not None:
        from fastmc._model.terms import clauses_of_terms

        more, last = clauses_of_terms(numbering.apply(terms), problem.num_vars, checkpoint)
        if has_empty_clause(more):
            return NO_MODELS
        problem = with_new_variables(problem, clauses + more, roles.ljust(last + 1, b"\0"))
    weights = formula._weights
    return _with_weights(problem, weights, shown, checkpoint) if weights else problem


def _with_weights(
    problem: Problem, given: Weights, shown: array[int] | None, checkpoint: Checkpoint
) -> Problem:
    """Equal weights are a factor. A model with a weight of 0 adds nothing, so it is ruled out."""
    from fastmc._model.real import as_real

    assert not given.is_signed
    pairs, halved = given.pairs, given.halved
    factor, weights, units = as_real(problem.factor) * given.factor, {}, array("i")
    halves = halved if shown is None else sum(variable <= halved for variable in shown)
    for variable, name in watched(enumerate(problem.origin), checkpoint):
        if name not in pairs or problem.roles[variable] != SUPPORT:
            continue
        halves -= name <= halved
        positive, negative = pair = pairs[name]
        if positive and negative and positive != negative:
            weights[variable] = pair
        elif set(pair) != {1}:
            factor *= positive or negative
            if positive != negative:
                units.extend((variable if positive else -variable, 0))
    if not factor:
        return NO_MODELS
    return replace(
        problem, clauses=problem.clauses + units, factor=factor << -halves, weights=weights
    )


def _xor_of(literals: list[int]) -> Xor:
    variables: set[int] = set()
    parity = True
    for literal in literals:
        variables ^= {abs(literal)}
        parity ^= literal < 0
    return sorted(variables), parity
