"""Probes a trial hash, and runs FlexMC once a turn's budget would pay for the rounds."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import closing
from functools import partial

from fastmc import _streams as streams
from fastmc import _tuning as tuned
from fastmc._core import gallop, log_sat_search
from fastmc._engines.contract import GAINING, Answer, Budget, Engine, Facts, Plan, Turn, answer_of
from fastmc._engines.hashing.estimates import Estimates
from fastmc._engines.hashing.flexmc import approxmc6
from fastmc._engines.hashing.rounds import run_searches
from fastmc._engines.hashing.trial import Trial
from fastmc._engines.hashing.worker import CellWorker
from fastmc._engines.monitor import Monitor
from fastmc._model.errors import OptionError
from fastmc._model.hints import Any, Count
from fastmc._model.problem import NO_MODELS, Problem
from fastmc._model.record import replace
from fastmc._model.result import EXACT, Guarantee
from fastmc._parallel.pool import Pool
from fastmc._simplify.pipeline import compress
from fastmc.parameters import Parameters

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._parallel.executors import ExecutorPool
    from fastmc._parallel.workers import NewWorker

_HOW = "Method {method}, seed {seed}: rounds {rounds}, thresh {thresh}, SAT calls {sat_calls}"


class HashingEngine(Engine):
    """With nothing to simplify and no rival, it hashes the problem as it stands, with no trial."""

    _parameters: Parameters

    def __init__(self, plan: Plan, monitor: Monitor) -> None:
        super().__init__(plan, monitor)
        if plan.cannot_hash and plan.engine != "auto":
            raise OptionError(f"hashing cannot be used: {plan.cannot_hash}")
        if plan.cannot_hash:
            monitor.warn(f"hashing is left out, since {plan.cannot_hash}")
        elif plan.parameters:
            self._parameters = plan.parameters
        self._guarantee = Guarantee(
            by="hashing", epsilon=plan.epsilon, of_counts=_HOW, of_samples="by hashing"
        )
        self._given = self._tried = NO_MODELS
        self._form: Problem | None = None  # the given problem without weights
        self._trial: Trial | None = None
        self._pool: Pool | ExecutorPool | None = None
        self._factor: Count = 0

    def advance(self, problem: Problem, budget: Budget, known: Facts) -> Turn:
        if problem != self._given and not self._plan.cannot_hash:
            self._given, self._form = problem, self._without_weights(problem)
        if self._form is None:
            return Turn(left=problem)
        if not self._plan.simplify and self._plan.exact_seconds is None:
            return Turn(left=problem, needs=0)
        if self._trial is None or self._form != self._tried:
            if budget.steps < tuned.HASHING_START * self._form.size:
                return Turn(left=problem)
            self._tried, form = self._form, compress(self._form, self._monitor.checkpoint)
            if form.solved:
                return self._answered(answer_of(form))
            self._trial = Trial(form, self._monitor, known, self._trial)
        facts, work = self._trial.advance(int(budget.share(budget.steps, GAINING)))
        guess = self._trial.log2_guess
        needs = math.inf if guess is None else 0 if guess < 0 else self._cost(self._trial)
        return Turn(left=problem, facts=facts, work=work, needs=needs)

    def complete(self, seed: int, steps: int) -> Turn:
        assert self._form
        form, guess = (
            (self._trial.problem, self._trial.log2_guess) if self._trial else (self._form, None)
        )
        self._trial = None  # Frees its solver.
        return self._answered(self._run(form, guess, seed))

    def _without_weights(self, problem: Problem) -> Problem | None:
        if not problem.weights:
            return problem
        from fastmc._engines.hashing.chains import without_weights

        has_rivals = self._plan.engine == "auto" and self._plan.simplify
        most_bits = tuned.MOST_CHAIN_BITS if has_rivals else math.inf
        return without_weights(problem, self._plan.rounding, most_bits, self._monitor.checkpoint)

    def _answered(self, found: Answer) -> Turn:
        if self._given.weights and found.count:  # They were rounded.
            found = replace(found, guarantee=self._guarantee)
        return Turn(left=self._given, answer=found)

    def _run(self, problem: Problem, log2_guess: float | None, seed: int) -> Answer:
        number, is_exact = self._count_on_a_pool(problem, log2_guess, seed)
        return Answer(
            count=number * problem.factor, guarantee=EXACT if is_exact else self._guarantee
        )

    def poll(self) -> None:
        if self._pool and self._pool.local:
            self._monitor.proved_at_least(self._pool.local.models_seen * self._factor)

    def _cost(self, trial: Trial) -> int:
        return self._parameters.rounds * trial.round_steps(self._parameters.thresh)

    def _count_on_a_pool(
        self, problem: Problem, log2_guess: float | None, seed: int
    ) -> tuple[int, bool]:
        self._pool = self._new_pool(partial(CellWorker, problem, seed, self._densities(problem)))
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
        if self._plan.executor is None:
            return Pool(worker, self._monitor)
        from fastmc._parallel.executors import ExecutorPool

        return ExecutorPool(worker, self._monitor, self._plan.executor, self._parameters.rounds)

    def _densities(self, problem: Problem) -> Sequence[int]:
        if not self._parameters.sparse:
            return ()
        from fastmc.parameters._densities import sparse_densities
        from fastmc.parameters._flexmc import SPARSE_RHO

        # The proof looks only at levels whose mean is below 4 a_L thresh.
        capacity = 4 * (1 + self._parameters.epsilon) * self._parameters.rnd
        width = len(problem.support())
        return sparse_densities(width, capacity, SPARSE_RHO, self._monitor.checkpoint)
