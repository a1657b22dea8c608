"""Compilation, by tracing whichever exact method ends first."""

from __future__ import annotations

from array import array
from collections import Counter
from functools import partial

from fastmc import _tuning as tuned
from fastmc._circuits.graph import Graph
from fastmc._circuits.tracer import Tracer
from fastmc._engines.contract import Plan
from fastmc._engines.exact.counter import PartCounter
from fastmc._engines.exact.engine import ExactEngine
from fastmc._engines.exact.recorder import CircuitTooLarge
from fastmc._engines.monitor import Monitor
from fastmc._model.hints import Any
from fastmc._model.record import replace
from fastmc._model.trail import Entry, extended


class Traced(Entry):
    """A part's circuit. `origin` names its graph's variables, of which it has those `covered`."""

    def __init__(self, graph: Graph, origin: array[int], covered: list[int]) -> None:
        self.graph, self.origin, self.covered = graph, origin, covered


class _PartCompiler(PartCounter):
    def _lead_of_the_search(self, steps: int) -> int:
        """In a close race too, since traced diagrams take longer a step and leave more gates."""
        ahead = self._bottom_up.steps_ahead()
        is_close = max(steps, self.branching_ahead() / 2) < ahead < tuned.OVERTIME * steps
        return super()._lead_of_the_search(steps) or int(tuned.SEARCH_SHARE * steps) * is_close


class CompilingEngine(ExactEngine):
    """Settles each component on the trail. Its count says only whether there is a model."""

    _counter_kind = _PartCompiler

    def __init__(self, plan: Plan, monitor: Monitor) -> None:
        super().__init__(plan, monitor)
        self._arithmetic = partial(Tracer, self._cache_bytes // 2)

    def _count(self, counter: PartCounter, steps: int, work: Counter[str]) -> Any:
        try:
            outcome = counter.advance(steps, work)
        except CircuitTooLarge:
            raise self._monitor.error("memory") from None
        if outcome is None:
            return None
        counter.close()
        entry = Traced(
            outcome[0], outcome[1], [counter.part.origin[v] for v in counter.part.weights]
        )
        self._counted = replace(self._counted, trail=extended(self._counted.trail, entry))
        return int(entry.graph.root != 1)
