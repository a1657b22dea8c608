"""The road of a problem that is a DNF: exactly by its complement, or by Karp and Luby's draws.

The complement is a CNF over the same variables, which falls into parts where the DNF's one long
clause would hold them together. Its budget counts steps, so the choice does not see the seed.
"""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable
from contextlib import suppress

from fastmc import _tuning as tuned
from fastmc._engines.contract import Answer, Facts, OutOfTurns, Plan
from fastmc._engines.monitor import Aside, Monitor
from fastmc._model.digits import product
from fastmc._model.errors import MemoryLimitError
from fastmc._model.hints import Any
from fastmc._model.literals import has_empty_clause, rename_variables
from fastmc._model.loops import watched
from fastmc._model.problem import Problem
from fastmc._model.record import replace

Schedule = Callable[[Problem, Plan, Monitor, Facts], Answer]


def answer_dnf(
    problem: Problem, terms: array[int], plan: Plan, monitor: Monitor, run: Schedule
) -> Answer | None:
    """None if the usual road suits it better."""
    if plan.engine == "exact" or not terms or has_empty_clause(terms):
        exact = replace(plan, engine="exact")
        return None if plan.samples else _by_the_complement(problem, terms, exact, monitor, run)
    if plan.engine == "auto" and not plan.samples:
        hits = math.log(2 / plan.delta) / math.log1p(plan.epsilon) ** 2
        steps = max(tuned.DNF_EXACT_STEPS, hits * len(terms) / 8)
        if steps > tuned.DNF_EXACT_START * len(terms):
            with suppress(OutOfTurns, MemoryLimitError):
                exact = replace(plan, engine="exact", most_steps=steps, exact_seconds=None)
                if found := _by_the_complement(problem, terms, exact, monitor, run, jobs=1):
                    return found
    drawing = replace(plan, engine="montecarlo", simplify=False)
    return run(problem, drawing, monitor, Facts(terms=terms))


def _by_the_complement(
    problem: Problem, terms: array[int], plan: Plan, monitor: Monitor, run: Schedule, jobs: int = 0
) -> Answer | None:
    """One job takes the same steps on every run, which a budget needs."""
    support, names = problem.support(), array("i", [0]) * len(problem.roles)
    for name, variable in enumerate(watched(support, monitor.checkpoint), 1):
        names[variable] = -name
    complement = problem.restricted_to(support, rename_variables(terms, names), [])

    def count_with(weights: dict[int, Any]) -> Any:
        sums = [a + b for a, b in watched(weights.values(), monitor.checkpoint)]
        everything = product(sums) << len(support) - len(sums)
        if has_empty_clause(terms):
            return everything
        aside = Aside(monitor, jobs or monitor.jobs)
        return everything - run(replace(complement, weights=weights), plan, aside, Facts()).count

    if not complement.weights or hasattr(problem.factor, "bits"):
        return Answer(count=count_with(complement.weights) * problem.factor)
    from fastmc._model.precision import positive_count

    count = positive_count(complement.weights, count_with, monitor.checkpoint)
    return Answer(count=count * problem.factor) if count else None
