"""Gives the spare cores to whichever of a part's methods looks the quickest."""

from __future__ import annotations

import math

from fastmc import _tuning as tuned
from fastmc._engines.exact.bottom_up import BottomUp
from fastmc._engines.exact.rival import Rival
from fastmc._engines.exact.top_down import TopDown

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._engines.exact.diagram_team import DiagramTeam
    from fastmc._engines.exact.team import Team


class Cores:
    """With one of `jobs`, it does nothing."""

    def __init__(self, top_down: TopDown, rival: Rival, bottom_up: BottomUp) -> None:
        self._top_down, self._rival, self._bottom_up = top_down, rival, bottom_up
        self.jobs = 1
        self._margin = tuned.FIRST_CORES_MARGIN

    @property
    def team(self) -> Team | DiagramTeam | None:
        teams = (each.team for each in self._rival.with_search() if each.team)
        return next(teams, self._bottom_up.team)

    def share_out(self, steps: int) -> None:
        bottom_up = self._bottom_up
        if self.jobs == 1:
            return
        if self.are_due_to_diagrams():
            self._take_from_branching()
            bottom_up.share_out(self.jobs)
        elif bottom_up.team and not self._diagrams_lead(1 / tuned.SURE_OVERTIME):
            bottom_up.stop_sharing()
        branchings = self._rival.with_search()
        if bottom_up.team or not branchings:
            return
        leader = branchings[-1 if self._rival.leads(steps, bottom_up.steps_ahead()) else 0]
        if leader is self._top_down.search and self._top_down.is_trying_trees:
            return  # A tree that is soon dropped would waste their work.
        ahead = self._rival.steps_ahead_of
        held = min((ahead(each) for each in branchings if each.team), default=math.inf)
        needs = max(ahead(leader), leader.steps)  # Its first predictions can be 0.
        if not leader.team and self._margin * needs <= held:
            self._take_from_branching()
            leader.share_out(self.jobs)

    def are_due_to_diagrams(self) -> bool:
        if self.jobs == 1 or not self._bottom_up.can_be_shared:
            return False
        return self._diagrams_lead(self._margin if self.team and not self._bottom_up.team else 1)

    def share_of_diagrams(self) -> float:
        """Of this process's steps, which a method that branches on every core uses better."""
        is_near = self._diagrams_lead(1 / tuned.DIAGRAMS_NEAR)
        is_behind = self.team and not self._bottom_up.team and not is_near
        return tuned.SHARE_BEHIND_A_RIVAL if is_behind else 1

    def _diagrams_lead(self, margin: float) -> bool:
        """Their predictions are as a rule several times too low."""
        ahead = min((each.steps_ahead() for each in self._rival.with_search()), default=math.inf)
        return margin * tuned.SURE_OVERTIME * self._bottom_up.steps_ahead() < ahead

    def _take_from_branching(self) -> None:
        for each in self._rival.with_search():
            if each.team:
                each.stop_sharing()
                self._margin *= 2  # That throws work away, so it gets ever rarer.
