"""A circuit's count and derivatives under negative or complex weights, with certain digits."""

from __future__ import annotations

from itertools import accumulate
from operator import mul

from fastmc._circuits.compiled import Compiled
from fastmc._circuits.graph import Graph
from fastmc._model.digits import product
from fastmc._model.hints import Any, Checkpoint
from fastmc._model.loops import watched
from fastmc._model.precision import Shown, ball_of, certain_digits
from fastmc._model.weights import Weights


def signed_numbers(
    compiled: Compiled, weights: Weights, excluded: list[int], checkpoint: Checkpoint,
    nodes: range = range(0), are_marginals: bool = False,
) -> list[Shown]:  # fmt: skip
    """The count, and for each of these literals its derivative, or the count with it true."""
    graph = compiled.graph

    def compute(bits: int) -> list[Any]:
        values: list[Any] = [1, 0]
        for variable in watched(compiled.variables, checkpoint):
            pair = weights.pairs.get(variable, (0.5, 0.5) if variable <= weights.halved else (1, 1))
            values += [1 if weight == 1 else ball_of(weight, bits) for weight in pair]
        for node in excluded:
            values[node] = 0
        for node in watched(range(len(values), graph.size), checkpoint):
            inputs = [values[child] for child in _children(graph, node)]
            values.append(sum(inputs) if graph.is_or[node] else product(inputs))
        factor = ball_of(weights.factor, bits) * compiled.multiplier
        slopes = _slopes(graph, values, factor, checkpoint) if nodes else []
        for node in nodes if are_marginals else excluded if nodes else ():
            slopes[node] *= values[node]
        return [values[graph.root] * factor, *(slopes[node] for node in nodes)]

    return certain_digits(weights, compute, checkpoint)


def _children(graph: Graph, node: int) -> Any:
    return graph.children[graph.starts[node] : graph.starts[node + 1]]


def _slopes(graph: Graph, values: list[Any], factor: Any, checkpoint: Checkpoint) -> list[Any]:
    """As in evaluation.pyx, whose numbers cannot own memory."""
    slopes: list[Any] = [0] * graph.size
    slopes[graph.root] = factor
    for node in watched(range(graph.root, 2 * graph.num_vars + 1, -1), checkpoint):
        children, after = _children(graph, node), 1
        if graph.is_or[node]:
            for child in children:
                slopes[child] += slopes[node]
            continue
        before = [
            *accumulate((values[child] for child in children[:-1]), mul, initial=slopes[node])
        ]
        for child in reversed(children):
            slopes[child] += before.pop() * after
            after *= values[child]
    return slopes
