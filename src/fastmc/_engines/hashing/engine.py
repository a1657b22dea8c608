"""Algorithm 1: run the rounds and take their median."""

from __future__ import annotations

import math

from fastmc._counting.workers import LocalWorkers
from fastmc._engines.hashing.estimates import Estimates
from fastmc._engines.hashing.rounds import Rounds
from fastmc._engines.hashing.worker import Desk
from fastmc._engines.monitor import Monitor
from fastmc._model.problem import Problem
from fastmc.parameters import Parameters

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from fastmc._counting.workers import Workers
    from fastmc._schedule import Plan

_ENUMERATION_ROUND = 2**63


def count_by_hashing(
    problem: Problem, log2_guess: float | None, plan: Plan, monitor: Monitor
) -> tuple[int, bool]:
    """The count, and whether it is exact."""
    monitor.factor = problem.factor
    monitor.estimates = Estimates(plan.parameters)
    monitor.enter("counting")
    desk = Desk(problem, plan.seed, _densities(problem, plan.parameters, monitor))
    workers: Workers
    if plan.executor is None:
        workers = LocalWorkers(desk, plan.jobs, monitor)
    else:
        from fastmc._parallel.executors import ExecutorWorkers

        workers = ExecutorWorkers(desk, plan.executor, plan.jobs, plan.parameters.rounds, monitor)
    try:
        number, is_exact = _hash(problem, log2_guess, plan, workers, monitor)
    finally:
        workers.close()
    return number * problem.factor, is_exact


def _hash(
    problem: Problem, log2_guess: float | None, plan: Plan, workers: Workers, monitor: Monitor
) -> tuple[int, bool]:
    """The count without the problem's factor, and whether it is exact."""
    rounds, thresh = plan.parameters.rounds, plan.parameters.thresh

    def count_below(limit: int) -> int | None:
        """The exact count if it is less than `limit`."""
        [(_, level, size)] = Rounds([_ENUMERATION_ROUND], limit, problem, 0, workers, monitor)
        return None if level else size

    # Listing every model may take fewer SAT calls than the rounds would. It can only replace an
    # estimate by the truth.
    few_models = log2_guess is not None and log2_guess <= math.log2(rounds * thresh)
    if few_models and (number := count_below(3 * rounds * thresh)) is not None:
        return number, True

    estimates = monitor.estimates
    median = None
    for _, level, size in Rounds(range(rounds), thresh, problem, log2_guess, workers, monitor):
        # The paper checks level 0 first. A round gets there just when that check would succeed.
        if level == 0:
            return size, True
        estimates.add(level, size)
        monitor.publish()
        if (median := estimates.median()) is not None:
            break
    assert median is not None

    # Moving an estimate towards the true count keeps it in tolerance. The count is at most
    # the number of assignments, and a fractional median is rounded up only once that many models
    # have been seen.
    number = min(-(-median // estimates.scale), 1 << len(problem.support()))
    if number * estimates.scale > median and (fewer := count_below(number)) is not None:
        return fewer, True
    return number, False


def _densities(problem: Problem, parameters: Parameters, monitor: Monitor) -> Sequence[int]:
    if not parameters.sparse:
        return ()
    from fastmc.parameters._densities import sparse_densities
    from fastmc.parameters._flexmc import SPARSE_RHO

    # The proof looks only at levels whose mean is below 4 a_L thresh.
    capacity = 4 * (1 + parameters.epsilon) * parameters.rnd
    return sparse_densities(len(problem.support()), capacity, SPARSE_RHO, monitor.checkpoint)
