"""Runs the sampling engines under the schedule, until every variable has a source."""

from __future__ import annotations

from fastmc import _tuning as tuned
from fastmc._engines.contract import Engine
from fastmc._engines.monitor import Monitor
from fastmc._model.problem import Freed, Problem
from fastmc._model.record import Record
from fastmc._sampling.source import Source
from fastmc._sampling.walking import RecordingEngine, walk_of
from fastmc._schedule import run_engines
from fastmc.parameters import choose


class Sources(Record):
    """`drawn_by` is the public name of what draws the part that was settled last."""

    parts: list[Source]
    drawn_by: str

    @property
    def exact(self) -> bool:
        return self.drawn_by != "hashing"


def find_sources(
    problem: Problem, engine: str, epsilon: float, delta: float, seed: int, monitor: Monitor
) -> Sources | None:
    """None if there is no model to draw."""

    def exact() -> Engine:
        return RecordingEngine(monitor, alone=engine == "exact")

    def montecarlo() -> Engine:
        from fastmc._engines.exact.relaxation import relax
        from fastmc._sampling.rejection import RejectionEngine

        return RejectionEngine(relax, monitor, alone=engine == "montecarlo")

    def hashing() -> Engine:
        from fastmc._sampling.hashing import CellEngine

        parameters = choose(tuned.SAMPLING_COUNT_EPSILON, delta)
        monitor.rounds = parameters.rounds
        if not problem.weights:
            return CellEngine(epsilon, parameters, seed, monitor)
        from fastmc._engines.hashing.chains import ChainedEngine

        # Rounding moves a model's weight and the total each by this factor. Cells get its square.
        rounding = (1 + epsilon) ** 0.25
        cells = CellEngine(rounding**2 - 1, parameters, seed, monitor)
        return ChainedEngine(cells, rounding, engine == "hashing", monitor.checkpoint)

    def simplifier() -> Engine:
        from fastmc._engines.simplifier import SimplifyingEngine

        return SimplifyingEngine(monitor)

    named = {"exact": exact, "montecarlo": montecarlo, "hashing": hashing}
    engines = [*named.values()] if engine == "auto" else [named[engine]]
    found = run_engines(problem, [*engines, simplifier], True, monitor)
    if not found.count:
        return None
    parts = [part for part in found.settled if isinstance(part, Source)]
    if freed := [part for part in found.settled if isinstance(part, Freed)]:
        parts.append(walk_of(freed, monitor.checkpoint))
    return Sources(parts=parts, drawn_by=found.by)
