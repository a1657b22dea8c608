"""The turns of an engine that draws: it runs a pilot, until the hits that it needs look cheap."""

from __future__ import annotations

from fastmc import _tuning as tuned
from fastmc._engines.contract import GAINING, NEAR, STALLED, Budget, Engine, Facts, Plan, Turn
from fastmc._engines.monitor import Monitor
from fastmc._engines.montecarlo.coins import with_weights_in_support
from fastmc._engines.montecarlo.lanes import INSTRUCTION_SETS, checked_instruction_set
from fastmc._engines.montecarlo.pilot import Pilot
from fastmc._model.problem import NO_MODELS, Problem
from fastmc._simplify.backbone import find_backbone
from fastmc._simplify.clausal import without_linear
from fastmc._simplify.database import Database
from fastmc._simplify.parity import without_xors


class PilotedEngine(Engine):
    _pilot: Pilot

    def __init__(self, plan: Plan, monitor: Monitor) -> None:
        super().__init__(plan, monitor)
        self._alone = plan.engine != "auto"
        self._given: Problem | None = None
        if (chosen := checked_instruction_set()) != INSTRUCTION_SETS[-1]:
            monitor.warn(
                f"the {INSTRUCTION_SETS[-1]} Monte Carlo kernel disagrees with the plain one, so "
                f"the slower {chosen} one is used"
            )

    def advance(self, problem: Problem, budget: Budget, known: Facts) -> Turn:
        checkpoint, steps = self._monitor.checkpoint, budget.steps
        if known.terms and not self._given:
            self._given, self._pilot = problem, Pilot(problem, checkpoint, known.terms)
        elif problem != self._given:
            # A pilot with no hit has little to gain from a problem that has changed a little.
            is_eager = self._alone or self._given is None or known.guess
            patience = 1 if is_eager else tuned.PILOT_PATIENCE
            unwritten = sum(each.size - 2 * len(each.terms) for each in problem.linear)
            if steps < patience * tuned.PILOT_START * (problem.size - unwritten):
                return Turn(left=problem)
            form = Database(without_xors(problem, checkpoint), checkpoint).export()
            if form.solved:
                return Turn(left=form)
            if self._given:
                self._pilot.close()
            self._given = problem
            self._pilot = self._new_pilot(with_weights_in_support(form, checkpoint))
        pilot = self._pilot
        is_near = pilot.steps_per_draw * pilot.draws < pilot.hits * steps / 2
        likely = pilot.likely_steps_per_hit(known.guess)
        is_near |= tuned.PILOT_NEAR_HITS * likely < steps
        is_gaining = pilot.is_gaining or likely < tuned.PILOT_HOPEFUL_TURNS * steps
        outlook = NEAR if is_near else GAINING if is_gaining else STALLED
        work = pilot.advance(int(budget.share(steps, outlook)))
        if pilot.hits and (self._alone or self._suits()):
            return Turn(left=problem, work=work, needs=self._hits_needed() * pilot.steps_per_hit)
        # No number of draws shows that there is no model.
        is_refuted = False
        if self._alone and not known.terms:
            form = without_linear(pilot.program.problem, checkpoint)
            is_refuted = find_backbone(form, [], [], steps // 4, checkpoint)[0] is None
        return Turn(left=NO_MODELS if is_refuted else problem, work=work)

    def _new_pilot(self, form: Problem) -> Pilot:
        if self._alone or self._plan.cores == 1:
            return Pilot(form, self._monitor.checkpoint)
        if self._plan.cores < tuned.CORES_FOR_A_PILOT:
            from fastmc._engines.montecarlo.shared import SharedPilot

            return SharedPilot(form, self._monitor)
        from fastmc._engines.montecarlo.beside import PilotBeside

        return PilotBeside(form, self._monitor)

    def close(self) -> None:
        if self._given:
            self._pilot.close()

    def _suits(self) -> bool:
        return True

    def _hits_needed(self) -> int:
        raise NotImplementedError
