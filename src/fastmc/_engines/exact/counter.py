"""The exact count of one component, by the search or by a sweep."""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Callable

from fastmc import _tuning as tuned
from fastmc._engines.contract import GAINING, NEAR, STALLED
from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._engines.exact.decomposition import Decomposition
from fastmc._engines.exact.form import arranged, without_long_clauses
from fastmc._engines.exact.search import Search
from fastmc._model.hints import Any, Checkpoint
from fastmc._model.problem import HIDDEN, Problem
from fastmc._simplify.parity import without_xors

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._engines.exact.sweep import Sweep


class PartCounter:
    """`arithmetic_of` gives the number type for the form that a method counts."""

    def __init__(
        self,
        part: Problem,
        arithmetic_of: Callable[[Problem, Checkpoint], Arithmetic],
        cache_bytes: int,
        checkpoint: Checkpoint,
    ) -> None:
        self.part = part
        self._arithmetic_of = arithmetic_of
        self._cache_bytes = cache_bytes
        self._checkpoint = checkpoint
        self._clausal = without_xors(part, checkpoint)
        self._tree: Decomposition | None = None
        self._variant = 0
        self._done = [0.0]  # the share of the search, after each of the latest turns
        self._sweeps: list[Sweep] | None = None
        self.search: Search | None = None
        self.searched: tuple[Problem, array[float]] | None = None
        self.steps = 0

    def advance(self, steps: int, work: Counter[str]) -> Any:
        """The count, or None if it takes more than about `steps`. Its counters go to `work`."""
        end = self.steps + steps
        is_large = self.part.num_vars > tuned.SEARCH_FIRST_VARIABLES
        if (self.search or is_large) and (
            count := self._sweep(int(tuned.SWEEP_SHARE * steps), work)
        ) is not None:
            return count
        search = self._improve_search(int(tuned.DECOMPOSING_SHARE * steps))
        before = search.steps
        count = search.advance(max(end - self.steps, steps // 2))
        self.steps += search.steps - before
        work.update(search.take_work())
        self._done = [*self._done[-2:], search.fraction_done()]
        return count

    @property
    def outlook(self) -> int:
        is_wide = self._tree and self._tree.log2_cost > tuned.PROMISING_BITS
        if is_wide and self.search and self.search.fraction_done() * tuned.PROMISING_PROGRESS < 1:
            return STALLED
        pace = (self._done[-1] - self._done[0]) * tuned.PROMISING_PROGRESS
        return NEAR if len(self._done) > 2 and pace > 1 - self._done[-1] else GAINING

    def _sweep(self, steps: int, work: Counter[str]) -> Any:
        if self._sweeps is None:
            self._sweeps = [] if HIDDEN in self._clausal.roles[1:] else self._new_sweeps()
        self._sweeps = [sweep for sweep in self._sweeps if sweep.is_viable]
        for sweep in sorted(self._sweeps, key=lambda sweep: sweep.steps_ahead()):
            before, seen = sweep.steps, sweep.states_seen
            try:
                count = sweep.advance(steps)
                # An exact count that is this near is worth more than another engine's estimate.
                if count is None and sweep.steps_ahead() < tuned.SWEEP_OVERTIME * steps:
                    count = sweep.advance(2 * tuned.SWEEP_OVERTIME * steps)
            except MemoryError:  # The search may need less.
                count = None
                self._sweeps.remove(sweep)
            self.steps += sweep.steps - before
            work["states"] += sweep.states_seen - seen
            if count is not None:
                return count
        return None

    def _new_sweeps(self) -> list[Sweep]:
        from fastmc._engines.exact.sweep import Sweep, outward_order

        form, most_bytes = self._clausal, self._cache_bytes // 8
        orders = array("i", range(1, form.num_vars + 1)), outward_order(form.num_vars, form.clauses)
        check = self._checkpoint
        return [
            Sweep(form.clauses, order, self._arithmetic_of(form, check), most_bytes, check)
            for order in orders
        ]

    def _improve_search(self, steps: int) -> Search:
        """Try more decompositions, and start again if one is much better."""
        form = without_long_clauses(self._clausal, self._checkpoint)
        old = best = self._tree
        end = self.steps + steps
        while best is None or (
            self.search
            and self.steps < end
            and (best.width < tuned.USEFUL_WIDTH or best.was_cut_short)
        ):
            most = max(steps, 30 * form.size)
            tree = Decomposition(form.num_vars, form.clauses, self._variant, most, self._checkpoint)
            self._variant += not tree.was_cut_short
            self.steps += tree.steps + 20_000
            if best is None or tree.log2_cost < best.log2_cost:
                best = tree
        if self.search is None or old is None or _is_worth_a_restart(old, best):
            self.search = None  # Frees its cache first.
            self._tree = best
            form, ranks = self.searched = arranged(form, best)
            arithmetic = self._arithmetic_of(form, self._checkpoint)
            self.search = Search(form, ranks, arithmetic, self._cache_bytes, self._checkpoint)
            self.steps += 100 * form.num_vars
        return self.search


def arithmetic_for(form: Problem, checkpoint: Checkpoint, rounds: bool = False) -> Arithmetic:
    if not (form.weights or rounds):
        return Arithmetic()
    from fastmc._engines.exact.floats import Floats

    return Floats(form, checkpoint)


def _is_worth_a_restart(old: Decomposition, new: Decomposition) -> bool:
    gain = old.log2_cost - new.log2_cost
    return (
        gain >= max(tuned.RESTART_BITS, new.log2_cost / 20) and new.width < 2 * tuned.USEFUL_WIDTH
    )
