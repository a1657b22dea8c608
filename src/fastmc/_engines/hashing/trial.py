"""The turns of the probes on one form of the problem, in this process or beside it."""

from __future__ import annotations

from functools import partial

from fastmc import _tuning as tuned
from fastmc._engines.contract import GAINING, STALLED, Budget, Facts
from fastmc._engines.hashing.probes import Aims, Findings, Prober
from fastmc._engines.hashing.solvers import Solvers
from fastmc._engines.hashing.spare_probers import SpareProbers
from fastmc._model.problem import SUPPORT, Problem
from fastmc._model.record import replace
from fastmc._parallel.limits import Limits
from fastmc._parallel.repeatable import Repeatable


class Trial:
    """What an `earlier` trial found on another form of the problem narrows the search."""

    found: Findings
    was_dropped = False  # with a turn unread
    may_run_ahead = True  # unless the simplifier takes every core

    def __init__(
        self, problem: Problem, aims: Aims, limits: Limits, known: Facts, earlier: Trial | None
    ) -> None:
        self.problem, self._aims, self._limits = problem, aims, limits
        filled, empty, leader = -1, problem.roles.count(SUPPORT) + 1, None
        if earlier and earlier.found.filled > 0:
            shift = problem.factor.bit_length() - earlier.problem.factor.bit_length()
            empty = min(max(earlier.found.empty - shift, 3), empty)
            filled = max(min(earlier.found.filled - shift, empty - 3), -1)
            leader = earlier.found.leader
        outlook = earlier.found.outlook if earlier else GAINING if known.satisfiable else STALLED
        filled, steps = max(filled, known.satisfiable - 1), earlier.found.steps if earlier else 0
        self.found = Findings(
            filled=filled, empty=empty, outlook=outlook, leader=leader, steps=steps
        )
        model, names = known.model or {}, enumerate(problem.origin)
        hint = [v if model[name] else -v for v, name in names if name in model]
        new_prober = partial(Prober, problem, aims, self.found, hint)
        self._prober = Repeatable(new_prober, limits, self._has_core())
        self._facts = Facts()
        self._turns = 0
        self._starts_near_the_end = bool(
            earlier and (earlier.found.is_done or earlier._turns >= tuned.LONG_TRIAL_TURNS)
        )
        self._follows_a_dropped_one = bool(earlier and earlier.was_dropped)

    @property
    def level(self) -> int:
        return int((self._prober.local or self.found).level)

    def advance(self, budget: Budget) -> Facts:
        self.found = replace(self.found, work=None)
        if not self.found.is_done:
            self._take_turn(budget)
            self._turns += 1
        if self.found.sample and not self._facts.model:
            origins = [self.problem.origin[variable] for variable in self.problem.support()]
            values = map("1".__eq__, reversed(f"{self.found.sample[0]:0{len(origins)}b}"))
            model = dict(zip(origins, values, strict=False))
            self._facts = Facts(at_least=self.problem.factor, satisfiable=True, model=model)
        return self._facts

    def solvers(self) -> Solvers:
        """Those of the probes, with all that they have learnt."""
        prober: Prober | None = self._prober.local
        if prober:
            return prober.solvers
        found, checkpoint = self.found, self._limits.checkpoint
        return Solvers(self.problem, "native", checkpoint, found.leader, found.experience)

    @property
    def busy_cores(self) -> int:
        return self._prober.is_busy

    def close(self) -> None:
        self._prober.close()

    def hand_over(self) -> None:
        """End it, before a trial on a new form."""
        self.close()

    def _has_core(self) -> bool:
        return False

    def _start(self, budget: Budget, turns: int) -> None:
        self._prober.start(self._steps(budget, turns))

    def _steps(self, budget: Budget, turns: int) -> int:
        return int(budget.share(turns * budget.steps, self.found.outlook))

    def _take_turn(self, budget: Budget) -> None:
        self._start(budget, 1)
        self.found = self._prober.reply()


class TrialBeside(Trial):
    """A turn starts as the one before ends, so it runs while the other engines have theirs."""

    _is_ahead = False
    _spares: SpareProbers | None = None

    @property
    def busy_cores(self) -> int:
        return super().busy_cores + (self._spares.busy_cores if self._spares else 0)

    def close(self) -> None:
        super().close()
        if self._spares:
            self._spares.close()

    def hand_over(self) -> None:
        """Were each dropped unread, a form that changes at every turn would never be priced."""
        self.was_dropped = self._is_ahead and not self.found.is_done
        if self.was_dropped and self._follows_a_dropped_one:
            self.found, self.was_dropped = self._reply(), False
        self.close()

    def _has_core(self) -> bool:
        return self._limits.jobs > 1

    def _take_turn(self, budget: Budget) -> None:
        was_ahead, self._is_ahead = self._is_ahead, self.may_run_ahead
        # One that may end soon is waited for, since it would spare the others a longer turn.
        is_awaited = was_ahead or self._starts_near_the_end or not self.may_run_ahead
        if not is_awaited and budget.steps >= tuned.TRIAL_WAITS_STEPS:
            # This turn goes with the next, unless the form is likely to change again before that.
            self._start(budget, 1 if self._follows_a_dropped_one else 1 + 2)
            return
        if not was_ahead:
            self._start(budget, 1)
        self.found = self._reply()
        if self.found.is_done:
            self.close()
        elif self.may_run_ahead:
            self._start(budget, 2)

    def _start(self, budget: Budget, turns: int) -> None:
        super()._start(budget, turns)
        number = min(self._aims.cores // tuned.CORES_A_PROBER, tuned.MOST_PROBERS) - 1
        is_due = self.found.filled >= 0 and turns * budget.steps >= tuned.TRIAL_WAITS_STEPS
        if not self._spares and number > 0 and is_due:
            self._spares = SpareProbers(number, self.problem, self._aims, self.found, self._limits)
        if self._spares:
            self._spares.start(self._steps(budget, turns))

    def _reply(self) -> Findings:
        found: Findings = self._prober.reply()
        return self._spares.best_with(found) if self._spares else found
