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
    Call = tuple[Problem, Budget, Facts]


class Background(Engine):
    def __init__(self, entry: Entry, plan: Plan, monitor: Monitor) -> None:
        super().__init__(replace(plan, executor=None), monitor)
        self._entry = entry
        self._local: Engine | None = entry.new_engine(plan, monitor)
        self.phase = self._local.phase
        self._child: WorkerProcess | None = None
        self._may_start, self._local_seconds = True, 0.0
        self._calls: list[Call] = []
        self._sent = self._finished = 0
        self._turn: Turn | None = None  # the latest that has finished
        self._prepared: Turn | None = None  # the next, which counts only once it is asked for

    def advance(self, problem: Problem, budget: Budget, known: Facts) -> Turn:
        self._calls.append((problem, budget, replace(known, compressed=None)))
        if turn := self._prepared:
            self._turn, self._prepared, self._finished = turn, None, len(self._calls)
            return turn
        if not (self._local or self._child):  # An early turn was cut off, so it starts again.
            self._finished = 0
        if self._may_start and self._has_core(known) and self._monitor.is_time_for_a_child():
            self._start_child()
        runs_ahead = self._child is not None and len(split(problem)) == 1
        self._catch_up(tuned.MOST_TURNS_BEHIND if runs_ahead else 0)
        if self._turn and (self._turn.answer or self._finished == len(self._calls)):
            return self._turn
        return Turn(left=problem)

    def prepare(self, problem: Problem, budget: Budget, known: Facts) -> None:
        """The engine reads no facts, so it misses none."""
        if self._child is None and self._finished == len(self._calls):
            try:
                self._prepared = self._advance_here((problem, budget, known))
            finally:  # A search that was cut off has no sound bound to poll.
                self._local = self._local if self._prepared else None

    def finish(self) -> Answer | None:
        self._catch_up(0)
        return self._turn.answer if self._turn else None

    def poll(self, patience: float = 0) -> Answer | None:
        if self._child is None:
            return self._local.poll() if self._local else None
        try:
            for at_least, searched, turn in self._child.replies(patience):
                self._monitor.searched = searched
                self._monitor.proved_at_least(at_least)
                if turn:
                    self._turn, self._finished = turn, self._sent
        except Exception:  # Its turns are taken again here, where a real fault will show.
            self._child.stop()
            self._child, self._turn, self._finished, self.busy_cores = None, None, 0, 0
            return None
        found = self._turn.answer if self._turn else None
        if not found and self._finished == self._sent < len(self._calls):
            self._child.submit(self._calls[self._sent :])
            self._sent = len(self._calls)
        self.busy_cores = self._child.is_busy
        return found

    def _has_core(self, known: Facts) -> bool:
        """A trial that is planned for and can run gets the first spare one, until its guess."""
        is_cheap = self._local_seconds < tuned.MOST_REPEATED_SHARE * self._monitor.elapsed()
        is_free = bool(known.guess or known.is_unhashable) and (is_cheap or may_fork())
        return self._monitor.jobs > min(self._plan.cores, 2) or is_free

    def _start_child(self) -> None:
        """A fork goes on from where the engine is. Any other process takes its turns again."""
        if self._local and may_fork():
            self._child = WorkerProcess(partial(_TurnWorker, self._local, self._monitor))
        else:
            job = self._entry.name, self._plan, self._monitor.memory
            self._child, self._finished = WorkerProcess(partial(_new_worker, *job)), 0
        self._may_start, self._local, self._sent = False, None, self._finished

    def _catch_up(self, most_behind: int) -> None:
        """Before the child has started, and after it has died, the turns are taken here."""
        self.poll()
        while len(self._calls) - self._finished > (most_behind if self._child else 0):
            if self._turn and self._turn.answer:
                return
            if self._child:
                self.poll(POLL_SECONDS)
                self._monitor.checkpoint()
            else:
                self._turn = self._advance_here(self._calls[self._finished])
                self._finished += 1

    def _advance_here(self, call: Call) -> Turn:
        self._local = self._local or self._entry.new_engine(self._plan, self._monitor)
        started = self._monitor.elapsed()
        turn = self._local.advance(*call)
        self._local_seconds += self._monitor.elapsed() - started
        return turn


def _new_worker(name: str, plan: Plan, memory: float | None, checkpoint: Checkpoint) -> Worker:
    [entry], monitor = [entry for entry in ENTRIES if entry.name == name], Monitor(memory=memory)
    return _TurnWorker(entry.new_engine(plan, monitor), monitor, checkpoint)


class _TurnWorker(Worker):
    def __init__(self, engine: Engine, monitor: Monitor, checkpoint: Checkpoint) -> None:
        self._engine, self._monitor = engine, monitor
        monitor.become_a_workers(checkpoint)

    def run(self, task: list[Call]) -> Any:
        for call in task:
            if (turn := self._engine.advance(*call)).answer:
                break
        return self.news(turn)

    def news(self, turn: Turn | None = None) -> Any:
        self._engine.poll()
        return self._monitor.at_least, self._monitor.searched, turn
