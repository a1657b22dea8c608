"""Algorithm 2 for each round, spread over the workers.

A round's answer depends on its hash alone. So hints, the order of queries and the number of
workers change only the time.
"""

from __future__ import annotations

import math

from fastmc._core import Gallop, Sweep
from fastmc._engines.hashing.sharing import Board
from fastmc._engines.monitor import Monitor
from fastmc._model.problem import Problem

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from fastmc._core import Query
    from fastmc._counting.workers import Workers

# The share of thresh that a round's first cell should hold at most: from a gallop's rough guess,
# and from finished rounds.
_FIRST_FILL = 0.5
_FILL = 0.85


class Rounds:
    """Iterates over (round, level, cell size) as the rounds finish.

    `log2_guess` is a rough logarithm of the count. Without one, the first round gallops for it.
    """

    def __init__(
        self,
        numbers: Sequence[int],
        thresh: int,
        problem: Problem,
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
        self._board = Board(problem, workers)
        self._last_round: dict[int, int] = {}
        if log2_guess is None:
            self._searches[self._waiting.pop()] = Gallop(len(problem.support()))

    def __iter__(self) -> Iterator[tuple[int, int, int]]:
        while self._searches or self._waiting:
            self._dispatch()
            for reply in self._workers.collect():
                self._monitor.sat_calls += reply.sat_calls
                self._monitor.saw_models(reply.models_seen)
                size = self._board.record(reply)
                number, query, _ = reply.task
                if size is not None and (answer := self._record(number, query, size)):
                    yield number, *answer
            self._monitor.checkpoint()

    def _record(self, number: int, query: Query, size: int) -> tuple[int, int] | None:
        search = self._searches[number]
        search.record(query, size)
        if isinstance(search, Gallop):
            if search.done:
                self._board.withdraw(number)
                self._log2_guess = (search.filled + search.empty - 1) / 2
                self._searches[number] = self._sweep()
            return None
        if search.answer:
            self._board.withdraw(number)
            del self._searches[number]
            level, cell = search.answer
            self._log2_estimates.append(level + math.log2(max(cell, self._thresh / 2)))
        return search.answer

    def _dispatch(self) -> None:
        for slot in range(self._workers.slots):
            while slot not in self._board.busy:
                if work := self._next_query(slot):
                    self._last_round[slot] = work[0]
                    self._monitor.level = work[1][0]
                    self._board.assign(slot, *work)
                elif not (self._workers.shares_models and self._board.share_with(slot)):
                    return

    def _next_query(self, slot: int) -> tuple[int, Query] | None:
        """Work that is surely needed comes first, and the slot's own round before others."""
        load = dict.fromkeys(self._searches, 0)
        for number, _, _ in self._board.busy.values():
            load[number] += 1
        if 0 not in load.values() and self._log2_guess is not None and self._waiting:
            number = self._waiting.pop()
            self._searches[number] = self._sweep()
            load[number] = 0
        own = self._last_round.get(slot)
        for number in sorted(load, key=lambda number: (load[number], number != own)):
            search = self._searches[number]
            most = self._workers.cores if isinstance(search, Gallop) else self._most_pieces
            if load[number] and len(self._board.busy) >= most:
                break
            if query := search.next_query():
                return number, query
        return None

    @property
    def _most_pieces(self) -> int:
        """Halving a piece by a row leaves each half some 70% of the work, and by a variable about
        50%. So where workers can share pieces, half of them are kept for that."""
        return max(1, self._workers.cores // (2 if self._workers.shares_models else 1))

    def _sweep(self) -> Sweep:
        """Start where the cell should be small: one level too deep costs less than one too high."""
        assert self._log2_guess is not None
        if estimates := sorted(self._log2_estimates):
            log2_count, fill = estimates[len(estimates) // 2], _FILL
        else:
            log2_count, fill = self._log2_guess, _FIRST_FILL
        level = max(0, math.ceil(log2_count - math.log2(fill * self._thresh)))
        # Only the last rounds have idle workers to hand pieces of their cells to.
        split = 0
        if len(self._waiting) < self._workers.cores:
            split = max(0, min(self._most_pieces // self._total, self._thresh).bit_length() - 1)
        return Sweep(self._thresh, level, split)
