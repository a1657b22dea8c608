"""From a formula to the problem that is compiled, and from its trail to one graph.

Each counted variable gets an open weight. No step removes a variable with weights unless it is
fixed, equivalent to another or free, and each of those becomes a few gates.
"""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Sequence

from fastmc._circuits.engine import Traced
from fastmc._circuits.graph import Builder, Graph
from fastmc._model.formula import Formula, changed, counted_variables
from fastmc._model.hints import Checkpoint
from fastmc._model.loops import watched
from fastmc._model.problem import OPEN_WEIGHT, Problem, from_formula
from fastmc._model.record import replace
from fastmc._model.trail import Entry, Fixed, Replaced


def problem_to_compile(formula: Formula, checkpoint: Checkpoint) -> Problem:
    bare = changed(formula, _projection=counted_variables(formula), _weights=None, _multiplier=1)
    problem = from_formula(bare, checkpoint)
    weights = dict.fromkeys(problem.support(), OPEN_WEIGHT)
    return replace(problem, factor=int(bool(problem.factor)), weights=weights, trail=())


def assemble(variables: Sequence[int], trail: Sequence[Entry], checkpoint: Checkpoint) -> Graph:
    """The graph of a formula that has a model. Its variable i is the i-th of `variables`."""
    builder, equal = Builder(len(variables), checkpoint), _equal_literals(trail, checkpoint)
    classes: defaultdict[int, list[int]] = defaultdict(list)  # what holds just where a literal does
    for column, variable in enumerate(watched(variables, checkpoint), 1):
        literal = equal.get(variable, 2 * variable)
        classes[literal >> 1].append(2 * column + (literal & 1))

    def both_sides(members: list[int]) -> tuple[int, int]:
        if len(members) == 1:
            return members[0], members[0] ^ 1
        return builder.conjoin(members), builder.conjoin([member ^ 1 for member in members])

    parts = classes.pop(0, [])
    for entry in trail:
        if isinstance(entry, Traced):
            sides = {v: both_sides(classes.pop(v)) for v in watched(entry.covered, checkpoint)}
            leaves = [node for v in entry.origin for node in sides.get(v, (0, 1))]
            parts.append(builder.copy_of(entry.graph, array("i", leaves)))
    parts += [builder.disjoin(both_sides(each)) for each in watched(classes.values(), checkpoint)]
    return builder.finish(builder.conjoin(parts))


def _equal_literals(trail: Sequence[Entry], checkpoint: Checkpoint) -> dict[int, int]:
    """For each variable that was fixed or replaced, its coded literal in the end. 0 is true."""
    equal: dict[int, int] = {}
    for entry in reversed(trail):
        if not isinstance(entry, (Fixed, Replaced)):
            continue
        checkpoint()
        items, at = entry.definitions, 0
        while at < len(items):
            variable, length = items[at : at + 2]
            negation = items[at + 2] if length == 2 else 0
            sign = negation > 0 if negation else not length
            equal[variable] = equal.get(abs(negation), 2 * abs(negation)) ^ sign
            at += 2 + length
    return equal
