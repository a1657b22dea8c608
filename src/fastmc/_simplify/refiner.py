"""The steps that need a solver, a budget at a time and on every core."""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Iterable, Mapping

from fastmc import _tuning as tuned
from fastmc._model.problem import DEFINED, NO_MODELS, OPEN_WEIGHT, SUPPORT, Problem
from fastmc._model.record import replace
from fastmc._parallel.calls import call_each
from fastmc._parallel.limits import Limits
from fastmc._simplify.backbone import BackboneSearch, find_backbone
from fastmc._simplify.chunks import chunks_of
from fastmc._simplify.clausal import as_clauses
from fastmc._simplify.pipeline import simplify, tidy, with_compressed
from fastmc._simplify.support import SupportTests, support_origins

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._simplify.backbone import Outcome


class Refiner:
    """It remembers what it has found by the variables' origins, which outlast renumbering."""

    def __init__(self, limits: Limits, cores: int = 1) -> None:
        self._limits, self._cores = limits, max(cores - 1, 1)  # One is the trial's.
        self.model: dict[int, bool] = {}
        self.compressed: tuple[Problem, Problem] | None = None
        self._varying: set[int] = set()
        self._search: tuple[BackboneSearch, array[int]] | None = None  # with its origins
        self.is_in_first_search = True
        self.work: Counter[str] = Counter()
        self.tests = SupportTests(limits, cores, self.work)

    def adopt_model(self, values: Mapping[int, bool]) -> bool:
        """Take part of a model, by origin, if no model has been found here. Says if it was new."""
        is_new = bool(values) and not self.model
        if is_new:
            self.model = dict(values)
        return is_new

    def refine(self, problem: Problem, steps: int) -> Problem:
        checkpoint = self._limits.checkpoint
        share = tuned.BACKBONE_FIRST_SHARE if self.is_in_first_search else 1 / 3
        smaller = self.add_backbone(problem, int(share * steps))
        if smaller is not problem:
            problem = simplify(smaller, checkpoint)
            if problem.roles.count(SUPPORT) > smaller.roles.count(SUPPORT):
                problem = tidy(smaller, checkpoint)
            if not support_origins(problem) <= support_origins(smaller):
                self.tests.start_again()
        # A circuit keeps every counted variable, defined or not.
        if self.is_in_first_search or _is_traced_whole(problem):
            return problem
        smaller = self.shrink_support(problem, steps)
        return problem if smaller is problem else tidy(smaller, checkpoint)

    def add_backbone(self, problem: Problem, steps: int) -> Problem:
        findings: Iterable[Outcome]
        if self.is_in_first_search:
            origin, findings = self._go_on_searching(problem, steps)
        else:
            origin, findings = problem.origin, self._search_in_chunks(problem, steps)
        # What holds in an earlier form of the problem holds in this one.
        values: dict[int, bool] = {}
        for found, work in findings:
            self.work.update(work)
            if found is None:
                return NO_MODELS
            model, always, varying = ([x for x in xs if abs(x) < len(origin)] for xs in found)
            self.model.update((origin[abs(literal)], literal > 0) for literal in model)
            self._varying.update(origin[variable] for variable in varying)
            values.update((origin[abs(literal)], literal > 0) for literal in always)
        added = array("i", [x for unit in _literals(values, problem.origin) for x in (unit, 0)])
        return replace(problem, clauses=problem.clauses + added) if added else problem

    def _go_on_searching(self, problem: Problem, steps: int) -> tuple[array[int], list[Outcome]]:
        if self._search is None:
            checkpoint = self._limits.checkpoint
            search = BackboneSearch(
                as_clauses(problem, checkpoint), self._candidates(problem), checkpoint
            )
            self._search = search, problem.origin
        search, origin = self._search
        found = search.advance([] if search.model_steps else _literals(self.model, origin), steps)
        allowed = tuned.BACKBONE_FIRST_STEPS + tuned.BACKBONE_MODELS_WORTH * (
            search.model_steps or search.steps
        )
        if search.is_done or search.is_in_vain or search.steps > allowed:
            self._search, self.is_in_first_search = None, False
        return origin, [found]

    def _search_in_chunks(self, problem: Problem, steps: int) -> Iterable[Outcome]:
        if not (candidates := self._candidates(problem)):
            return []
        hint = _literals(self.model, problem.origin)
        calls = [(hint, *chunk) for chunk in chunks_of(candidates, steps, self._cores)]
        return call_each(
            find_backbone, as_clauses(problem, self._limits.checkpoint), calls, self._limits
        )

    def _candidates(self, problem: Problem) -> list[int]:
        unknown = [v for v, name in enumerate(problem.origin) if v and name not in self._varying]
        return sorted(unknown, key=lambda variable: problem.roles[variable] != SUPPORT)

    def shrink_support(self, problem: Problem, steps: int) -> Problem:
        if self.tests.needed >= support_origins(problem):
            return problem
        # Elimination keeps the support's assignments, so a proof holds for the problem too. Each
        # support variable of the form is one of the problem's, or is equivalent to one that stays.
        bare = replace(problem, trail=None)
        _, form = self.compressed = with_compressed(bare, self.compressed, self._limits.checkpoint)
        fixed = self.tests.fixed_origins(form, steps)
        roles = bytes(
            min(role, DEFINED) if name in fixed else role
            for role, name in zip(problem.roles, problem.origin, strict=True)
        )
        is_same = roles == problem.roles
        self.tests.needed.update(set(problem.origin).difference(form.origin))
        return problem if is_same else replace(problem, roles=roles)


def _is_traced_whole(problem: Problem) -> bool:
    return len(problem.weights) == problem.num_vars and problem.weights.get(1) == OPEN_WEIGHT


def _literals(values: dict[int, bool], origin: array[int]) -> list[int]:
    return [v if values[name] else -v for v, name in enumerate(origin) if name in values]
