"""Finds the trees that guide the search, and chooses among the searches along them.

A narrow tree's cost bounds its search. A wide one's says little, since propagation cuts most
branches short: two of one width can differ a millionfold. So those are tried out.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from functools import partial

from fastmc import _tuning as tuned
from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._engines.exact.branching import Branching
from fastmc._engines.exact.decomposition import Decomposition
from fastmc._engines.exact.form import arranged
from fastmc._engines.exact.ranks import best_ranks
from fastmc._engines.exact.search import Search
from fastmc._model.hints import Any, Checkpoint
from fastmc._model.problem import Problem


class TopDown:
    def __init__(
        self,
        form: Problem,
        arithmetic_of: Callable[[Problem, Checkpoint], Arithmetic],
        cache_bytes: int,
        checkpoint: Checkpoint,
    ) -> None:
        self._form, self._checkpoint = form, checkpoint
        self._arithmetic_of, self._cache_bytes = arithmetic_of, cache_bytes
        self.tree: Decomposition | None = None  # the best
        self._searched_tree: Decomposition | None = None
        self._variant = self._best_variant = self._tried = self._credit = self.steps = 0
        self.search: Branching | None = None
        self._second: Branching | None = None  # the next best, of those that were tried out
        self._done = [0.0]  # the share of the search, after each of the latest turns

    def steps_in_all(self) -> float:
        return self.search.steps_in_all() if self.search else math.inf

    def is_within(self, steps: float) -> bool:
        """Of its end, at its mean pace and at its latest."""
        search = self.search
        return bool(search and max(search.steps_ahead(), search.steps_ahead_lately()) < steps)

    @property
    def is_wide(self) -> bool:
        return bool(self.tree and self.tree.log2_cost > tuned.PROMISING_BITS)

    @property
    def is_slow(self) -> bool:
        return bool(self.search and self._done[-1] * tuned.PROMISING_PROGRESS < 1)

    @property
    def is_near(self) -> bool:
        pace = (self._done[-1] - self._done[0]) * tuned.PROMISING_PROGRESS
        return len(self._done) > 2 and pace > 1 - self._done[-1]

    @property
    def is_trying_trees(self) -> bool:
        if not (self.tree and self.search and self.is_wide and self.is_slow) or self.search.team:
            return False
        return self.tree.width < min(tuned.USEFUL_WIDTH, self._form.num_vars / tuned.STRUCTURED)

    def improve_tree(self, steps: int) -> Decomposition:
        best, end = self.tree, self.steps + steps
        while best is None or (
            self.search
            and self.steps < end
            and self._variant < self._best_variant + tuned.TREE_PATIENCE
            and (best.width < tuned.USEFUL_WIDTH or best.was_cut_short)
        ):
            tree = self._tree_of(self._variant, steps)
            self._variant += not tree.was_cut_short
            if best is None or tree.log2_cost < best.log2_cost:
                best, self._best_variant = tree, self._variant
        self.tree = best
        return best

    def advance(self, steps: int, work: Counter[str]) -> Any:
        """The count, or None. It starts again if there is a much better tree."""
        old, best, end = self._searched_tree, self.tree, self.steps + steps
        assert best
        if old is None or (not self._tried and _is_worth_a_restart(old, best)):
            self.close()  # Frees its cache first.
            self._searched_tree, self.search = best, self._search_along(best)
        elif self.is_trying_trees:
            self._credit += int(tuned.TRYING_SHARE * steps)
            if (count := self._try_trees(work)) is not None:
                return count
        assert self.search
        count = self._run(self.search, max(end - self.steps, steps // 2), work)
        self._done = [*self._done[-2:], self.search.fraction_done()]
        return count

    def try_to_end(self, steps: int, work: Counter[str]) -> Any:
        """The count, or None after so many steps, or as soon as they look too few."""
        if not (self.search and self.is_within(steps)):
            return None
        for _ in range(tuned.OVERTIME_LOOKS):
            count = self._run(self.search, steps // tuned.OVERTIME_LOOKS, work)
            if count is not None or not self.is_within(steps):
                break
        self._done = [*self._done[-2:], self.search.fraction_done()]
        return count

    def close(self) -> None:
        if self.search:
            self.search.close()
        self.search = self._second = None

    def _try_trees(self, work: Counter[str]) -> Any:
        """Each new one, and then the best of the new ones for as long again as it has had."""
        length = tuned.TRYING_STEPS * self._form.size
        while self._credit > length:
            assert self.search
            before, self._tried = self.steps, self._tried + 1
            if not (self._second and self._tried % tuned.TRIES_A_RETRY == 0):
                tried = self._search_along(self._tree_of(self._tried, length))
                slices = [length // 2] * 2
            else:
                tried, slices = self._second, [self._second.steps]
            for steps in slices:
                if (count := self._run(tried, steps, work)) is not None:
                    return count
            self._credit -= self.steps - before
            self._second = min(self._second or tried, tried, key=Branching.steps_ahead_lately)
            if self._second.steps_ahead_lately() < self.search.steps_ahead_lately():
                self.search, self._second = self._second, self.search
            for each in (self.search, self._second):
                each.method.limit_memory(self._cache_bytes // 2)
        return None

    def _tree_of(self, variant: int, steps: int) -> Decomposition:
        form, most = self._form, max(steps, 30 * self._form.size)
        tree = Decomposition(form.num_vars, form.clauses, variant, most, self._checkpoint)
        self.steps += tree.steps + 20_000
        return tree

    def _search_along(self, tree: Decomposition) -> Branching:
        form, ranks = arranged(self._form, tree)
        kind = partial(Search, form, best_ranks(form, tree.width, ranks, self._checkpoint))
        self.steps += 100 * form.num_vars
        return Branching(kind, form, self._arithmetic_of, self._cache_bytes, self._checkpoint)

    def _run(self, search: Branching, steps: int, work: Counter[str]) -> Any:
        before = search.steps
        count = search.advance(steps)
        self.steps += search.steps - before
        work.update(search.method.take_work())
        return count


def _is_worth_a_restart(old: Decomposition, new: Decomposition) -> bool:
    gain = old.log2_cost - new.log2_cost
    return (
        gain >= max(tuned.RESTART_BITS, new.log2_cost / 20) and new.width < 2 * tuned.USEFUL_WIDTH
    )
