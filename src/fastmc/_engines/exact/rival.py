"""The search's rival: whichever other method that branches suits the part."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

from fastmc import _tuning as tuned
from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._engines.exact.branching import Branching
from fastmc._engines.exact.form import is_ternary
from fastmc._engines.exact.slices import run_share
from fastmc._engines.exact.top_down import TopDown
from fastmc._model.hints import Any, Checkpoint
from fastmc._model.problem import HIDDEN, SUPPORT, Problem

_LOOKAHEAD, _FEW_MODELS, _PLAIN_TREE = range(3)


class Rival:
    """It has no `branching` until the search has had time to show which would suit."""

    def __init__(
        self,
        form: Problem,
        top_down: TopDown,
        arithmetic_of: Callable[[Problem, Checkpoint], Arithmetic],
        most_bytes: int,
        checkpoint: Checkpoint,
    ) -> None:
        self._form, self._top_down = form, top_down
        self._details = arithmetic_of, most_bytes, checkpoint
        self.branching: Branching | None = None
        self._kind: int | None = None
        self._tree_rate = 0.0  # a plain tree's models a step

    @property
    def steps(self) -> int:
        return self.branching.steps if self.branching else 0

    def with_search(self) -> list[Branching]:
        """The search and then its rival, as far as they have begun."""
        return [each for each in (self._top_down.search, self.branching) if each]

    def steps_ahead_of(self, branching: Branching) -> float:
        """A plain tree's branches are too uneven to foretell its end, so its rate does."""
        search = self._top_down.search
        if self._kind != _PLAIN_TREE or not search or branching is search:
            return branching.steps_ahead()
        rates = self._search_rate(), self._tree_rate
        return search.steps_ahead() * rates[0] / rates[1] if all(rates) else math.inf

    def sure_steps_ahead(self) -> float:
        """A list's prediction is only a lower bound."""
        rival = self.branching
        return rival.steps_ahead() if rival and self._kind == _LOOKAHEAD else math.inf

    def advance(self, steps: int) -> Any:
        if self.branching is None and (method := self._choose()):
            self.branching = Branching(partial(method, self._form), self._form, *self._details)

        def share() -> float:
            self._measure_tree()
            if not self.leads(steps):
                far = tuned.SURE_OVERTIME * self._top_down.steps_in_all()
                is_far_behind = far < self.sure_steps_ahead() < math.inf
                return tuned.DIAGRAM_SHARE_STALLED / (4 if is_far_behind else 1)
            return 2 * tuned.OVERTIME if self.sure_steps_ahead() < tuned.OVERTIME * steps else 1

        return run_share(self.branching, share, steps) if self.branching else None

    def leads(self, steps: int, diagrams_ahead: float = math.inf) -> bool:
        """Whether it looks quicker than the search, and than diagrams with so far to go."""
        rival, search = self.branching, self._top_down.search
        if not (rival and search):
            return False
        if self._kind == _PLAIN_TREE:  # Both must reach the same count.
            return self._tree_rate > self._search_rate()
        searching = max(self._top_down.steps_in_all(), search.steps_ahead_lately())
        # The diagrams' predictions are as a rule several times too low.
        eliminating = tuned.OVERTIME * diagrams_ahead
        return rival.steps_ahead() <= min(searching, eliminating, tuned.DIAGRAM_HORIZON * steps)

    def close(self) -> None:
        if self.branching:
            self.branching.close()

    def _choose(self) -> Any:
        form, tree, spent = self._form, self._top_down.tree, self._top_down.steps
        if not tree or spent < tuned.LOOKAHEAD_START * form.size:
            return None
        most = min(tuned.LOOKAHEAD_VARIABLES, tuned.UNSTRUCTURED * tree.width)
        if form.num_vars <= most and is_ternary(form):
            from fastmc._engines.exact.lookahead import Lookahead

            self._kind = _LOOKAHEAD
            return Lookahead
        if spent <= tuned.FEW_MODELS_START:
            return None
        if HIDDEN in form.roles[1:] and 0 < form.roles.count(SUPPORT) <= tuned.FEW_MODELS_SUPPORT:
            from fastmc._engines.exact.few_models import FewModels

            self._kind = _FEW_MODELS
            return FewModels
        if 0 < self._search_rate() < 1 / tuned.PLAIN_MODEL_STEPS:
            from fastmc._engines.exact.plain_tree import PlainTree

            self._kind = _PLAIN_TREE
            return PlainTree
        return None

    def _measure_tree(self) -> None:
        rival = self.branching
        # In a team, this process may get the cubes with no models.
        if self._kind == _PLAIN_TREE and rival and not rival.team:
            self._tree_rate = rival.method.models / (rival.method.steps + 1)

    def _search_rate(self) -> float:
        """Its models a step, up to 1. It is 0 unless it computes plain integers."""
        search = self._top_down.search
        return min(search.method.lower_bound(), search.steps) / search.steps if search else 0
