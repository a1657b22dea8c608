"""Counts a problem's components one by one, and hands back those that are left."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable

from fastmc import _tuning as tuned
from fastmc._engines.contract import Answer, Budget, Engine, Facts, Plan, Turn
from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._engines.exact.counter import PartCounter, arithmetic_for
from fastmc._engines.monitor import Monitor
from fastmc._model.digits import product
from fastmc._model.hints import Any, Checkpoint
from fastmc._model.problem import NO_MODELS, Problem
from fastmc._model.record import replace
from fastmc._simplify.components import join, split
from fastmc._simplify.database import Database


class ExactEngine(Engine):
    """If it runs alone, it uses every core in the end."""

    phase = "counting exactly"
    _counter_kind = PartCounter

    def __init__(self, plan: Plan, monitor: Monitor) -> None:
        super().__init__(plan, monitor)
        megabytes = (
            min(tuned.CACHE_SHARE_OF_LIMIT * (monitor.memory or 0), 2**20) or tuned.CACHE_MEGABYTES
        )
        self._cache_bytes = int(megabytes * 2**20)
        self._arithmetic: Callable[[Problem, Checkpoint], Arithmetic] = arithmetic_for
        self._given = self._counted = NO_MODELS  # the latest problem, and the form being counted
        self._counters: list[PartCounter] = []
        self._is_narrowed = False  # Then the other engines keep the form that they have.

    def advance(self, problem: Problem, budget: Budget, known: Facts) -> Turn:
        if problem != self._given:
            self._take(problem)
        for counter in [each for each in self._counters if each.is_due_for_narrowing()]:
            self._narrow(counter)
        counts, unfinished, steps, spent, work = [], [], budget.steps, 0, Counter[str]()
        for number, counter in enumerate(self._counters):
            share = int(budget.share(steps // (len(self._counters) - number), counter.outlook))
            before = counter.steps
            if not before and counter.part.size < tuned.SMALL_PART:  # There may be thousands.
                share = max(share, 10 * tuned.EXACT_START * counter.part.size)
            is_due = before or counter.part.linear or share >= tuned.EXACT_START * counter.part.size
            count = self._count(counter, share, work) if is_due else None
            spent += counter.steps - before
            steps = max(steps - (counter.steps - before), steps // 4)
            if count is None:
                unfinished.append(counter)
            else:
                counts.append(count)
        factor = self._counted.factor * product(counts)
        work["steps"] = spent
        if not unfinished or not factor:
            found = Answer(count=factor, trail=self._counted.trail)
            return Turn(left=problem, answer=found, work=work)
        if counts:
            self._counters = unfinished
            rest = join([counter.part for counter in unfinished], factor)
            self._counted = replace(rest, trail=self._counted.trail)
            self._given = self._given if self._is_narrowed else self._counted
        ahead = sum(each.branching_ahead() for each in unfinished) + 1
        facts = Facts(search_ahead=ahead) if self._plan.engine == "exact" else Facts()
        return Turn(left=self._given, facts=facts, work=work)

    def poll(self) -> Answer | None:
        """Tell the monitor how many models the finished branches hold, and hear the helpers."""
        searches = [counter.search for counter in self._counters]
        bounds = [search.method.lower_bound() if search else 0 for search in searches]
        self._monitor.proved_at_least(self._counted.factor * product(bounds))
        self._monitor.searched = min((s.fraction_done() for s in searches if s), default=0)
        teams = [team for counter in self._counters if (team := counter.team)]
        for team in teams:
            team.exchange()
        self.busy_cores = sum(len(team.helpers) for team in teams)
        if (
            len(self._counters) == 1
            and (count := self._counters[0].count_of_the_team()) is not None
        ):
            return Answer(count=self._counted.factor * count, trail=self._counted.trail)
        return None

    def _take(self, problem: Problem) -> None:
        self._given = problem
        # The kernels need clauses with no repeated variable.
        problem = Database(problem, self._monitor.checkpoint).export()
        parts, old = split(problem) if problem.num_vars else [], self._counters
        if len(parts) == len(old) == 1 and parts[0].size > tuned.RESTART_SIZE * old[0].part.size:
            return
        known = {counter.part.origin.tobytes(): counter for counter in old}
        # Most parts are soon done, and only the hard ones fill their caches.
        cache_bytes = self._cache_bytes // min(len(parts) or 1, 4)
        counters = []
        for part in parts:
            counter = known.get(part.origin.tobytes())
            if counter is None or counter.part != part:
                counter = self._counter_for(part, cache_bytes)
            counters.append(counter)
        # All at once: a poll in between would take the factor for a lower bound on the count.
        self._counted, self._counters, self._is_narrowed = problem, counters, False
        for counter in set(old).difference(counters):
            counter.close()

    def _counter_for(self, part: Problem, cache_bytes: int) -> PartCounter:
        details = self._arithmetic, cache_bytes, self._monitor.checkpoint
        if not part.linear:
            return self._counter_kind(part, *details)
        from fastmc._engines.exact.linear_counter import LinearCounter

        return LinearCounter(part, *details)

    def _narrow(self, counter: PartCounter) -> None:
        from fastmc._engines.exact.narrowing import narrower

        part, checkpoint = (
            replace(counter.part, trail=self._counted.trail),
            self._monitor.checkpoint,
        )
        found, was_cut_short = narrower(
            part, int(tuned.NARROWING_SHARE * counter.steps), checkpoint
        )
        counter.narrow_at = tuned.NARROWING_GAP * counter.steps if was_cut_short else math.inf
        if found is None:
            return
        counter.close()
        parts = split(found) if found.num_vars else []
        new = [self._counter_for(each, counter.cache_bytes) for each in parts]
        for each in new:
            each.narrow_at = counter.narrow_at
        self._counters.remove(counter)
        self._counters += new
        factor = self._counted.factor * found.factor
        trail = found.trail if found.factor else part.trail
        self._counted = replace(self._counted, factor=factor, trail=trail)
        self._is_narrowed = True

    def _count(self, counter: PartCounter, steps: int, work: Counter[str]) -> Any:
        # How a shared search goes depends on the clock, so no other engine may wait on its steps.
        may_share = self._plan.engine == "exact" and self._monitor.jobs > 1
        if may_share and counter.steps + steps >= tuned.SHARE_FROM_STEPS:
            are_taken = any(each.team for each in self._counters if each is not counter)
            counter.use_jobs(1 if are_taken else self._monitor.jobs)
        if (count := counter.advance(steps, work)) is not None:
            counter.close()
        return count
