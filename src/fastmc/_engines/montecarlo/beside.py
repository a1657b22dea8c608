"""A pilot on a core of its own. It reports a turn late, wherever it does run."""

from __future__ import annotations

from functools import partial

from fastmc import _tuning as tuned
from fastmc._engines.montecarlo.pilot import Drawers, Pilot
from fastmc._model.hints import Any, Checkpoint
from fastmc._model.problem import Problem
from fastmc._parallel.limits import Limits
from fastmc._parallel.repeatable import Repeatable
from fastmc._parallel.workers import Worker


class PilotBeside(Pilot):
    def __init__(self, problem: Problem, limits: Limits) -> None:
        super().__init__(problem, limits.checkpoint)
        has_core = limits.jobs >= tuned.CORES_FOR_A_PILOT
        self._worker = Repeatable(partial(_PilotWorker, problem), limits, has_core)

    def advance(self, steps: int) -> dict[str, int]:
        work, findings = self._worker.exchange(steps) or ({}, {})
        vars(self).update(findings)
        return work

    def hand_over(self) -> Drawers:
        """The drawer in this process is not the one that drew, and may be of another source."""
        return Drawers(self.program, self.circuit)

    def close(self) -> None:
        self._worker.close()


class _PilotWorker(Worker):
    def __init__(self, problem: Problem, checkpoint: Checkpoint) -> None:
        self._pilot = Pilot(problem, checkpoint)

    def run(self, task: int) -> Any:
        work = self._pilot.advance(task)
        is_ready = self._pilot.hits >= tuned.PILOT_FEWEST_HITS  # A circuit is large to send.
        names = "total", "circuit", "hits", "draws", "own_draws", "steps_per_draw"
        return work, {name: getattr(self._pilot, name) for name in names if is_ready}
