"""Chooses the orders in which to eliminate a part's variables, and shares steps between them.

Diagrams take any order, and hidden variables. Along one frontier with none hidden, a sweep's states
are several times as cheap, and often fewer.
"""

from __future__ import annotations

import math
from array import array
from collections import Counter
from collections.abc import Callable

from fastmc import _tuning as tuned
from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._engines.exact.decomposition import Decomposition
from fastmc._engines.exact.slices import run_share
from fastmc._model.hints import Any, Checkpoint
from fastmc._model.problem import HIDDEN, Problem

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._engines.exact.diagram_team import DiagramTeam
    from fastmc._engines.exact.orders import Order

_FRONTIER, _NUMBERS, _TREE = range(3)
# The steps that the search seems to need in all, and that any method which branches still needs.
Rivals = tuple[float, float]


class BottomUp:
    """It runs the best order of each kind so far. `form` is `clausal` without long clauses."""

    def __init__(
        self,
        clausal: Problem,
        form: Problem,
        arithmetic_of: Callable[[Problem, Checkpoint], Arithmetic],
        most_bytes: int,
        checkpoint: Checkpoint,
    ) -> None:
        self._clausal, self._form = clausal, form
        self._arithmetic_of, self._checkpoint = arithmetic_of, checkpoint
        self._most_bytes = most_bytes
        self._hidden_share = form.roles[1:].count(HIDDEN) / (form.num_vars or 1)
        self._diagrams: dict[int, Any] = {}
        self._sweeps: dict[int, Any] = {}
        self._offered: dict[int, Order] = {}
        self._started: dict[int, Order] = {}
        self.team: DiagramTeam | None = None
        self._shared: dict[int, Order] = {}  # the team's
        self._has_lost_a_team = False
        self._log2_costs = {_FRONTIER: math.inf, _TREE: math.inf}
        self._variant, self._horizon, self._rival_ahead = 0, math.inf, math.inf
        self._credit = 0.0
        self.steps = self._refused_steps = 0

    def steps_ahead(self) -> float:
        running = filter(None, [*self._diagrams.values(), self.team])
        return min((each.steps_ahead() for each in running), default=math.inf)

    def sure_steps_ahead(self) -> float:
        """Along a narrow frontier the pace is steady, so that an early prediction holds."""
        if not self._is_steady:
            return math.inf
        running = filter(None, [self._diagrams.get(_FRONTIER), *self._sweeps.values()])
        return min((each.steps_ahead() for each in running), default=math.inf)

    @property
    def is_far_ahead(self) -> bool:
        """Of every method that branches, with its end in sight."""
        return self.steps_ahead() < min(self._horizon, self._rival_ahead / tuned.FAR_AHEAD)

    @property
    def can_be_shared(self) -> bool:
        """A team starts afresh, so the diagrams must have far more work ahead than behind."""
        if self._has_lost_a_team or not self._diagrams:
            return False
        best = self._diagrams[self._quickest()]
        ahead = best.steps_ahead()
        # Early predictions are the lowest, so a new order must look far better than the team's.
        is_better = not self.team or tuned.SURE_OVERTIME * ahead < self.team.steps_ahead()
        return is_better and bool(tuned.SHARE_FROM_STEPS / 8 < best.steps < ahead / 2)

    def share_out(self, jobs: int) -> None:
        from fastmc._engines.exact.diagram_team import DiagramTeam

        kind = self._quickest()
        self.stop_sharing()
        del self._diagrams[kind]
        self._shared = {kind: self._started[kind]}
        details = self._arithmetic_of, self._most_bytes // 2, jobs, self._checkpoint
        order, widths, _ = self._started[kind]
        self.team = DiagramTeam(self._form, order, widths, *details)

    def stop_sharing(self) -> None:
        """The order is on offer to this process again, unless there is a better one."""
        if self.team:
            self.team.close()
            self._has_lost_a_team |= self.team.has_failed  # Whatever ended it may do so again.
        for kind in set(self._shared).difference(self._diagrams):
            self._offered.setdefault(kind, self._shared[kind])
        self.team, self._shared = None, {}

    def advance_team(self, steps: int) -> Any:
        if not (team := self.team):
            return None
        before, is_near = team.steps, team.steps_ahead() < tuned.SURE_OVERTIME * steps
        count = team.advance(steps * (2 * tuned.SURE_OVERTIME if is_near else 1))
        self.steps += team.steps - before
        if team.has_failed:
            self.stop_sharing()
        return count

    def _quickest(self) -> int:
        return min(self._diagrams, key=lambda kind: self._diagrams[kind].steps_ahead())

    def take_tree(self, tree: Decomposition) -> None:
        if self._is_better(_TREE, tree.log2_cost) and tree.width < tuned.MOST_DIAGRAM_WIDTH:
            self._offered[_TREE] = *tree.elimination(), False

    def find_frontier(self, steps: float) -> None:
        """Try some more orders. Steps that are too few for the next one are saved up."""
        from fastmc._engines.exact.orders import frontier_order

        if not self._variant and not self._hidden_share:
            numbers = array("i", range(1, self._clausal.num_vars + 1))
            self._start_sweep(_NUMBERS, self._clausal, numbers)
        self._credit += steps
        while self._variant < tuned.FRONTIER_VARIANTS and self._credit > 3 * self._refused_steps:
            if self._is_frontier_within(tuned.NARROW_FRONTIER):
                return
            most = int(min(self._log2_costs[_FRONTIER], tuned.MOST_FRONTIER))
            limits = most, self._credit if self._variant else math.inf
            order, cost, spent = frontier_order(
                self._form, self._variant, *limits, self._checkpoint
            )
            self._refused_steps = spent * (not order and spent > limits[1])
            self._credit, self.steps = self._credit - spent, self.steps + spent
            if order and self._is_better(_FRONTIER, cost):
                if self._hidden_share or order[2]:
                    self._offered[_FRONTIER] = order
                    self._sweeps.clear()
                elif self._variant or self._form is not self._clausal:
                    self._start_sweep(_FRONTIER, self._form, order[0])
            self._variant += not self._refused_steps

    def advance(
        self,
        steps: int,
        work: Counter[str],
        rivals: Rivals = (math.inf,) * 2,
        pauses: Callable[[], bool] = lambda: False,
    ) -> Any:
        """The count, or None. It takes a share of `steps`, or a few times them near its end."""
        self._horizon, self._rival_ahead = min(tuned.DIAGRAM_HORIZON * steps, rivals[0]), rivals[1]
        for kind in sorted(self._sweeps):
            if (count := self._run(self._sweeps, kind, steps, work)) is not None:
                return count
        for kind in sorted(self._log2_costs, key=self._rank):
            if kind in self._offered and self._is_wanted(kind, steps):
                self._start_diagrams(kind)
            if kind in self._diagrams and (
                (count := self._run(self._diagrams, kind, steps, work, pauses)) is not None
            ):
                return count
        return None

    def _start_sweep(self, kind: int, form: Problem, order: array[int]) -> None:
        from fastmc._engines.exact.sweep import Sweep

        details = self._arithmetic_of(form, self._checkpoint), self._most_bytes // 6
        self._sweeps[kind] = Sweep(form.clauses, order, *details, self._checkpoint)
        self.steps += self._sweeps[kind].steps

    def _start_diagrams(self, kind: int) -> None:
        from fastmc._engines.exact.buckets import Buckets

        self._diagrams.pop(kind, None)  # Frees them first.
        order, widths, _ = self._started[kind] = self._offered.pop(kind)
        most_bytes = self._most_bytes // (2 if self._hidden_share else 1.5)
        details = self._arithmetic_of(self._form, self._checkpoint), int(most_bytes)
        self._diagrams[kind] = Buckets(self._form, order, widths, *details, self._checkpoint)
        self.steps += self._diagrams[kind].steps

    def _run(
        self,
        running: dict[int, Any],
        kind: int,
        steps: int,
        work: Counter[str],
        pauses: Callable[[], bool] = lambda: False,
    ) -> Any:
        method, count = running[kind], None
        before, nodes = method.steps, method.nodes
        share = self._share_of_diagrams if running is self._diagrams else self._share_of_a_sweep
        try:
            count = run_share(method, lambda: 0 if pauses() else share(method, kind, steps), steps)
        except MemoryError:  # Another way to count may need less.
            del running[kind]
        self.steps += method.steps - before
        work["nodes"] += method.nodes - nodes
        return count

    def _share_of_diagrams(self, buckets: Any, kind: int, steps: int) -> float:
        ahead = buckets.steps_ahead()
        if kind == _TREE and self._log2_costs[kind] > 2 * tuned.HOPEFUL_DIAGRAM_BITS:
            return tuned.DIAGRAM_SHARE_STALLED / 4
        is_near_the_best = ahead <= 2 * self._diagrams[self._quickest()].steps_ahead()
        is_sure = buckets.has_seen_widest and not (kind == _TREE and self._hidden_share)
        turns: float = tuned.SURE_OVERTIME if is_sure else tuned.OVERTIME
        if kind == _TREE and self._log2_costs[kind] > tuned.PROMISING_BITS:
            turns = 1 / 2  # One wide bucket that happened to be cheap says little about the rest.
        if ahead < turns * steps and is_near_the_best:
            return 2 * turns if 2 * ahead < self._rival_ahead else tuned.DIAGRAM_SHARE_BEHIND
        if ahead < self._horizon and is_near_the_best:
            return 1 if self.is_far_ahead else tuned.DIAGRAM_SHARE_GAINING
        is_narrow = self._log2_costs[kind] < tuned.HOPEFUL_DIAGRAM_BITS
        return tuned.DIAGRAM_SHARE_STALLED / (1 if is_narrow else 4)

    def _share_of_a_sweep(self, sweep: Any, kind: int, steps: int) -> float:
        """Its states seldom get fewer before its end, so it waits until it could get there."""
        turns = tuned.SURE_OVERTIME if self._is_steady else tuned.OVERTIME
        return 2 * turns * bool(sweep.steps_ahead() < turns * steps)

    @property
    def _is_steady(self) -> bool:
        return self._is_frontier_within(tuned.STEADY_FRONTIER)

    def _is_frontier_within(self, bits_a_variable: int) -> bool:
        return self._log2_costs[_FRONTIER] < math.log2(self._form.num_vars + 1) + bits_a_variable

    def _rank(self, kind: int) -> float:
        """With hidden variables, a tree's products of long lists cost as much as some width."""
        penalty = min(1.5 * self._hidden_share, 0.5) * (kind == _TREE)
        return self._log2_costs[kind] * (1 + penalty)

    def _is_wanted(self, kind: int, steps: int) -> bool:
        if kind in self._diagrams:
            return bool(self._diagrams[kind].steps_ahead() > tuned.OVERTIME * steps)
        is_wide = self._log2_costs[kind] > tuned.HOPEFUL_DIAGRAM_BITS
        if is_wide and steps < tuned.WIDE_DIAGRAM_START * self._form.size:
            return False
        return self._rank(kind) < 1.25 * min(map(self._rank, self._log2_costs)) + 2

    def _is_better(self, kind: int, log2_cost: float) -> bool:
        margin = tuned.DIAGRAM_RESTART_BITS * (kind not in self._offered)
        is_better = log2_cost < self._log2_costs[kind] - margin
        self._log2_costs[kind] = log2_cost if is_better else self._log2_costs[kind]
        return is_better
