"""All that a compiled formula holds."""

from __future__ import annotations

from array import array

from fastmc._circuits.graph import Builder, Graph
from fastmc._model.formula import Formula, changed
from fastmc._model.hints import Checkpoint
from fastmc._model.loops import watched
from fastmc._model.record import Record, replace

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._model.weights import Weights


class Compiled(Record):
    """The graph's variable i is the i-th of `variables`, which rise. The rest is the formula's."""

    graph: Graph
    variables: tuple[int, ...]
    num_vars: int
    projected: bool
    names: dict[int, str]
    multiplier: int = 1
    weights: Weights | None = None


def without(compiled: Compiled, excluded: list[int], checkpoint: Checkpoint) -> Compiled:
    """Its models that hold none of these nodes. Every model holds node 0."""
    graph = compiled.graph
    if not excluded:
        return compiled
    builder, leaves = Builder(graph.num_vars, checkpoint), array("i", range(2 * graph.num_vars + 2))
    for node in excluded:
        leaves[node] = 1
    root = leaves[0] or builder.copy_of(graph, leaves)
    return replace(compiled, graph=builder.finish(root))


def as_formula(compiled: Compiled, checkpoint: Checkpoint) -> Formula:
    """With the same models, and a hidden variable for each gate."""
    graph, first = compiled.graph, 2 * compiled.graph.num_vars + 2
    true = compiled.num_vars + 1
    literals = [sign * variable for variable in (true, *compiled.variables) for sign in (1, -1)]
    literals += range(true + 1, true + 1 + graph.size - first)
    clauses = array("i", [true, 0, literals[graph.root], 0])
    for node in watched(range(first, graph.size), checkpoint):
        sign = -1 if graph.is_or[node] else 1
        children = graph.children[graph.starts[node] : graph.starts[node + 1]]
        inputs, output = [sign * literals[child] for child in children], sign * literals[node]
        clauses.extend([output, *(-literal for literal in inputs), 0])
        clauses.extend([item for literal in inputs for item in (-output, literal, 0)])
    return changed(
        Formula(clauses, projection=compiled.variables, multiplier=compiled.multiplier),
        _weights=compiled.weights,
    )
