"""`fastmc.from_z3`: Booleans and bit-vectors as a Formula over their bits.

Z3's own road to DIMACS solves for bits, drops those that are free and renames the rest, which keeps
satisfiability but not the count. So each counted bit gets a Boolean of its own, Z3 only rewrites
into equivalent terms, and the gates become clauses here, defined both ways.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterable
from typing import Any

from fastmc._model.errors import InputError, require_extra
from fastmc._model.formula import Formula


def from_z3(constraints: Any, over: Iterable[Any]) -> Formula:
    """The formula whose count is the number of values that `over` can take under `constraints`.

    `constraints` is a Boolean term, a list of them, a Solver or a Goal. `over` lists Boolean and
    bit-vector terms. Their bits are variables 1 and up, each vector's from the lowest, and are
    named `p` or `x[0]`. All other constants are hidden.
    """
    require_extra("z3", "z3", "from_z3")
    import z3

    try:
        names, bits = _bits_of(z3, [over] if z3.is_expr(over) else over)
        facts = _facts_of(z3, constraints)
        context = next((term.ctx for term in [*facts, *bits] if z3.is_expr(term)), z3.main_ctx())
        counted, goal = [z3.FreshBool(ctx=context) for _ in bits], z3.Goal(ctx=context)
        goal.add(*facts, *(flag == bit for flag, bit in zip(counted, bits, strict=True)))
        rewrite = z3.With("simplify", blast_distinct=True, ctx=context)
        [blasted] = z3.Then(rewrite, "card2bv", rewrite, "bit-blast", ctx=context)(goal)
    except z3.Z3Exception as error:
        raise InputError(f"Z3 cannot turn this into bits: {error}") from None
    gates = _Gates(z3, context, counted)
    for fact in blasted:
        gates.add(gates.literal_of(fact.as_ast()))
    return Formula(
        gates.clauses,
        projection=range(1, len(bits) + 1),
        num_vars=gates.num_vars,
        names=dict(enumerate(names, 1)),
    )


def _facts_of(z3: Any, constraints: Any) -> list[Any]:
    if isinstance(constraints, z3.Solver):
        constraints = constraints.assertions()
    if isinstance(constraints, z3.Goal):
        constraints = [constraints[at] for at in range(len(constraints))]
    is_list = hasattr(constraints, "__iter__") or isinstance(constraints, z3.AstVector)
    facts = list(constraints) if is_list else [constraints]
    for number, fact in enumerate(facts, 1):
        if not (isinstance(fact, bool) or z3.is_bool(fact)):
            raise InputError(f"constraint {number} is not a Boolean term of Z3")
    return facts


def _bits_of(z3: Any, terms: Iterable[Any]) -> tuple[list[str], list[Any]]:
    names, bits, seen = [], [], set()
    for number, term in enumerate(list(terms), 1):
        if not (z3.is_bool(term) or z3.is_bv(term)):
            raise InputError(f"item {number} of over is neither a Boolean nor a bit-vector of Z3")
        if term.get_id() in seen:
            continue
        seen.add(term.get_id())
        name = term.decl().name() if z3.is_const(term) else f"term{number}"
        if z3.is_bool(term):
            names.append(name)
            bits.append(term)
        for place in range(term.size() if z3.is_bv(term) else 0):
            names.append(f"{name}[{place}]")
            bits.append(z3.Extract(place, place, term) == 1)
    return names, bits


class _Gates:
    """It walks Z3's terms by their C interface, since the Python objects take ten times as long."""

    def __init__(self, z3: Any, context: Any, counted: list[Any]) -> None:
        self._z3, self._context = z3, context
        self._literals = {flag.get_id(): variable for variable, flag in enumerate(counted, 1)}
        self.clauses, self.num_vars = array("i"), len(counted)

    def add(self, *literals: int) -> None:
        self.clauses.extend((*literals, 0))

    def literal_of(self, root: Any) -> int:
        z3, context, known = self._z3, self._context.ref(), self._literals
        stack: list[tuple[Any, int, Any]] = [(root, z3.Z3_get_ast_id(context, root), None)]
        key = stack[0][1]
        while stack:
            term, number, inputs = stack.pop()
            if number in known:
                continue
            if inputs is not None:
                known[number] = self._gate(term, [known[each] for each in inputs])
                continue
            if z3.Z3_get_ast_kind(context, term) != z3.Z3_APP_AST:
                raise self._refusal(term)
            places = range(z3.Z3_get_app_num_args(context, term))
            children = [z3.Z3_get_app_arg(context, term, place) for place in places]
            inputs = [z3.Z3_get_ast_id(context, child) for child in children]
            stack.append((term, number, inputs))
            stack += [(child, each, None) for child, each in zip(children, inputs, strict=True)]
        return known[key]

    def _gate(self, term: Any, inputs: list[int]) -> int:
        z3, context = self._z3, self._context.ref()
        kind = z3.Z3_get_decl_kind(context, z3.Z3_get_app_decl(context, term))
        if z3.Z3_get_sort_kind(context, z3.Z3_get_sort(context, term)) != z3.Z3_BOOL_SORT:
            raise self._refusal(term)
        match kind, inputs:
            case z3.Z3_OP_NOT, [a]:
                return -a
            case z3.Z3_OP_UNINTERPRETED, []:
                return self._new_variable()
            case z3.Z3_OP_AND | z3.Z3_OP_TRUE, _:
                return self._conjunction(inputs)
            case z3.Z3_OP_OR | z3.Z3_OP_FALSE, _:
                return -self._conjunction([-literal for literal in inputs])
            case z3.Z3_OP_IMPLIES, [a, b]:
                return -self._conjunction([a, -b])
            case z3.Z3_OP_ITE, [a, b, c]:
                return self._choice(a, b, c)
            case z3.Z3_OP_EQ | z3.Z3_OP_IFF, [a, b]:
                return self._choice(a, b, -b)
            case z3.Z3_OP_XOR, [first, *rest]:
                for literal in rest:
                    first = self._choice(first, -literal, literal)
                return first
        raise self._refusal(term)

    def _refusal(self, term: Any) -> InputError:
        text = " ".join(self._z3.Z3_ast_to_string(self._context.ref(), term)[:200].split())
        return InputError(
            f"{text[:60]!r} cannot be counted: only Booleans and bit-vectors can, with no "
            "quantifier, array or uninterpreted function"
        )

    def _new_variable(self) -> int:
        self.num_vars += 1
        return self.num_vars

    def _conjunction(self, inputs: list[int]) -> int:
        output = self._new_variable()
        self.add(output, *(-literal for literal in inputs))
        for literal in inputs:
            self.add(-output, literal)
        return output

    def _choice(self, test: int, then: int, otherwise: int) -> int:
        output = self._new_variable()
        for condition, value in ((test, then), (-test, otherwise)):
            self.add(-condition, -value, output)
            self.add(-condition, value, -output)
        return output
