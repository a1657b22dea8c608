"""A compiled formula under one set of assumptions and weights."""

from __future__ import annotations

import math
from array import array
from bisect import bisect_left
from collections.abc import Iterable
from decimal import Decimal

from fastmc._circuits.compiled import Compiled, without
from fastmc._circuits.evaluation import Evaluation
from fastmc._circuits.graph import Graph
from fastmc._engines.exact.floats import Floats
from fastmc._model.errors import InputError
from fastmc._model.hints import Checkpoint
from fastmc._model.loops import watched
from fastmc._model.problem import HIDDEN, SUPPORT, Problem
from fastmc._model.real import Real, as_real, log10
from fastmc._model.weights import Weights

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._model.weights import Pair

_HALVES = Decimal("0.5"), Decimal("0.5")


def column_of(compiled: Compiled, variable: int) -> int:
    """Its number in the graph, or 0."""
    at = bisect_left(compiled.variables, variable)
    return at + 1 if compiled.variables[at : at + 1] == (variable,) else 0


def nodes_against(compiled: Compiled, literals: Iterable[int]) -> list[int]:
    """The graph's nodes for their negations."""
    nodes = []
    for literal in literals:
        if not (column := column_of(compiled, abs(literal))):
            raise InputError(f"variable {abs(literal)} is not one of the circuit's")
        nodes.append(2 * column + (literal > 0))
    return nodes


class Weighing:
    """`excluded` nodes are ruled out by assumptions, and `weightless` ones by those or by 0."""

    def __init__(
        self,
        compiled: Compiled,
        weights: Weights | None,
        excluded: list[int],
        checkpoint: Checkpoint,
    ) -> None:
        self._compiled, self.excluded, self._checkpoint = compiled, excluded, checkpoint
        weights = weights and weights.without_signs()  # signed.py computes with the others.
        self.pairs: dict[int, Pair] = {}  # by the graph's variable
        self.factor = as_real(compiled.multiplier) * (weights.factor if weights else 1)
        for column, variable in enumerate(watched(compiled.variables, checkpoint), 1):
            if weights and (variable in weights.pairs or variable <= weights.halved):
                self.pairs[column] = weights.pairs.get(variable, _HALVES)
        zeros = [
            2 * v + sign for v, pair in self.pairs.items() for sign in (0, 1) if not pair[sign]
        ]
        self.weightless = excluded + zeros + [0] * (not self.factor)

    def form(self) -> Problem:
        """The graph's variables with their weights, but for 0, as the number types want them."""
        size, one = self._compiled.graph.num_vars, Decimal(1)
        return Problem(
            clauses=array("i"), xors=[], roles=bytes([HIDDEN] + [SUPPORT] * size),
            origin=array("i", range(size + 1)), factor=1, next_origin=size + 1,
            weights={v: (a or one, b or one) for v, (a, b) in self.pairs.items()},
        )  # fmt: skip

    def graph(self) -> Graph:
        """Of the models that have a weight."""
        return without(self._compiled, self.weightless, self._checkpoint).graph

    def evaluation(self) -> Evaluation:
        floats, nodes = Floats(self.form(), self._checkpoint), list(filter(None, self.weightless))
        return Evaluation(self._compiled.graph, floats, nodes, self._checkpoint)

    def weight_of(self, node: int) -> Decimal | int:
        return self.pairs[node >> 1][node & 1] if node >> 1 in self.pairs else 1

    def derivatives(self, evaluation: Evaluation, nodes: range) -> list[Real]:
        """The count does not depend on the weight of a literal that is excluded."""
        found, excluded = zip(nodes, evaluation.derivatives(nodes), strict=True), set(self.excluded)
        zero = as_real(0)
        return [
            zero if node in excluded else slope * self.factor
            for node, slope in watched(found, self._checkpoint)
        ]

    def logarithms(self) -> array[float]:
        logarithms = array("d", [0, -math.inf]) + array("d", [0, 0]) * self._compiled.graph.num_vars
        for variable, pair in watched(self.pairs.items(), self._checkpoint):
            logarithms[2 * variable], logarithms[2 * variable + 1] = map(log10, pair)
        return logarithms
