"""The steps that need a solver, a budget at a time and on every core.

The candidates are cut into chunks by the budget alone, and each chunk has its own solver and its
own share of the steps. So the result is the same on any number of cores.
"""

from __future__ import annotations

import math
from array import array

from fastmc._model.literals import occurrence_counts
from fastmc._model.problem import DEFINED, NO_MODELS, SUPPORT, Problem
from fastmc._model.record import replace
from fastmc._parallel.calls import call_each
from fastmc._parallel.limits import Limits
from fastmc._simplify.backbone import find_backbone
from fastmc._simplify.padoa import find_definitions
from fastmc._simplify.parity import without_xors
from fastmc._simplify.pipeline import simplify, tidy

# A chunk costs a solver's set-up and shares no learnt clause. So their number grows only with the
# root of the budget.
_CHUNK_STEPS = 20_000_000


class Refiner:
    """It remembers what it has found by the variables' origins, which outlast renumbering."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._model: dict[int, bool] = {}
        self._varying: set[int] = set()
        self._needed: set[int] = set()

    def adopt_model(self, values: dict[int, bool]) -> bool:
        """Take part of a model, by origin, if no model has been found here. Says if it was new."""
        is_new = bool(values) and not self._model
        if is_new:
            self._model = dict(values)
        return is_new

    def refine(self, problem: Problem, steps: int) -> Problem:
        checkpoint = self._limits.checkpoint
        smaller = self.add_backbone(problem, steps // 3)
        if smaller is not problem:
            problem = simplify(smaller, checkpoint)
            if problem.roles.count(SUPPORT) > smaller.roles.count(SUPPORT):
                problem = tidy(smaller, checkpoint)
            self._needed.clear()
        smaller = self.shrink_support(problem, steps)
        return problem if smaller is problem else tidy(smaller, checkpoint)

    def add_backbone(self, problem: Problem, steps: int) -> Problem:
        origin, variables = problem.origin, range(1, problem.num_vars + 1)
        candidates = [v for v in variables if origin[v] not in self._varying]
        if not candidates:
            return problem
        candidates.sort(key=lambda variable: problem.roles[variable] != SUPPORT)
        model = [v if self._model[origin[v]] else -v for v in variables if origin[v] in self._model]
        chunks = _chunks(candidates, steps if self._model else 0)
        calls = [(model, chunk, steps // len(chunks)) for chunk in chunks]
        units: set[int] = set()
        for outcome in call_each(find_backbone, without_xors(problem), calls, self._limits):
            if outcome is None:
                return NO_MODELS
            model, always, varying = ([x for x in xs if abs(x) < len(origin)] for xs in outcome)
            self._model.update((origin[abs(literal)], literal > 0) for literal in model)
            self._varying.update(origin[variable] for variable in varying)
            units.update(always)
        if not units:
            return problem
        added = array("i", [item for literal in sorted(units) for item in (literal, 0)])
        return replace(problem, clauses=problem.clauses + added)

    def shrink_support(self, problem: Problem, steps: int) -> Problem:
        """Test the support's variables, rarest first."""
        origin = problem.origin
        candidates = [v for v in problem.support() if origin[v] not in self._needed]
        if not candidates:
            return problem
        occurrences = occurrence_counts(problem.clauses, problem.num_vars)
        candidates.sort(key=lambda v: (occurrences[v], -v))
        chunks = _chunks(candidates, steps)
        calls = [
            (chunk, sorted(set(candidates) - set(chunk)), steps // len(chunks)) for chunk in chunks
        ]
        roles = bytearray(problem.roles)
        for needed, fixed in call_each(
            find_definitions, without_xors(problem), calls, self._limits
        ):
            self._needed.update(origin[variable] for variable in needed)
            # A variable leaves only if all that its proof used is still in the support.
            for variable, used in fixed.items():
                if all(roles[other] == SUPPORT for other in used):
                    roles[variable] = DEFINED
        return problem if roles == problem.roles else replace(problem, roles=bytes(roles))


def _chunks(items: list[int], steps: int) -> list[list[int]]:
    number = min(1 << (max(1, math.isqrt(steps // _CHUNK_STEPS)).bit_length() - 1), len(items))
    return [items[len(items) * i // number : len(items) * (i + 1) // number] for i in range(number)]
