"""Algorithm 2 for each round, spread over the workers.

A round's answer depends on its hash alone. So hints, the order of queries and the number of
workers change only the time.
"""

from __future__ import annotations

import math

from fastmc._core import Gallop, Sweep
from fastmc._counting.monitor import Monitor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from fastmc._counting.desk import Task
    from fastmc._counting.workers import Workers

# The share of thresh that a round's first cell should hold at most: from a gallop's rough guess,
# and from finished rounds.
_FIRST_FILL = 0.5
_FILL = 0.85
_PIECES_PER_WORKER = 2


class Rounds:
    """Iterates over (round, level, cell size) as the rounds finish.

    `log2_guess` is a rough logarithm of the count. Without one, the first round gallops for it.
    """

    def __init__(
        self,
        numbers: Sequence[int],
        thresh: int,
        width: int,
        log2_guess: float | None,
        workers: Workers,
        monitor: Monitor,
    ) -> None:
        self._waiting = list(reversed(numbers))
        self._total = len(numbers)
        self._thresh = thresh
        self._log2_guess = log2_guess
        self._workers = workers
        self._monitor = monitor
        self._searches: dict[int, Gallop | Sweep] = {}
        self._log2_estimates: list[float] = []
        self._busy: dict[int, Task] = {}
        self._last_round: dict[int, int] = {}
        if log2_guess is None:
            self._searches[self._waiting.pop()] = Gallop(width)

    def __iter__(self) -> Iterator[tuple[int, int, int]]:
        while self._searches or self._waiting:
            self._dispatch()
            for task, (size, models_seen, calls) in self._workers.collect():
                self._monitor.sat_calls += calls
                self._monitor.saw_models(models_seen)
                if answer := self._record(task, size):
                    yield task[0], *answer
            self._monitor.checkpoint()

    def _record(self, task: Task, size: int) -> tuple[int, int] | None:
        number, query = task
        if task not in self._busy.values():
            return None
        self._busy = {slot: held for slot, held in self._busy.items() if held != task}
        search = self._searches[number]
        search.record(query, size)
        if isinstance(search, Gallop):
            if search.done:
                self._release(number)
                self._log2_guess = (search.filled + search.empty - 1) / 2
                self._searches[number] = self._sweep()
            return None
        if search.answer:
            self._release(number)
            del self._searches[number]
            level, cell = search.answer
            self._log2_estimates.append(level + math.log2(max(cell, self._thresh / 2)))
        return search.answer

    def _release(self, number: int) -> None:
        self._busy = {slot: task for slot, task in self._busy.items() if task[0] != number}

    def _dispatch(self) -> None:
        for slot in range(self._workers.slots):
            if slot not in self._busy:
                task = self._next_task(slot)
                if task is None:
                    return
                self._busy[slot] = task
                self._last_round[slot] = task[0]
                self._monitor.level = task[1][0]
                self._workers.submit(slot, task)

    def _next_task(self, slot: int) -> Task | None:
        """Work that is surely needed comes first, and the slot's own round before others."""
        load = dict.fromkeys(self._searches, 0)
        for number, _ in self._busy.values():
            load[number] += 1
        if 0 not in load.values() and self._log2_guess is not None and self._waiting:
            number = self._waiting.pop()
            self._searches[number] = self._sweep()
            load[number] = 0
        own = self._last_round.get(slot)
        for number in sorted(load, key=lambda number: (load[number], number != own)):
            if load[number] and len(self._busy) >= self._workers.cores:
                break
            if query := self._searches[number].next_query():
                return number, query
        return None

    def _sweep(self) -> Sweep:
        """Start where the cell should be small: one level too deep costs less than one too high."""
        assert self._log2_guess is not None
        if estimates := sorted(self._log2_estimates):
            log2_count, fill = estimates[len(estimates) // 2], _FILL
        else:
            log2_count, fill = self._log2_guess, _FIRST_FILL
        level = max(0, math.ceil(log2_count - math.log2(fill * self._thresh)))
        # Only the last rounds have idle workers to share their cells with.
        split, cores = 0, self._workers.cores
        if cores > 1 and len(self._waiting) < cores:
            pieces = _PIECES_PER_WORKER * cores / min(self._total, cores)
            split = math.ceil(math.log2(min(pieces, self._thresh)))
        return Sweep(self._thresh, level, split)
