"""The exact count of one component, by whichever of the methods ends first."""

from __future__ import annotations

import math
from array import array
from collections import Counter
from collections.abc import Callable

from fastmc import _tuning as tuned
from fastmc._engines.contract import GAINING, NEAR, STALLED
from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._engines.exact.bottom_up import BottomUp
from fastmc._engines.exact.decomposition import Decomposition
from fastmc._engines.exact.form import arranged, without_long_clauses
from fastmc._engines.exact.search import Search
from fastmc._engines.exact.slices import run_share
from fastmc._model.hints import Any, Checkpoint
from fastmc._model.problem import HIDDEN, Problem
from fastmc._simplify.database import Database
from fastmc._simplify.gates import circuit_order
from fastmc._simplify.parity import without_xors

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._engines.exact.listing import Listing
    from fastmc._engines.exact.lookahead import Lookahead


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
        clausal = without_xors(part, checkpoint)
        self._form = without_long_clauses(clausal, checkpoint)
        self._tree: Decomposition | None = None  # the best
        self._searched_tree: Decomposition | None = None
        self._variant = 0
        self._done = [0.0]  # the share of the search, after each of the latest turns
        self._spare_bytes = max(cache_bytes - (tuned.CACHE_FIRST_MEGABYTES << 20), cache_bytes // 8)
        self._bottom_up = BottomUp(
            clausal, self._form, arithmetic_of, self._spare_bytes, checkpoint
        )
        self._may_list = HIDDEN in self._form.roles[1:]
        self._listing: Listing | None = None
        self._lookahead: Lookahead | None = None
        self.search: Search | None = None
        self.searched: tuple[Problem, array[float]] | None = None
        self._steps = 0

    @property
    def steps(self) -> int:
        return self._steps + self._bottom_up.steps

    def advance(self, steps: int, work: Counter[str]) -> Any:
        """The count, or None if it takes more than about `steps`. Its counters go to `work`."""
        end, bottom_up = self.steps + steps, self._bottom_up
        if self._form.num_vars > tuned.SEARCH_FIRST_VARIABLES and not self._tree:
            # A very long formula is done before a tree would be found.
            bottom_up.find_frontier(tuned.DECOMPOSING_SHARE * steps)
            if (count := bottom_up.advance(steps, work)) is not None:
                return count
            if bottom_up.steps_ahead() < tuned.PROMISING_PROGRESS * steps:
                return None
        is_first = self._tree is None
        self._improve_tree(int(tuned.DECOMPOSING_SHARE * steps))
        glance = min(steps // 4, tuned.FIRST_SEARCH_STEPS + 20 * self._form.size)
        if is_first and (count := self._search(glance, work)) is not None:
            return count
        if is_first and self.outlook == STALLED:  # The turn was granted before that was known.
            cut = int(steps * tuned.STALLED_FIRST_TURN_CUT)
            end, steps = end - cut, steps - cut
        if (count := self._list(steps)) is not None:
            return count
        bottom_up.find_frontier(tuned.DECOMPOSING_SHARE * steps / 2)
        searching = self.search.steps / (self._done[-1] + 1e-9) if self.search else math.inf
        if (count := bottom_up.advance(steps, work, searching)) is not None:
            return count
        if (count := self._look_ahead(steps, searching)) is not None:
            return count
        return self._search(max(end - self.steps, steps // 2), work)

    @property
    def outlook(self) -> int:
        looking = self._lookahead.steps_ahead() if self._lookahead else math.inf
        turns = min(self._bottom_up.steps_ahead(), looking) / (self.steps + 1)
        is_wide = self._tree and self._tree.log2_cost > tuned.PROMISING_BITS
        is_slow = self.search and self.search.fraction_done() * tuned.PROMISING_PROGRESS < 1
        if is_wide and is_slow and turns > tuned.PROMISING_PROGRESS:
            return STALLED
        pace = (self._done[-1] - self._done[0]) * tuned.PROMISING_PROGRESS
        return NEAR if len(self._done) > 2 and pace > 1 - self._done[-1] else GAINING

    def _list(self, steps: int) -> Any:
        """Its cost is known almost at once, so it waits for a turn in which it can end."""
        form = self._form
        if self._may_list and steps > tuned.LISTING_START * form.size:
            self._may_list, self._steps = False, self._steps + tuned.EXACT_START * form.size
            inputs, gates = circuit_order(Database(form, self._checkpoint))
            if len(inputs) <= tuned.MOST_LISTED_INPUTS and len(inputs + gates) == form.num_vars:
                from fastmc._engines.exact.listing import Listing

                details = self._arithmetic_of(form, self._checkpoint), self._spare_bytes // 3
                self._listing = Listing(form, inputs, gates, *details, self._checkpoint)
        if not (listing := self._listing):
            return None
        before, most = listing.steps, tuned.SURE_OVERTIME
        try:
            return run_share(
                listing, lambda: 2 * most * (listing.steps_ahead() < most * steps), steps
            )
        except MemoryError:  # The search may need less.
            self._listing = None
        finally:
            self._steps += listing.steps - before

    def _look_ahead(self, steps: int, searching: float) -> Any:
        """It needs clauses of about three literals, and gains where the tree is of no use."""
        form, tree = self._form, self._tree
        assert tree
        if self._lookahead is None:
            if (
                self._steps < tuned.LOOKAHEAD_START * form.size
                or form.num_vars > min(tuned.LOOKAHEAD_VARIABLES, tuned.UNSTRUCTURED * tree.width)
                or round(len(form.clauses) / form.clauses.count(0) - 1) != 3
            ):
                return None
            from fastmc._engines.exact.lookahead import Lookahead

            ranks, arithmetic = array("f", [0]) * len(form.roles), self._arithmetic_of
            details = arithmetic(form, self._checkpoint), self._spare_bytes // 3, self._checkpoint
            self._lookahead = Lookahead(form, Search(form, ranks, *details), self._checkpoint)
        lookahead, before = self._lookahead, self._lookahead.steps

        def share() -> float:
            if (ahead := lookahead.steps_ahead()) > min(searching, tuned.DIAGRAM_HORIZON * steps):
                return tuned.DIAGRAM_SHARE_STALLED
            return 2 * tuned.OVERTIME if ahead < tuned.OVERTIME * steps else 1

        count = run_share(lookahead, share, steps)
        self._steps += lookahead.steps - before
        return count

    def _improve_tree(self, steps: int) -> None:
        form, best, end = self._form, self._tree, self._steps + steps
        while best is None or (
            self.search
            and self._steps < end
            and (best.width < tuned.USEFUL_WIDTH or best.was_cut_short)
        ):
            most = max(steps, 30 * form.size)
            tree = Decomposition(form.num_vars, form.clauses, self._variant, most, self._checkpoint)
            self._variant += not tree.was_cut_short
            self._steps += tree.steps + 20_000
            if best is None or tree.log2_cost < best.log2_cost:
                best = tree
        self._tree = best
        self._bottom_up.take_tree(best)

    def _search(self, steps: int, work: Counter[str]) -> Any:
        """It starts again if there is a much better tree."""
        old, best = self._searched_tree, self._tree
        assert best
        if self.search is None or old is None or _is_worth_a_restart(old, best):
            self.search = None  # Frees its cache first.
            self._searched_tree = best
            form, ranks = self.searched = arranged(self._form, best)
            arithmetic = self._arithmetic_of(form, self._checkpoint)
            self.search = Search(form, ranks, arithmetic, self._cache_bytes, self._checkpoint)
            self._steps += 100 * form.num_vars
        before = self.search.steps
        count = self.search.advance(steps)
        self._steps += self.search.steps - before
        work.update(self.search.take_work())
        self._done = [*self._done[-2:], self.search.fraction_done()]
        return count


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
