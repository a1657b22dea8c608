"""Draws assignments until enough of them are models, and estimates the count from that."""

from __future__ import annotations

import itertools
import math
import time
from contextlib import closing
from functools import partial

from fastmc import _streams as streams
from fastmc import _tuning as tuned
from fastmc._core import random_words
from fastmc._engines import bounds
from fastmc._engines.contract import Answer, Plan, Turn
from fastmc._engines.monitor import Monitor
from fastmc._engines.montecarlo.bounding import Tally
from fastmc._engines.montecarlo.lanes import SEED_BLOCKS
from fastmc._engines.montecarlo.pilot import Drawers
from fastmc._engines.montecarlo.stopping import fewest_hits, numerator
from fastmc._engines.montecarlo.turns import PilotedEngine
from fastmc._model.hints import Checkpoint
from fastmc._model.result import Guarantee
from fastmc._parallel.calls import run_each
from fastmc._parallel.workers import Worker

# This share of epsilon pays for making the estimate an integer.
_ROUNDING_SHARE = 0.01


class MonteCarloEngine(PilotedEngine):
    def __init__(self, plan: Plan, monitor: Monitor) -> None:
        super().__init__(plan, monitor)
        self._slack = _ROUNDING_SHARE * min(plan.epsilon, 1)
        self._epsilon = (plan.epsilon - self._slack) / (1 + self._slack)
        self._delta = plan.delta
        self._bounding: tuple[_BlockWorker, Tally] | None = None

    def _suits(self) -> bool:
        """The other engines list a few models exactly."""
        pilot = self._pilot
        if pilot.program.problem.weights:
            return True
        return bool(pilot.total * pilot.hits > math.ceil(pilot.draws * 4 / self._slack))

    def _hits_needed(self) -> int:
        return max(fewest_hits(self._epsilon, self._delta), tuned.FEWEST_HITS)

    def narrow(self, seed: int, deadline: float) -> None:
        if self._bounding is None and self._given and self._pilot.steps_per_hit < math.inf:
            pilot, draws = self._pilot, self._block_draws(tuned.FEWEST_HITS)
            job = Drawers(pilot.program, pilot.circuit), seed, streams.BOUNDING_DRAWS, draws
            tally = Tally(pilot, draws, bounds.DRAWS * self._delta, self._monitor)
            self._bounding = _BlockWorker(*job, self._monitor.checkpoint), tally
        while self._bounding and time.monotonic() < deadline:
            worker, tally = self._bounding
            tally.add((worker.run(tally.blocks) or 0).bit_count())

    def _block_draws(self, hits: int, most_longer: int = 1) -> int:
        likely = hits * self._pilot.draws / self._pilot.hits
        short = tuned.BLOCK_STEPS / self._pilot.steps_per_draw
        share = likely / tuned.FEWEST_LONG_BLOCKS / max(self._plan.cores / 2, 1)
        draws = max(min(short, likely / 8), min(most_longer * short, share))
        return max(math.ceil(draws), self._pilot.program.least_draws)

    def complete(self, seed: int, steps: int) -> Turn:
        pilot = self._pilot
        hits = max(
            self._hits_needed(), min(int(steps / 3 / pilot.steps_per_hit), tuned.HITS_IF_CHEAP)
        )
        while (c := numerator(hits, self._epsilon, self._delta)) is None:
            hits += 1
        import random

        source = random.Random(random_words(seed, streams.WAITING_TIME, 0, 1))
        waited = source.gammavariate(draws := self._draws_until(hits, seed), 1)
        # No probability is above 1, so lowering the estimate to that moves it towards the truth.
        above, below = min(c / waited, 1.0).as_integer_ratio()
        form = pilot.program.problem
        if form.weights:
            count = pilot.total * above << 1 - below.bit_length()
        elif (count := (2 * pilot.total * above + below) // (2 * below)) < 1 + 1 / self._slack:
            return Turn(left=form)  # It is too small to be rounded.
        how = "Monte Carlo, seed {seed}"
        guarantee = Guarantee(by="montecarlo", epsilon=self._plan.epsilon, of_counts=how)
        found = Answer(count=count * form.factor, guarantee=guarantee)
        return Turn(left=form, answer=found, work={"draws": draws, "hits": hits})

    def _draws_until(self, hits: int, seed: int) -> int:
        """Each block of draws has a stream of its own, and the blocks are read in order."""
        pilot, needed = self._pilot, hits
        draws = self._block_draws(hits, tuned.LONG_BLOCK if pilot.program.may_leave_open else 1)
        worker = partial(_BlockWorker, pilot.hand_over(), seed, streams.DRAWS, draws)
        tally = Tally(pilot, draws, bounds.ANSWERING * self._delta, self._monitor)
        self._monitor.proved_at_least(pilot.program.problem.factor)
        with closing(run_each(worker, itertools.count(), self._monitor)) as blocks:
            for block, found in enumerate(blocks):
                if found.bit_count() >= hits:
                    rest = bin(found)[:1:-1].split("1", hits)[-1]
                    return int(block * draws + found.bit_length() - len(rest))
                hits -= found.bit_count()
                tally.add(found.bit_count())
                self._monitor.reached(1 - hits / needed)
        raise AssertionError("the blocks are endless")


class _BlockWorker(Worker):
    def __init__(
        self, drawers: Drawers, seed: int, stream: int, draws: int, checkpoint: Checkpoint
    ) -> None:
        self._drawer = drawers.take(checkpoint)
        self._seed, self._stream, self._draws = seed, stream, draws

    def run(self, task: int) -> int | None:
        self._drawer.seed(random_words(self._seed, self._stream, task, SEED_BLOCKS))
        return self._drawer.hits(self._draws)
