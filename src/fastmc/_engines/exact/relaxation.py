"""A formula with more models than the problem's, which a sweep can count and draw from.

It has the same support, and some of the constraints over the support alone. So each counted
assignment of the problem is one of its models, with the same weight.
"""

from __future__ import annotations

import heapq
import math
from array import array
from contextlib import suppress

from fastmc import _tuning as tuned
from fastmc._engines.circuit import Circuit
from fastmc._engines.exact.counter import arithmetic_for
from fastmc._engines.exact.recorder import Recorder
from fastmc._engines.exact.sweep import Sweep
from fastmc._model.hints import Any, Checkpoint
from fastmc._model.literals import rename_variables, split_clauses
from fastmc._model.loops import watched
from fastmc._model.problem import SUPPORT, Problem
from fastmc._model.record import replace

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._model.linear import Linear


def relax(
    problem: Problem, window: int, steps: int, checkpoint: Checkpoint
) -> tuple[tuple[Any, Circuit] | None, int]:
    """The count and the circuit of the clauses that fit a window of so many variables.

    They are None if that takes more than about `steps`. Also returns the steps that it took.
    """
    order, clauses = _slide_window(problem, window, checkpoint)
    names = array("i", [0]) * len(problem.roles)
    for name, variable in enumerate(order, 1):
        names[variable] = name
    flat = rename_variables(array("i", [x for clause in clauses for x in (*clause, 0)]), names)
    form = replace(problem.restricted_to(order, flat, []), origin=array("i", [0, *order]))
    recorder = Recorder(form, arithmetic_for(form, checkpoint), tuned.RELAXATION_BYTES)
    sweep = Sweep(
        flat, array("i", range(1, len(order) + 1)), recorder, tuned.RELAXATION_BYTES, checkpoint
    )
    return _swept(sweep, steps), 2 * sweep.steps + tuned.RELAXING_START * problem.size


def relax_to_a_constraint(
    problem: Problem, steps: int, checkpoint: Checkpoint
) -> tuple[tuple[Any, Circuit] | None, int]:
    """The same for the linear constraint that looks the tightest. If none suits, no step."""
    from fastmc._engines.exact.linear_sweep import MOST_TOTAL, linear_sweep

    suitable = [
        each
        for each in watched(problem.linear, checkpoint)
        if each.total <= MOST_TOTAL and all(problem.roles[v] == SUPPORT for v in each.variables)
    ]
    if not suitable:
        return None, 0
    tightest = max(watched(suitable, checkpoint), key=lambda each: _tightness(each, problem))
    support = problem.support()
    names = {variable: name for name, variable in enumerate(support, 1)}
    form = problem.restricted_to(support, array("i"), [], [tightest.renamed(names.__getitem__)])
    form = replace(form, origin=array("i", [0, *support]))
    recorder = Recorder(form, arithmetic_for(form, checkpoint), tuned.RELAXATION_BYTES)
    sweep, _ = linear_sweep(form, recorder, tuned.RELAXATION_BYTES, checkpoint)
    return _swept(sweep, steps), 2 * sweep.steps + 1


def _tightness(constraint: Linear, problem: Problem) -> float:
    """About minus the logarithm of its chance, if its sum were normal."""
    mean = variance = 0.0
    for a, literal in constraint.terms:
        chance = 0.5
        if pair := problem.weights.get(abs(literal)):
            from fastmc._model.real import as_real

            chance = as_real(pair[literal < 0]) / (as_real(pair[0]) + as_real(pair[1]))
        mean, variance = mean + a * chance, variance + a * a * chance * (1 - chance)
    gap = max(constraint.low - mean, mean - constraint.high, 0)
    spread = math.sqrt(variance) + 0.1
    width = (constraint.high - constraint.low + 1) / spread
    return (gap / spread) ** 2 / 2 - math.log(min(width, 1))


def _swept(sweep: Sweep, steps: int) -> tuple[Any, Circuit] | None:
    outcome = None
    with suppress(MemoryError):
        while not outcome and sweep.steps <= steps and sweep.steps_ahead() <= 4 * steps:
            outcome = sweep.advance(0)
    return outcome


def _slide_window(
    problem: Problem, size: int, checkpoint: Checkpoint
) -> tuple[list[int], list[list[int]]]:
    """An order of the support, and the clauses that come to lie within the window.

    The variable that comes nearest to completing clauses enters. The one with the least left to
    complete goes, for good.
    """
    clauses = [
        clause
        for clause in watched(split_clauses(problem.clauses), checkpoint)
        if len(clause) <= size and all(problem.roles[abs(x)] == SUPPORT for x in clause)
    ]
    holders: dict[int, list[int]] = {variable: [] for variable in problem.support()}
    for number, clause in watched(enumerate(clauses), checkpoint):
        for literal in clause:
            holders[abs(literal)].append(number)
    missing = [len(clause) for clause in clauses]  # 0 once a clause is complete, or lost
    worth = dict.fromkeys(holders, 0.0)
    order: dict[int, None] = {}
    queue: list[tuple[float, int]] = []

    def set_missing(number: int, now: int) -> None:
        clause, before, missing[number] = clauses[number], missing[number], now
        change = (now and 0.2**now) - (before and 0.2**before)
        for variable in map(abs, clause):
            worth[variable] += change / 2 ** len(clause)
            if variable not in order:
                heapq.heappush(queue, (-worth[variable], variable))

    queue += [(0.0, variable) for variable in holders]
    for number, clause in watched(enumerate(clauses), checkpoint):
        missing[number] = 0
        set_missing(number, len(clause))
    window: list[int] = []
    kept = []
    while len(order) < len(holders):
        score, variable = heapq.heappop(queue)
        if variable in order or -score != worth[variable]:
            continue
        checkpoint()
        order[variable] = None
        window.append(variable)
        for number in holders[variable]:
            if missing[number]:
                set_missing(number, missing[number] - 1)
                kept += [] if missing[number] else [clauses[number]]
        if len(window) >= size:
            window.remove(leaving := min(window, key=worth.__getitem__))
            for number in holders[leaving]:
                if missing[number]:
                    set_missing(number, 0)
    return list(order), kept
