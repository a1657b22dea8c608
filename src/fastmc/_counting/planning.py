"""Decides how much simplification a problem is worth, by trying a hash on it.

The trial hash is a stream of its own, and every budget counts steps or conflicts. So the problem
that comes out depends on the input alone, and the rounds' hashes are independent of it.
"""

from __future__ import annotations

from fastmc._core import Gallop
from fastmc._counting.cells import CellCounter
from fastmc._counting.monitor import Monitor
from fastmc._simplify.problem import NO_MODELS, Problem

_TRIAL_SEED = 0
_TRIAL_ROUND = 2**64 - 1


def trial(problem: Problem, conflicts: int, monitor: Monitor) -> Gallop:
    """Gallop until done, or until a probe needs more than `conflicts`."""
    counter = CellCounter(problem, _TRIAL_SEED, _TRIAL_ROUND, (), monitor.checkpoint)
    gallop = Gallop(len(problem.support()))
    while query := gallop.next_query():
        monitor.sat_calls += 1
        size = counter.count(*query, conflicts)
        if size is None:
            break
        monitor.saw_models(size)
        gallop.record(query, size)
    return gallop


def prepare(problem, parameters, monitor):
    from fastmc._simplify.pipeline import simplify, count_components, Database, without_xors
    problem = simplify(problem, monitor.checkpoint)
    return problem, None
