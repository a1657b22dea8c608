"""The hashing of one problem to its end, by the method that the parameters name."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import closing
from functools import partial

from fastmc import _streams as streams
from fastmc import _tuning as tuned
from fastmc._core import gallop
from fastmc._engines import bounds
from fastmc._engines.contract import Plan
from fastmc._engines.hashing.bounding import Reporter
from fastmc._engines.hashing.cells import Hashes
from fastmc._engines.hashing.estimates import Estimates
from fastmc._engines.hashing.evidence import Evidence
from fastmc._engines.hashing.flexmc import approxmc6
from fastmc._engines.hashing.rounds import run_searches
from fastmc._engines.hashing.sequential import count_sequentially
from fastmc._engines.hashing.solvers import TREE, Solvers
from fastmc._engines.hashing.worker import CellWorker, Reply
from fastmc._engines.monitor import Monitor
from fastmc._model.hints import Any
from fastmc._parallel.pool import Pool
from fastmc.parameters import Parameters
from fastmc.parameters._sequential import FALLBACK_SHARE


class Counting:
    def __init__(
        self, solvers: Solvers, parameters: Parameters, plan: Plan, seed: int, monitor: Monitor
    ) -> None:
        self._problem, self._parameters, self._cores = solvers.problem, parameters, plan.cores
        self._monitor = monitor
        listener = Monitor() if plan.samples else monitor  # A sampler keeps no true factor.
        self._reporter = Reporter(self._problem, plan.delta, plan.rounding, listener)
        self._width = len(self._problem.support())
        self._models = monitor.level = 0
        self._does_tree_lead = solvers.leader == TREE
        densities = self._densities()
        self._hashes = Hashes(self._problem.support(), seed, densities, monitor.checkpoint)
        worker = partial(CellWorker, solvers, plan.executor is not None, seed, densities)
        self._pool: Any = Pool(worker, monitor)
        if plan.executor is not None:
            from fastmc._parallel.executors import ExecutorPool

            self._pool = ExecutorPool(worker, monitor, plan.executor, parameters.rounds)

    def count(self, log2_guess: float | None, most_listed: int) -> tuple[int, bool]:
        """The count without the problem's factor, and whether it is exact.

        Listing up to `most_listed` models first can only replace an estimate by the truth.
        """
        with closing(self._pool):
            if log2_guess is None:
                [log2_guess] = self._run([(0, gallop(self._width))])
            assert log2_guess is not None
            if log2_guess < 0:
                return 0, True
            if most_listed and (number := self._count_below(most_listed)) is not None:
                return number, True
            log2_guess = max(log2_guess, math.log2(most_listed or 1))
            self._models, parameters = 0, self._parameters
            if parameters.method == "sequential":
                found = count_sequentially(
                    parameters, self._cores, log2_guess, self._run, self._on_cell
                )
                if found:  # The count is at most the number of assignments.
                    return min(found[0], 1 << self._width), found[1]
                from fastmc.parameters._flexmc import flexmc
                from fastmc.parameters._objectives import calls

                parameters = flexmc(parameters.epsilon, parameters.delta * FALLBACK_SHARE, calls)
            return self._take_median(parameters, log2_guess)

    def poll(self) -> None:
        if self._pool.local and (news := self._pool.local.news()):
            self._on_reply(news)

    def _take_median(self, parameters: Parameters, log2_guess: float) -> tuple[int, bool]:
        early = tuned.TREE_LEVELS_EARLY * self._does_tree_lead
        estimates = Estimates(parameters, log2_guess - early)
        thresh, t = parameters.thresh, parameters.rounds
        median, is_exact = approxmc6(
            thresh, t, estimates, self._run, partial(self._on_round, estimates)
        )

        # Moving an estimate towards the true count keeps it in tolerance. The count is at most
        # the number of assignments, and a fractional median is rounded up only once that many
        # models have been seen.
        number = min(-(-median // estimates.scale), 1 << self._width)
        if number * estimates.scale > median and (fewer := self._count_below(number)) is not None:
            return fewer, True
        return number, is_exact

    def _run(self, searches: Any) -> Any:
        return run_searches(self._hashes, self._pool, self._on_reply, searches)

    def _count_below(self, limit: int) -> int | None:
        def search() -> Any:
            return (yield 0, False, limit)

        [size] = self._run([(streams.LISTING, search())])
        return int(size) if size < limit else None

    def _on_reply(self, reply: Reply) -> None:
        monitor, number = self._monitor, reply.task.number
        monitor.level, self._does_tree_lead = reply.task.query[0], reply.leader == TREE
        monitor.sat_calls += reply.sat_calls
        monitor.proved_at_least(reply.models_seen * self._problem.factor)
        if number != streams.LISTING:
            self._models += reply.sat_calls
            monitor.reached(self._models / (self._parameters.rounds * self._parameters.thresh + 1))
        if number == 0:
            self._reporter.report_sighting(reply.sighted)

    def _on_round(self, estimates: Estimates) -> None:
        estimates.fill = tuned.TREE_FILL if self._does_tree_lead else tuned.FILL
        self._monitor.rounds_done = len(estimates.cells)
        is_main = self._parameters.method != "sequential"
        if is_main and (span := estimates.bounds(bounds.ANSWERING * self._parameters.delta)):
            self._reporter.report(*span, estimates.scale, self._parameters.epsilon)
        self._monitor.publish()

    def _on_cell(self, evidence: Evidence) -> None:
        monitor = self._monitor
        monitor.rounds_done = len(evidence.guesses) - 1
        monitor.rounds = max(monitor.rounds, monitor.rounds_done + 1)
        self._reporter.report_evidence(evidence, bounds.ANSWERING)
        monitor.publish()

    def _densities(self) -> Sequence[int]:
        if not self._parameters.sparse:
            return ()
        from fastmc.parameters._densities import sparse_densities
        from fastmc.parameters._flexmc import SPARSE_RHO

        # The proof looks only at levels whose mean is below 4 a_L thresh.
        capacity = 4 * (1 + self._parameters.epsilon) * self._parameters.rnd
        return sparse_densities(self._width, capacity, SPARSE_RHO, self._monitor.checkpoint)
