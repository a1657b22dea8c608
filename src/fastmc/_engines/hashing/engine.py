"""Probes a trial hash, and runs FlexMC once a turn's budget would pay for the rounds."""

from __future__ import annotations

import math
from contextlib import closing
from functools import partial

from fastmc import _streams as streams
from fastmc import _tuning as tuned
from fastmc._core import gallop, log_sat_search
from fastmc._engines.contract import EXACT, Answer, Engine, answer_of
from fastmc._engines.hashing.estimates import Estimates
from fastmc._engines.hashing.flexmc import approxmc6
from fastmc._engines.hashing.rounds import run_searches
from fastmc._engines.hashing.trial import Trial
from fastmc._engines.hashing.worker import CellWorker
from fastmc._engines.monitor import Monitor
from fastmc._model.problem import Problem
from fastmc._parallel.pool import Pool
from fastmc._simplify.pipeline import compress
from fastmc.parameters import Parameters

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from fastmc._model.problem import Count
    from fastmc._parallel.executors import ExecutorPool
    from fastmc._parallel.pool import NewWorker


class HashingEngine(Engine):
    name = "hashing"

    def __init__(self, parameters: Parameters, seed: int, executor: Any, monitor: Monitor) -> None:
        self._parameters = parameters
        self._seed = seed
        self._executor = executor
        self._monitor = monitor
        self._given: Problem | None = None
        self._trial: Trial | None = None
        self._pool: Pool | ExecutorPool | None = None
        self._factor: Count = 0

    def advance(self, problem: Problem, steps: int) -> Answer | Problem:
        if self._trial is None or problem != self._given:
            if steps < tuned.HASHING_START * problem.size:
                return problem
            self._given, form = problem, compress(problem, self._monitor.checkpoint)
            if form.solved:
                return answer_of(form)
            self._trial = Trial(form, self._monitor, self._trial)
        self._trial.advance(steps)
        form, log2_guess, budget = (
            self._trial.problem,
            self._trial.log2_guess,
            tuned.ROUNDS_WORTH * steps,
        )
        if log2_guess is None or (log2_guess >= 0 and self._cost(self._trial) > budget):
            return problem
        self._trial = None  # Frees its solver.
        return self.run(form, log2_guess)

    def run(self, problem: Problem, log2_guess: float | None) -> Answer:
        """Hash the problem as it stands, with no budget."""
        number, is_exact = self._count_on_a_pool(problem, log2_guess)
        return Answer(count=number * problem.factor, by=EXACT if is_exact else self.name)

    def report(self) -> None:
        if self._pool and self._pool.local:
            self._monitor.proved_at_least(self._pool.local.models_seen * self._factor)

    def _cost(self, trial: Trial) -> int:
        return self._parameters.rounds * trial.round_steps(self._parameters.thresh)

    def _count_on_a_pool(self, problem: Problem, log2_guess: float | None) -> tuple[int, bool]:
        self._pool = self._new_pool(
            partial(CellWorker, problem, self._seed, self._densities(problem))
        )
        self._factor = problem.factor
        with closing(self._pool) as pool:
            return self._count(problem, log2_guess, pool)

    def _count(
        self, problem: Problem, log2_guess: float | None, pool: Pool | ExecutorPool
    ) -> tuple[int, bool]:
        """The count without the problem's factor, and whether it is exact."""
        t, thresh = self._parameters.rounds, self._parameters.thresh
        width = len(problem.support())
        run: Any = partial(run_searches, problem, pool, self._monitor)

        def count_below(limit: int) -> int | None:
            [(level, size)] = run([(streams.LISTING, log_sat_search(limit, 0))])
            return None if level else int(size)

        if log2_guess is None:
            [log2_guess] = run([(0, gallop(width))])
            may_list = False
        else:
            may_list = log2_guess <= math.log2(t * thresh)
        # Listing every model may take fewer SAT calls than the rounds would. It can only replace
        # an estimate by the truth.
        if may_list and (number := count_below(3 * t * thresh)) is not None:
            return number, True
        if log2_guess < 0:
            return 0, True
        estimates = Estimates(self._parameters, log2_guess, problem.factor, self._monitor)
        median, is_exact = approxmc6(thresh, estimates.rnd, t, estimates, run)

        # Moving an estimate towards the true count keeps it in tolerance. The count is at most
        # the number of assignments, and a fractional median is rounded up only once that many
        # models have been seen.
        number = min(-(-median // estimates.scale), 1 << width)
        if number * estimates.scale > median and (fewer := count_below(number)) is not None:
            return fewer, True
        return number, is_exact

    def _new_pool(self, worker: NewWorker) -> Pool | ExecutorPool:
        if self._executor is None:
            return Pool(worker, self._monitor)
        from fastmc._parallel.executors import ExecutorPool

        return ExecutorPool(worker, self._monitor, self._executor, self._parameters.rounds)

    def _densities(self, problem: Problem) -> Sequence[int]:
        if not self._parameters.sparse:
            return ()
        from fastmc.parameters._densities import sparse_densities
        from fastmc.parameters._flexmc import SPARSE_RHO

        # The proof looks only at levels whose mean is below 4 a_L thresh.
        capacity = 4 * (1 + self._parameters.epsilon) * self._parameters.rnd
        width = len(problem.support())
        return sparse_densities(width, capacity, SPARSE_RHO, self._monitor.checkpoint)


class PlainHashingEngine(HashingEngine):
    """Hashes the problem as it stands, in its first turn."""

    def advance(self, problem: Problem, steps: int) -> Answer:
        return self.run(problem, None)
