"""Builds a graph from another tool's gates, which need not be smooth."""

from __future__ import annotations

from fastmc._circuits.graph import Builder, Graph
from fastmc._model.errors import InputError
from fastmc._model.hints import Checkpoint

_FALSE = 1


class Smoother:
    """An OR's children each get the variables that they lack, as free ones."""

    def __init__(self, num_vars: int, checkpoint: Checkpoint) -> None:
        self._builder, self._num_vars = Builder(num_vars, checkpoint), num_vars
        self._checkpoint = checkpoint
        self._scopes: dict[int, int] = {}  # by gate, with bit v for variable v
        self._shared: dict[int, int] = {}  # Many gates have one scope.
        self._frees: dict[tuple[int, int], int] = {}

    def conjoin(self, nodes: list[int]) -> int:
        scope = 0
        for other in map(self._scope_of, nodes):
            if both := scope & other:
                raise InputError(f"two children of this AND have variable {both.bit_length() - 1}")
            scope |= other
        return self._note(self._builder.conjoin(nodes), scope)

    def disjoin(self, nodes: list[int]) -> int:
        scope, nodes = 0, [node for node in nodes if node != _FALSE]
        for node in nodes:
            scope |= self._scope_of(node)
        if len(set(nodes)) < len(nodes) or (0 in nodes and nodes[1:]):
            raise InputError("two children of this OR share a model")
        return self._note(self._builder.disjoin([self._over(scope, n) for n in nodes]), scope)

    def finish(self, root: int) -> Graph:
        return self._builder.finish(self._over((2 << self._num_vars) - 2, root))

    def _scope_of(self, node: int) -> int:
        return self._scopes.get(node) or (node > _FALSE) << (node >> 1)

    def _note(self, node: int, scope: int) -> int:
        if node > 2 * self._num_vars + 1:
            self._scopes[node] = self._shared.setdefault(scope, scope)
        return node

    def _over(self, scope: int, node: int) -> int:
        if not (lacking := scope & ~self._scope_of(node)):
            return node
        return self._builder.conjoin([node, self._free(lacking, 0)])

    def _free(self, bits: int, offset: int) -> int:
        """Every assignment to the variables `bits << offset`. Aligned halves often recur."""
        key = offset, bits
        if bits and key not in self._frees:
            self._checkpoint()
            if bits == 1:
                self._frees[key] = self._builder.disjoin([2 * offset, 2 * offset + 1])
            else:
                half = 1 << (bits.bit_length() - 1).bit_length() - 1
                low = self._free(bits & (1 << half) - 1, offset)
                high = self._free(bits >> half, offset + half)
                self._frees[key] = self._builder.conjoin([low, high])
        return bits and self._frees[key]
