"""Exact sampling, by walking the exact engine's finished search."""

from __future__ import annotations

from array import array
from collections import Counter
from functools import partial

from fastmc import _tuning as tuned
from fastmc._engines.circuit import Circuit
from fastmc._engines.contract import Plan
from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._engines.exact.counter import PartCounter, arithmetic_for
from fastmc._engines.exact.engine import ExactEngine
from fastmc._engines.exact.recorder import CircuitTooLarge, Recorder
from fastmc._engines.exact.search import Search
from fastmc._engines.monitor import Monitor
from fastmc._model.hints import Any, Checkpoint
from fastmc._model.problem import HIDDEN, SUPPORT, Problem
from fastmc._model.record import replace
from fastmc._model.trail import Freed, extended
from fastmc._sampling.source import Source

_NO_LIMIT = 2**60


class Walk(Source):
    def __init__(self, part: Problem, circuit: Circuit) -> None:
        super().__init__(part)
        self._circuit = circuit

    def draw(self, seed: bytes, rows: bytearray, lanes: int, checkpoint: Checkpoint) -> None:
        self._circuit.draw(seed, rows, lanes)


class RecordingEngine(ExactEngine):
    """Settles each component that it counts as a Walk."""

    def __init__(self, plan: Plan, monitor: Monitor) -> None:
        super().__init__(plan, monitor)
        self._given_up: list[PartCounter] = []
        self._arithmetic = partial(recorder_for, self._cache_bytes // 2)

    def _count(self, counter: PartCounter, steps: int, work: Counter[str]) -> Any:
        try:
            outcome = None if counter in self._given_up else counter.advance(steps, work)
        except CircuitTooLarge:
            if self._plan.engine == "exact":
                raise self._monitor.error("memory") from None
            outcome = None
            counter.close()
            self._given_up.append(counter)
        if outcome is None:
            return None
        count, circuit = outcome
        self._counted = replace(
            self._counted, trail=extended(self._counted.trail, Walk(counter.part, circuit))
        )
        if counter.part.weights or isinstance(count, int):
            return count
        return bool(count) << max(count.bit_length() - 2, 0)  # A lower bound does for a sampler.


def recorder_for(most_bytes: int, form: Problem, checkpoint: Checkpoint) -> Arithmetic:
    """Long integers would take quadratic time. With floats, a draw near a threshold is a tie."""
    is_long = form.roles.count(SUPPORT) > tuned.MOST_INTEGER_BITS
    return Recorder(form, arithmetic_for(form, checkpoint, is_long), most_bytes)


def walk_of(freed: list[Freed], checkpoint: Checkpoint) -> Walk:
    """Free variables are a formula with no clause."""
    origin = array("i", [0, *(variable for each in freed for variable in each.variables)])
    pairs = {variable: pair for each in freed for variable, pair in each.weights.items()}
    form = Problem(
        clauses=array("i"),
        xors=[],
        roles=bytes([HIDDEN]) + bytes([SUPPORT]) * (len(origin) - 1),
        origin=origin,
        factor=1,
        weights={v: pairs[name] for v, name in enumerate(origin) if name in pairs},
        next_origin=max(origin) + 1,
    )
    recorder = Recorder(form, arithmetic_for(form, checkpoint), _NO_LIMIT)
    search = Search(form, array("f", [0]) * len(origin), recorder, _NO_LIMIT, checkpoint)
    return Walk(form, search.advance(_NO_LIMIT)[1])
