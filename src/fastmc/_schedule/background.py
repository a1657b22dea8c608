"""Lets an engine take its turns on a spare core, while the schedule goes on.

The engine gets the same calls in the same order, so it gives the same outcomes. Only turns on a
connected problem run ahead, since those end in the answer or in no change at all.
"""

from __future__ import annotations

from functools import partial

from fastmc import _tuning as tuned
from fastmc._engines.contract import Answer, Budget, Engine, Facts, Plan, Turn
from fastmc._engines.monitor import Monitor
from fastmc._model.hints import Any, Checkpoint
from fastmc._model.problem import Problem
from fastmc._model.record import replace
from fastmc._parallel.children import may_fork
from fastmc._parallel.limits import POLL_SECONDS
from fastmc._parallel.workers import Worker, WorkerProcess
from fastmc._schedule.wiring import ENTRIES, Entry
from fastmc._simplify.components import split

TYPE_CHECKING = False
if TYPE_CHECKING:
    Call = tuple[Problem, Budget, Facts, bool]  # the last says whether a new engine takes it


class Background(Engine):
    def __init__(self, entry: Entry, plan: Plan, monitor: Monitor) -> None:
        super().__init__(replace(plan, executor=None), monitor)
        self._new_taker = partial(_TurnTaker, entry.name, self._plan)
        self._local: _TurnTaker | None = self._new_taker(monitor)
        self.phase = self._local.engine.phase
        self._child: WorkerProcess | None = None
        self._may_start = True
        self._calls: list[Call] = []
        self._sent = self._finished = 0
        self._turn: Turn | None = None  # the latest that has finished

    def advance(self, problem: Problem, budget: Budget, known: Facts) -> Turn:
        self._calls.append((problem, budget, replace(known, compressed=None), False))
        if self._may_start and self._monitor.is_time_for_a_child():
            self._start_child()
        return self._outcome(problem, self._child is not None and len(split(problem)) == 1)

    def finish(self) -> Answer | None:
        self._catch_up(0)
        return self._turn.answer if self._turn else None

    def poll(self, patience: float = 0) -> Answer | None:
        if self._child is None:
            return self._local.engine.poll() if self._local else None
        try:
            replies = self._child.replies(patience)
        except Exception:  # Its turns are taken again here, where a real fault will show.
            self._child.stop()
            self._child, self._turn, self._finished, self.busy_cores = None, None, 0, 0
            return None
        for at_least, searched, _ in replies:
            self._monitor.searched = searched
            self._monitor.proved_at_least(at_least)
        if replies and not self._child.is_busy:
            self._take_in(replies[-1][-1])
        found = self._turn.answer if self._turn else None
        if not found and self._finished == self._sent < len(self._calls):
            self._child.submit(self._calls[self._sent :])
            self._sent = len(self._calls)
        self.busy_cores = self._child.is_busy
        return found

    def _outcome(self, problem: Problem, runs_ahead: bool) -> Turn:
        self._catch_up(tuned.MOST_TURNS_BEHIND if runs_ahead else 0)
        if self._turn and (self._turn.answer or self._finished == len(self._calls)):
            return self._turn
        return Turn(left=problem)

    def _take_in(self, turn: Turn) -> None:
        self._turn, self._finished = turn, self._sent

    def _start_child(self) -> None:
        """A fork goes on from where the engine is. Any other process takes its turns again."""
        if self._local and may_fork():
            self._child = WorkerProcess(self._local.moved)
        else:
            self._child = WorkerProcess(partial(_new_worker, self._new_taker, self._monitor.memory))
            self._finished = 0
        self._may_start, self._local, self._sent = False, None, self._finished

    def _catch_up(self, most_behind: int) -> None:
        """Before the child has started, and after it has died, the turns are taken here."""
        self.poll()
        while len(self._calls) - self._finished > (most_behind if self._child else 0):
            if self._turn and self._turn.answer:
                return
            if self._child:
                self._wait()
            else:
                self._local = self._local or self._new_taker(self._monitor)
                self._turn = self._local.take(self._calls[self._finished])
                self._finished += 1

    def _wait(self) -> None:
        self.poll(POLL_SECONDS)
        self._monitor.checkpoint()


def _new_worker(
    new_taker: partial[_TurnTaker], memory: float | None, checkpoint: Checkpoint
) -> Worker:
    return new_taker(Monitor(memory=memory)).moved(checkpoint)


class _TurnTaker(Worker):
    def __init__(self, name: str, plan: Plan, monitor: Monitor) -> None:
        [entry] = [entry for entry in ENTRIES if entry.name == name]
        self._new_engine, self._monitor = partial(entry.new_engine, plan, monitor), monitor
        self.engine = self._new_engine()

    def moved(self, checkpoint: Checkpoint) -> Worker:
        self._monitor.become_a_workers(checkpoint)
        return self

    def take(self, call: Call) -> Turn:
        problem, budget, known, is_for_a_new_engine = call
        if is_for_a_new_engine:
            self.engine = self._new_engine()
        return self.engine.advance(problem, budget, known)

    def run(self, task: list[Call]) -> Any:
        for call in task:
            if (turn := self.take(call)).answer:
                break
        return self.news(turn)

    def news(self, turn: Turn | None = None) -> Any:
        self.engine.poll()
        return self._monitor.at_least, self._monitor.searched, turn
