"""The cell solvers of one process, and which of them goes next.

The one that finds models for the least work leads. Each other gets a small share, in which it can
show that it is faster. Our own solver's work is counted in steps, so a race between its two ways to
search is the same on every machine. CryptoMiniSat's goes by the clock, which changes no cell.
"""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Mapping, Sequence

from fastmc import _tuning as tuned
from fastmc._model.hints import Any, Checkpoint
from fastmc._model.loops import Relay, no_limit
from fastmc._model.problem import Problem
from fastmc._model.record import Record

LEARNING, TREE, CRYPTOMINISAT = range(3)
_KINDS = {
    "auto": (LEARNING, TREE, CRYPTOMINISAT),
    "native": (LEARNING, TREE),
    "cryptominisat": (CRYPTOMINISAT,),
}


class Experience(Record):
    """What the native solvers have `learnt`, by their kinds, and how their race stands."""

    learnt: Mapping[int, object]
    steps: Sequence[float]
    recent: Sequence[tuple[float, float]]
    seconds: float


_NO_EXPERIENCE = Experience(learnt={}, steps=[0.0] * 3, recent=[(0.0, 0.0)] * 3, seconds=1e-6)


class Solvers:
    """A copy, or a pickled one, starts anew from the leader and from the `experience` given."""

    _is_racing = True

    def __init__(
        self,
        problem: Problem,
        name: str,
        checkpoint: Checkpoint = no_limit,
        leader: int | None = None,
        experience: Experience | None = None,
    ) -> None:
        self.problem, self.checkpoint = problem, Relay(checkpoint)
        is_small = problem.num_vars < tuned.TREE_FIRST_VARIABLES
        self.leader = (TREE if is_small else LEARNING) if leader is None else leader
        self._built: dict[int, Any] = {}
        self._start = start = experience or _NO_EXPERIENCE
        self._steps, self._native_seconds = list(start.steps), start.seconds
        self._recent = list(start.recent)  # each one's successes and steps, which fade
        self.allow(name)

    def __reduce__(self) -> tuple[object, ...]:
        return Solvers, (self.problem, self.name, no_limit, self.leader, self._start)

    def experience(self) -> Experience:
        """It ends the cell in hand."""
        learnt = {kind: self[kind].experience() for kind in self._built.keys() - {CRYPTOMINISAT}}
        return Experience(
            learnt=learnt, steps=self._steps, recent=self._recent, seconds=self._native_seconds
        )

    def allow(self, name: str) -> None:
        self.name, self._kinds = name, _KINDS[name]
        self.leader = self.leader if self.leader in self._kinds else self._kinds[0]

    def follow(self, leader: int | None) -> None:
        """Use only the `leader` of another process's race, or with None run a race here."""
        self._is_racing, self.leader = leader is None, self.leader if leader is None else leader

    @property
    def steady_leader(self) -> int:
        """For others to follow. The tree search finds its models in bursts, so it often loses the
        lead for a moment, and what a rival finds meanwhile does not shorten its search."""
        is_brief = self._is_racing and self._recent[TREE][1] > self._recent[self.leader][1]
        return TREE if is_brief and TREE in self._kinds else self.leader

    def __getitem__(self, kind: int) -> Any:
        if kind not in self._built and kind == CRYPTOMINISAT:
            from fastmc._engines.hashing.cryptominisat import CryptoMiniSatCells

            self._built[kind] = CryptoMiniSatCells(self.problem, self.checkpoint)
        elif kind not in self._built:
            from fastmc._engines.hashing.native import NativeCells

            solver = NativeCells(self.problem, kind == TREE, self.checkpoint)
            if kind in self._start.learnt:
                solver.start_from(self._start.learnt[kind])
            self._built[kind] = solver
        return self._built[kind]

    @property
    def steps(self) -> float:
        return sum(self._steps)

    def clock(self, kind: int) -> float:
        """A solver's steps so far. For CryptoMiniSat, those that ours would make in the time."""
        if kind != CRYPTOMINISAT:
            return self._built[kind].steps if kind in self._built else 0
        native_steps = self._steps[LEARNING] + self._steps[TREE]
        pace = native_steps / self._native_seconds if native_steps else 1 / tuned.SECONDS_PER_STEP
        return time.monotonic() * pace

    def heat_of(self, variable: int) -> float:
        """In the solver that learns, if that has been at work."""
        return float(self[LEARNING].heat_of(variable)) if LEARNING in self._built else 0

    def take_work(self) -> Counter[str]:
        work = Counter[str]()
        for kind in self._built.keys() - {CRYPTOMINISAT}:
            work.update(self._built[kind].take_work())
        return work

    def choose(self, query_seconds: float, query_models: int) -> tuple[int, int]:
        """The solver whose turn it is, and for how many steps."""
        # Building a solver is worth it only once the leader has done many times as much.
        least = tuned.PROBE_STEPS + 20 * self.problem.size
        steps = int(min(max(least, self.steps / 48), tuned.RACE_SLICE_STEPS))
        # Proving that a cell has no more models shows no success, so its models keep their say.
        evidence = max(sum(found for found, _ in self._recent), query_models) / tuned.RACE_EVIDENCE
        for kind in self._kinds * self._is_racing:
            if kind == self.leader or self.steps < 3 * least:
                continue
            # CryptoMiniSat is built anew for each hash, and loses wherever learning does by far.
            if kind == CRYPTOMINISAT and (
                self._native_seconds < tuned.RACE_AFTER_SECONDS
                or query_seconds < tuned.RACE_QUERY_SECONDS
                or 3 * self._rate(LEARNING) < self._rate(self.leader)
            ):
                continue
            turn = tuned.RACE_SLICE_STEPS if kind == CRYPTOMINISAT else steps
            share = (
                tuned.RACE_SHARE
                / (1 + evidence)
                * min(1, self._rate(kind) / self._rate(self.leader))
            )
            if kind == TREE and self._is_tree_promising():
                share = max(share, tuned.RACE_WIDE_SHARE)
            # What it is owed goes by its recent work, so that it cannot save up for a long turn.
            recent = sum(spent for _, spent in self._recent)
            if self._recent[kind][1] + turn / 4 < max(share, tuned.RACE_LEAST_SHARE) * recent:
                return kind, turn
        return self.leader, tuned.RACE_SLICE_STEPS if self.leader == CRYPTOMINISAT else steps

    def record(self, kind: int, successes: int, steps: float, seconds: float) -> None:
        """A success is a model, or the end of a cell. The latest half of the work counts most."""
        self._steps[kind] += steps
        self._native_seconds += seconds * (kind != CRYPTOMINISAT)
        fading = (1 - steps / (self.steps + 1)) ** 2
        self._recent = [(found * fading, spent * fading) for found, spent in self._recent]
        found, spent = self._recent[kind]
        self._recent[kind] = found + successes, spent + steps
        for rival in self._kinds * self._is_racing:
            if self._recent[rival][0] >= 1 and (
                self._rate(rival, 0) > tuned.RACE_MARGIN * self._rate(self.leader)
            ):
                self.leader = rival

    def _rate(self, kind: int, benefit: float = 0.5) -> float:
        """Successes a step. One that has done little gets the benefit of the doubt."""
        found, spent = self._recent[kind]
        # Behind a rival, the tree search gets through only the start of a cell, which is not wide.
        speed_up = self._speed_up() if kind == TREE else 1
        return (found + benefit) / (spent + 1) * min(math.sqrt(speed_up), tuned.RACE_WIDE_BONUS)

    def _is_tree_promising(self) -> bool:
        """In short turns it sees only each cell's start, which says little and is not wide."""
        is_small, least = self.problem.num_vars < tuned.TREE_FIRST_VARIABLES, tuned.RACE_TREE_STEPS
        is_untried = self._steps[TREE] < min(least, self.steps - least)
        return self._speed_up() > tuned.RACE_FAR_QUICKER or (is_small and is_untried)

    def _speed_up(self) -> float:
        has_run = TREE in self._built or TREE in self._start.learnt
        return float(self[TREE].speed_up) if has_run else 1
