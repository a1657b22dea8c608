"""The turns of an engine that draws: it runs a pilot, until the hits that it needs look cheap."""

from __future__ import annotations

from fastmc import _tuning as tuned
from fastmc._engines.contract import Answer, Engine
from fastmc._engines.monitor import Monitor
from fastmc._engines.montecarlo.coins import with_weights_in_support
from fastmc._engines.montecarlo.drawer import INSTRUCTION_SETS, checked_instruction_set
from fastmc._engines.montecarlo.pilot import Pilot
from fastmc._model.problem import NO_MODELS, Problem
from fastmc._simplify.backbone import find_backbone
from fastmc._simplify.database import Database
from fastmc._simplify.parity import without_xors

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._engines.montecarlo.pilot import Relax


class PilotedEngine(Engine):
    name = "montecarlo"

    def __init__(self, relax: Relax, monitor: Monitor, alone: bool) -> None:
        self._relax = relax
        self._monitor = monitor
        self._alone = alone
        self._given: Problem | None = None
        self._pilot: Pilot | None = None
        if (chosen := checked_instruction_set()) != INSTRUCTION_SETS[-1]:
            monitor.warn(
                f"the {INSTRUCTION_SETS[-1]} Monte Carlo kernel disagrees with the plain one, so "
                f"the slower {chosen} one is used"
            )

    def advance(self, problem: Problem, steps: int) -> Answer | Problem:
        checkpoint = self._monitor.checkpoint
        if self._pilot is None or problem != self._given:
            # A pilot with no hit has little to gain from a problem that has changed a little.
            patience = 1 if self._alone or self._pilot is None else 32
            if steps < patience * tuned.PILOT_START * problem.size:
                return problem
            form = Database(without_xors(problem, checkpoint), checkpoint).export()
            form = with_weights_in_support(form, checkpoint)
            if form.solved:
                return form
            self._given, self._pilot = problem, Pilot(form, self._relax, checkpoint)
        pilot = self._pilot
        share = tuned.PILOT_SHARE_GAINING if pilot.is_gaining else tuned.PILOT_SHARE_STALLED
        if pilot.steps_per_draw * pilot.draws < pilot.hits * steps / 2:  # A few turns from the end.
            share = tuned.PILOT_SHARE_NEAR
        pilot.advance(steps if self._alone else int(share * steps))
        if self._alone and not pilot.hits and self._is_refuted(pilot.program.problem, steps):
            return NO_MODELS
        if not pilot.hits or self._hits_needed() * pilot.steps_per_hit > tuned.DRAWS_WORTH * steps:
            return problem
        return self._finish(pilot, steps) if self._alone or self._suits(pilot) else problem

    def _is_refuted(self, form: Problem, steps: int) -> bool:
        """No number of draws shows that there is no model."""
        return find_backbone(form, [], [], steps // 4, self._monitor.checkpoint) is None

    def _suits(self, pilot: Pilot) -> bool:
        return True

    def _hits_needed(self) -> int:
        raise NotImplementedError

    def _finish(self, pilot: Pilot, steps: int) -> Answer:
        raise NotImplementedError
