"""The exact count of one component, by whichever of the methods ends first."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from itertools import islice

from fastmc import _tuning as tuned
from fastmc._engines.contract import GAINING, NEAR, STALLED
from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._engines.exact.bottom_up import BottomUp
from fastmc._engines.exact.branching import Branching
from fastmc._engines.exact.cores import Cores
from fastmc._engines.exact.form import without_long_clauses
from fastmc._engines.exact.rival import Rival
from fastmc._engines.exact.slices import run_share
from fastmc._engines.exact.top_down import TopDown
from fastmc._model.hints import Any, Checkpoint
from fastmc._model.problem import HIDDEN, Problem
from fastmc._simplify.database import Database
from fastmc._simplify.gates import circuit_order
from fastmc._simplify.parity import without_xors

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._engines.exact.diagram_team import DiagramTeam
    from fastmc._engines.exact.listing import Listing
    from fastmc._engines.exact.team import Team


class PartCounter:
    """`arithmetic_of` gives the number type for the form that a method counts."""

    def __init__(
        self,
        part: Problem,
        arithmetic_of: Callable[[Problem, Checkpoint], Arithmetic],
        cache_bytes: int,
        checkpoint: Checkpoint,
    ) -> None:
        self.part, self.cache_bytes = part, cache_bytes
        self._arithmetic_of = arithmetic_of
        self._checkpoint = checkpoint
        clausal = without_xors(part, checkpoint)
        self._form = without_long_clauses(clausal, checkpoint)
        self._top_down = TopDown(self._form, arithmetic_of, cache_bytes, checkpoint)
        self._spare_bytes = max(cache_bytes - (tuned.CACHE_FIRST_MEGABYTES << 20), cache_bytes // 8)
        self._bottom_up = BottomUp(
            clausal, self._form, arithmetic_of, self._spare_bytes, checkpoint
        )
        self.may_list = HIDDEN in self._form.roles[1:]
        self._listing: Listing | None = None
        self._rival = Rival(
            self._form, self._top_down, arithmetic_of, self._spare_bytes // 3, checkpoint
        )
        self._cores = Cores(self._top_down, self._rival, self._bottom_up)
        self._steps, self._jobs = 0, 1
        self._first_narrowing = max(tuned.NARROWING_FIRST_STEPS, tuned.NARROWING_START * part.size)
        self.narrow_at: float = self._first_narrowing

    @property
    def steps(self) -> int:
        return self._steps + self._top_down.steps + self._bottom_up.steps + self._rival.steps

    @property
    def search(self) -> Branching | None:
        return self._top_down.search

    @property
    def team(self) -> Team | DiagramTeam | None:
        """Of the method that is running on other cores too."""
        return self._cores.team

    def count_of_the_team(self) -> Any:
        """Diagrams can end with no step of this process's."""
        return self._bottom_up.team.count if self._bottom_up.team else None

    def use_jobs(self, jobs: int) -> None:
        self._jobs = jobs

    def branching_ahead(self) -> float:
        ahead = (each.steps_ahead_lately() for each in self._rival.with_search())
        return min(ahead, default=math.inf)

    def advance(self, steps: int, work: Counter[str]) -> Any:
        """The count, or None if it takes more than about `steps`. Its counters go to `work`."""
        end, top_down, bottom_up = self.steps + steps, self._top_down, self._bottom_up
        if (count := self._share_out(turn := steps)) is not None:
            return count
        if self._form.num_vars > tuned.SEARCH_FIRST_VARIABLES and not top_down.tree:
            # A very long formula is done before a tree would be found.
            bottom_up.find_frontier(tuned.DECOMPOSING_SHARE * steps)
            if (count := bottom_up.advance(steps, work)) is not None:
                return count
            if bottom_up.steps_ahead() < tuned.PROMISING_PROGRESS * steps:
                return None
        if (count := self._rival.advance(steps)) is not None:
            return count
        if self._rival.leads(steps, bottom_up.steps_ahead()):
            steps = int(tuned.SHARE_BEHIND_A_RIVAL * steps)
        is_first = top_down.tree is None
        bottom_up.take_tree(top_down.improve_tree(int(tuned.DECOMPOSING_SHARE * steps)))
        glance = min(steps // 4, tuned.FIRST_SEARCH_STEPS + 20 * self._form.size)
        if is_first and (count := top_down.advance(glance, work)) is not None:
            return count
        if is_first and self.outlook == STALLED:  # The turn was granted before that was known.
            cut = int(steps * tuned.STALLED_FIRST_TURN_CUT)
            end, steps = end - cut, steps - cut
        if (count := self._list(steps)) is not None:
            return count
        lead = self._lead_of_the_search(steps)
        if lead and (count := top_down.advance(lead, work)) is not None:
            return count
        bottom_up.find_frontier(tuned.DECOMPOSING_SHARE * steps / 2)
        rivals = top_down.steps_in_all(), self.branching_ahead()
        own, pauses = int(self._cores.share_of_diagrams() * steps), self._cores.are_due_to_diagrams
        if (count := bottom_up.advance(own, work, rivals, pauses)) is not None:
            return count
        if (count := self._share_out(turn)) is not None or lead:
            return count
        share = tuned.SHARE_BEHIND_A_RIVAL if bottom_up.is_far_ahead else tuned.SEARCH_SHARE
        count = top_down.advance(max(end - self.steps, int(share * steps)), work)
        return top_down.try_to_end(tuned.SEARCH_OVERTIME * steps, work) if count is None else count

    @property
    def outlook(self) -> int:
        sure = min(self._rival.sure_steps_ahead(), self._bottom_up.sure_steps_ahead())
        turns = min(self._bottom_up.steps_ahead(), sure) / (self.steps + 1)
        if self._top_down.is_wide and self._top_down.is_slow and turns > tuned.PROMISING_PROGRESS:
            return STALLED
        return NEAR if self._top_down.is_near else GAINING

    def is_due_for_narrowing(self) -> bool:
        """A wide formula stays wide, and one that is near its end has no need."""
        tree, ahead = self._top_down.tree, self._bottom_up.steps_ahead()
        near = tuned.OVERTIME * self.steps
        if self.narrow_at > self._first_narrowing:  # Doing it again costs more, and seldom gains.
            ahead = min([ahead, *(each.steps_ahead() for each in self._rival.with_search())])
            near = tuned.PROMISING_PROGRESS * self.steps
        return (
            self.steps >= self.narrow_at
            and not self.part.xors
            and bool(tree and tree.width < tuned.NARROWING_WIDTH)
            and min(ahead, self._top_down.steps_in_all()) > near
            and self._bottom_up.sure_steps_ahead() > tuned.SURE_OVERTIME * self.steps
        )

    def close(self) -> None:
        """Free its caches and its helpers. It is of no more use."""
        self._top_down.close()
        self._rival.close()
        self._bottom_up.stop_sharing()

    def _lead_of_the_search(self, steps: int) -> int:
        """Its steps of the turn if it is to go before the diagrams, and else 0."""
        return steps * self._top_down.is_within(min(steps, self._bottom_up.steps_ahead()))

    def _share_out(self, steps: int) -> Any:
        """The count, if diagrams have the cores and come to their end."""
        self._cores.jobs = self._jobs if self.steps >= tuned.SHARE_FROM_STEPS else 1
        self._cores.share_out(steps)
        return self._bottom_up.advance_team(steps)

    def _list(self, steps: int) -> Any:
        """Its cost is known almost at once, so it waits for a turn in which it can end."""
        form = self._form
        if self.may_list and steps > tuned.LISTING_START * form.size:
            self.may_list, self._steps = False, self._steps + tuned.EXACT_START * form.size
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


def arithmetic_for(form: Problem, checkpoint: Checkpoint, rounds: bool = False) -> Arithmetic:
    if not (form.weights or rounds):
        return Arithmetic()
    if any(hasattr(pair[0], "bits") for pair in islice(form.weights.values(), 1)):
        from fastmc._engines.exact.balls import Balls

        return Balls(form)
    from fastmc._engines.exact.floats import Floats

    return Floats(form, checkpoint)
