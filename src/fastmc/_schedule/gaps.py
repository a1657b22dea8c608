"""Lets an engine that has no core of its own take its turns whenever another leaves one idle.

It may be some turns early, so that it has work for every gap. For that, its next calls must be
known in advance. So it keeps a connected form until the schedule's is much smaller, as the exact
engine would by itself, and then a new engine takes over. An early turn counts only once it is asked
for. The outcomes thus depend on the calls alone, and not on whether any turn was early.
"""

from __future__ import annotations

from fastmc import _tuning as tuned
from fastmc._engines.contract import Answer, Budget, Facts, Plan, Turn
from fastmc._engines.monitor import Monitor
from fastmc._model.problem import Problem
from fastmc._model.record import replace
from fastmc._schedule.background import Background
from fastmc._schedule.wiring import Entry
from fastmc._simplify.components import split

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._schedule.background import Call


class InGaps(Background):
    """The engine must read no facts, and each budget must be twice the one before."""

    def __init__(self, entry: Entry, plan: Plan, monitor: Monitor) -> None:
        super().__init__(entry, plan, monitor)
        self._kept: Problem | None = None  # the latest call's form, if that is connected
        self._early: list[Turn] = []  # those that have ended, and are not yet asked for
        self._is_early = self._is_closed = False  # the first is of the child's turn in hand

    def advance(self, problem: Problem, budget: Budget, known: Facts) -> Turn:
        is_connected, kept = len(split(problem)) == 1, self._kept
        if not (kept and is_connected and problem.size > tuned.RESTART_SIZE * kept.size):
            self._calls.append((problem, budget, Facts(), kept is not None))
            self._kept, self._early, self._is_early = problem if is_connected else None, [], False
        elif self._calls[-1][1].steps < budget.steps:
            self._ask_for_the_next()
        if self._may_start and self._monitor.jobs > 1 and self._monitor.has_proved_long():
            self._start_child()
        self._monitor.poll()
        while self._lags() and self._monitor.busy_cores >= self._monitor.jobs:
            self._wait()
        turn = self._outcome(problem, is_connected)
        return replace(turn, left=problem) if is_connected else turn

    def run_on(self) -> None:
        if self._kept and not (self._turn and self._turn.answer):
            self._ask_for_the_next()

    def close(self) -> None:
        """The estimate waits for the turns that are left, so those get a core."""
        self._is_closed = True
        if self._child and self._is_early:
            self._child.stop()
            self._child = None
        self.poll()

    def poll(self, patience: float = 0) -> Answer | None:
        found = super().poll(patience)
        if self._is_closed or self._lags():
            self._monitor.fill_with(None)
            if self._child:
                self._child.hold(False)
            return found
        is_idle = self._finished == len(self._calls) and not (found or self._is_early)
        is_far_enough = len(self._early) >= tuned.MOST_TURNS_EARLY or any(
            turn.answer for turn in self._early
        )
        if self._child and self._kept and is_idle and not is_far_enough:
            self._child.submit([self._later_call(1 + len(self._early))])
            self._is_early = True
        self.busy_cores = 0
        self._monitor.fill_with(self._child, is_due=self._finished < len(self._calls))
        return found

    def _later_call(self, turns: int) -> Call:
        form, budget, known, _ = self._calls[-1]
        return form, replace(budget, steps=budget.steps << turns), known, False

    def _ask_for_the_next(self) -> None:
        self._calls.append(self._later_call(1))
        if self._child and self._early:
            self._sent += 1
            super()._take_in(self._early.pop(0))
        elif self._child and self._is_early:
            self._sent, self._is_early = self._sent + 1, False

    def _lags(self) -> bool:
        """Then it takes a core, since the others may leave it no gap."""
        behind = len(self._calls) - self._finished
        return self._child is not None and behind > tuned.MOST_TURNS_WITHOUT_A_CORE

    def _take_in(self, turn: Turn) -> None:
        if self._finished < self._sent:
            super()._take_in(turn)
        elif self._is_early:
            self._early.append(turn)
            self._is_early = False

    def _wait(self) -> None:
        with self._monitor.waiting():
            super()._wait()
