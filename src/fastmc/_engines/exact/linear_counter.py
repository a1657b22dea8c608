"""Counts a part with its linear constraints whole, beside the methods that get them as clauses."""

from __future__ import annotations

import math
from array import array
from collections import Counter
from collections.abc import Callable

from fastmc import _tuning as tuned
from fastmc._engines.contract import GAINING
from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._engines.exact.branching import Branching
from fastmc._engines.exact.buckets import Buckets
from fastmc._engines.exact.counter import PartCounter
from fastmc._engines.exact.decomposition import Decomposition
from fastmc._engines.exact.linear_sweep import MOST_TOTAL, linear_sweep
from fastmc._engines.exact.slices import run_share
from fastmc._model.hints import Any, Checkpoint
from fastmc._model.problem import HIDDEN, Problem
from fastmc._simplify.clausal import without_linear
from fastmc._simplify.linear_diagram import diagram_of
from fastmc._simplify.parity import without_xors


class LinearCounter(PartCounter):
    """By a sweep over partial sums, and by diagrams, of which each constraint gives one. The
    clauses are written only once a turn is long enough to pay for them."""

    def __init__(
        self,
        part: Problem,
        arithmetic_of: Callable[[Problem, Checkpoint], Arithmetic],
        cache_bytes: int,
        checkpoint: Checkpoint,
    ) -> None:
        self.part, self.cache_bytes = part, cache_bytes
        self._form = form = without_xors(part, checkpoint)
        self._arithmetic_of, self._checkpoint = arithmetic_of, checkpoint
        self._most_bytes = cache_bytes // 3
        self._encoded: PartCounter | None = None
        self._sweep: Any = None
        self._buckets: Buckets | None = None
        self._most_sweep_steps = math.inf
        self._unbuilt = list(form.linear)  # the constraints that have no diagram yet
        self._credit, self._refused_nodes, self._steps = 0.0, 0.0, 0
        longest = max(len(each.terms) for each in form.linear)
        self._may_eliminate = longest < tuned.MOST_DIAGRAM_WIDTH
        if HIDDEN not in form.roles[1:] and all(each.total <= MOST_TOTAL for each in form.linear):
            self._sweep, self._most_sweep_steps = linear_sweep(
                form, arithmetic_of(form, checkpoint), self._most_bytes, checkpoint
            )

    @property
    def steps(self) -> int:
        return self._steps + (self._encoded.steps if self._encoded else 0)

    @property
    def search(self) -> Branching | None:
        return self._encoded.search if self._encoded else None

    @property
    def team(self) -> Any:
        return self._encoded.team if self._encoded else None

    def branching_ahead(self) -> float:
        return self._encoded.branching_ahead() if self._encoded else math.inf

    def count_of_the_team(self) -> Any:
        return self._encoded.count_of_the_team() if self._encoded else None

    @property
    def outlook(self) -> int:
        return GAINING if self._sweep or not self._encoded else self._encoded.outlook

    def is_due_for_narrowing(self) -> bool:
        return False

    def use_jobs(self, jobs: int) -> None:
        if self._encoded:
            self._encoded.use_jobs(jobs)

    def close(self) -> None:
        if self._encoded:
            self._encoded.close()
        self._sweep = self._buckets = None

    def advance(self, steps: int, work: Counter[str]) -> Any:
        if (count := self._advance_whole(steps, work)) is not None:
            return count
        if not self._encoded and steps > tuned.ENCODING_START * self.part.size:
            details = self._arithmetic_of, self.cache_bytes // 2, self._checkpoint
            self._encoded = PartCounter(without_linear(self.part, self._checkpoint), *details)
            self._encoded.may_list = False  # It takes no unit clauses.
        return self._encoded.advance(steps, work) if self._encoded else None

    def _advance_whole(self, steps: int, work: Counter[str]) -> Any:
        if self._sweep:
            try:
                count = self._run(self._sweep, lambda: self._share_of_the_sweep(steps), steps, work)
                if count is not None:
                    return count
            except MemoryError:  # Another way to count may need less.
                self._sweep = None
        try:
            if self._may_eliminate and self._build(tuned.LINEAR_DIAGRAM_SHARE * steps):
                return self._run(self._buckets, lambda: tuned.LINEAR_DIAGRAM_SHARE, steps, work)
        except MemoryError:
            self._buckets, self._may_eliminate = None, False
        return None

    def _share_of_the_sweep(self, steps: int) -> float:
        if self._most_sweep_steps < tuned.SURE_SWEEP_STEPS:
            return 2 * self._most_sweep_steps / (steps + 1) + 1
        return tuned.OVERTIME * float(self._sweep.steps_ahead() < tuned.SURE_OVERTIME * steps)

    def _run(self, method: Any, share: Callable[[], float], steps: int, work: Counter[str]) -> Any:
        before, nodes = method.steps, method.nodes
        try:
            return run_share(method, share, steps + 1)
        finally:
            self._steps += method.steps - before
            work["nodes"] += method.nodes - nodes

    def _build(self, steps: float) -> bool:
        """Whether every constraint has its diagram. One that is cut short starts again later."""
        form, checkpoint = self._form, self._checkpoint
        if self._buckets is None:
            cliques = array("i", [v for each in form.linear for v in (*each.variables, 0)])
            most = tuned.EXACT_START * form.size
            if steps < sum(len(each.terms) ** 2 for each in form.linear):
                return False
            tree = Decomposition(form.num_vars, form.clauses + cliques, 0, most, checkpoint)
            (order, widths), arithmetic = tree.elimination(), self._arithmetic_of(form, checkpoint)
            self._buckets = Buckets(form, order, widths, arithmetic, self._most_bytes, checkpoint)
            self._steps += tree.steps
        self._credit += steps / tuned.LINEAR_NODE_STEPS
        while self._unbuilt and self._credit > 3 * self._refused_nodes:
            constraint, level_of = self._unbuilt[-1], self._buckets.level_of
            if self._credit > self._most_bytes // 400 < 3 * self._refused_nodes:
                raise MemoryError
            terms = sorted(constraint.terms, key=lambda term: -level_of(abs(term[1])))
            most_nodes = min(self._credit, self._most_bytes // 400)
            found = diagram_of(constraint, terms, most_nodes, checkpoint)
            spent = len(found[0]) if found else most_nodes
            self._credit -= spent
            self._steps += int(spent * tuned.LINEAR_NODE_STEPS)
            self._refused_nodes = 0 if found else spent
            if found:
                self._buckets.add_constraint(*found)
                self._unbuilt.pop()
        return not self._unbuilt
