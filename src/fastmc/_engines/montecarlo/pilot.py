"""Finds a cheap way to draw hits, on a random stream that no count uses."""

from __future__ import annotations

from fastmc import _streams as streams
from fastmc import _tuning as tuned
from fastmc._core import random_words
from fastmc._engines.montecarlo.drawer import Drawer
from fastmc._engines.montecarlo.lanes import SEED_BLOCKS
from fastmc._engines.montecarlo.program import Program
from fastmc._model.hints import Any, Checkpoint
from fastmc._model.loops import Relay
from fastmc._model.problem import SUPPORT, Problem

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from fastmc._engines.circuit import Circuit

_LANES = 512


def drawer_for(program: Program, circuit: Circuit | None, checkpoint: Checkpoint) -> Drawer:
    if isinstance(program, Program):
        return Drawer(program, circuit, checkpoint)
    from fastmc._engines.montecarlo.karp_luby import TermDrawer

    return TermDrawer(program, checkpoint)


class Drawers:
    """Makes the drawers of one source. The first may be a `used` one, whose solver has learnt.

    That changes no draw's verdict. A pickled copy has none.
    """

    def __init__(
        self, program: Program, circuit: Circuit | None, used: tuple[Drawer, Relay] | None = None
    ) -> None:
        self._source, self._used = (program, circuit), used

    def __reduce__(self) -> tuple[object, ...]:
        return Drawers, self._source

    def take(self, checkpoint: Checkpoint) -> Drawer:
        if self._used is None:
            return drawer_for(*self._source, checkpoint)
        (drawer, relay), self._used = self._used, None
        relay.target = checkpoint
        return drawer


def draw_within(
    drawer: Drawer, steps: int, enough: int, earlier: int = 0, earlier_hits: int = 0
) -> tuple[int, int]:
    """The new draws and hits of about so many steps, or until there are `enough` hits.

    Batches grow with the draws so far, `earlier` ones included. With none of those, one is made.
    """
    end, draws, found = drawer.steps + steps, earlier, earlier_hits
    while drawer.steps < end and (found < enough or not draws):
        more = max(min(3 * draws + 2, _LANES), min(draws // 8, tuned.PILOT_MOST_DRAWS))
        if draws:  # Each may cost a search, and a batch that overruns the steps is lost.
            wanted = (enough - found) * draws // found if found else more
            more = min(more, wanted + 1, (end - drawer.steps) * draws // drawer.steps + 1)
        if (batch := drawer.hits(more, end - drawer.steps + drawer.steps // 4)) is None:
            break
        draws, found = draws + more, found + batch.bit_count()
    return draws - earlier, found - earlier_hits


class Pilot:
    """Draws come from `circuit`, by coins, or from the `terms` of a problem that is a DNF. They
    cover assignments that count `total` in all."""

    _drawer: Drawer
    _own_steps: int
    own_draws: int  # from the present source
    steps_per_draw: float

    def __init__(
        self, problem: Problem, checkpoint: Checkpoint, terms: array[int] | None = None
    ) -> None:
        self._checkpoint = checkpoint
        if terms:
            from fastmc._engines.montecarlo.karp_luby import TermProgram

            self.program: Program = TermProgram(problem, terms, checkpoint)
        else:
            self.program = Program(problem, checkpoint)
        self._credit = 5 * problem.size
        self.may_relax = 3 * problem.roles.count(SUPPORT) > 2 * problem.num_vars and not terms
        self.may_relax &= bool(problem.clauses)
        self._constraint_steps = int(bool(problem.linear))  # that the next try may take; 0 if none
        self._window = tuned.FIRST_WINDOW
        self._relaxing_steps = tuned.RELAXING_START * problem.size  # that the next may take
        self.hits = 0
        self.draws = 0.0  # Those from an earlier source count by their chance of a hit.
        self._draw_from(self.program.total, None)

    @property
    def is_gaining(self) -> bool:
        is_untried = self.may_relax and self._window == tuned.FIRST_WINDOW
        return self.circuit is not None or is_untried or bool(self._constraint_steps)

    @property
    def steps_per_hit(self) -> float:
        if self.hits < tuned.PILOT_FEWEST_HITS or not self.own_draws:
            return float("inf")
        return self.steps_per_draw * self.draws / (self.hits - 1)

    def likely_steps_per_hit(self, guess: Any) -> float:
        """Going by a guess of the count, which weighs as much as one hit."""
        bits = (self.total * self.program.problem.factor).bit_length() - guess.bit_length()
        if not guess or bits > 64:
            return float("inf")
        return float((self.steps_per_draw or 1) * (self.draws + 2.0**bits) / (self.hits + 1))

    def advance(self, steps: int) -> dict[str, int]:
        """Returns the work that it did."""
        self._credit += steps
        credit, hits = self._credit, self.hits
        if 0 < 2 * self._constraint_steps < min(self._credit, self.steps_per_hit):
            self._draw_from_a_constraint()
        while self.may_relax and 0 < 2 * self._relaxing_steps < self._credit:
            if self.steps_per_hit < self._relaxing_steps or not self.own_draws:
                break
            self._widen_window()
        before = self.own_draws
        self._draw(self._credit)
        drawn = self.own_draws - before
        return {"steps": credit - self._credit, "draws": drawn, "hits": self.hits - hits}

    def hand_over(self) -> Drawers:
        """It can draw no more after this."""
        return Drawers(self.program, self.circuit, (self._drawer, self._relay))

    def close(self) -> None:
        """Called once it is to take no more turns."""

    def _draw(self, steps: int) -> None:
        before, enough = self._drawer.steps, tuned.PILOT_ENOUGH_HITS
        draws, hits = draw_within(self._drawer, steps, enough, self.own_draws, self.hits)
        self._add(draws, hits, self._drawer.steps - before)

    def _add(self, draws: int, hits: int, steps: int) -> None:
        self.hits += hits
        self.draws += draws
        self.own_draws += draws
        self._credit -= steps
        self._own_steps += steps
        self.steps_per_draw = self._own_steps / max(self.own_draws, 1)

    def _widen_window(self) -> None:
        from fastmc._engines.exact.relaxation import relax

        problem, most = self.program.problem, self._credit // 2
        outcome, spent = relax(problem, self._window, most, self._checkpoint)
        self._credit -= spent
        self._relaxing_steps = 4 * max(spent, 0 if outcome else most)
        if outcome:
            self._window += self._window // 4
            self._consider(*outcome)
        is_whole = self._window > 2 * problem.num_vars + tuned.FIRST_WINDOW
        self.may_relax = self._relaxing_steps < tuned.MOST_RELAXING_STEPS and not is_whole

    def _draw_from_a_constraint(self) -> None:
        from fastmc._engines.exact.relaxation import relax_to_a_constraint

        most = self._credit // 2
        outcome, spent = relax_to_a_constraint(self.program.problem, most, self._checkpoint)
        self._credit -= spent
        may_retry = spent and not outcome and most < tuned.MOST_RELAXING_STEPS
        self._constraint_steps = 2 * most if may_retry else 0
        if outcome:
            self._consider(*outcome)

    def _consider(self, total: Any, circuit: Circuit) -> None:
        if total and total * (tuned.CIRCUIT_COST if self.circuit is None else 2) < self.total:
            self.draws *= float(total / self.total)
            self._draw_from(total, circuit)

    def _draw_from(self, total: Any, circuit: Circuit | None) -> None:
        self.total, self.circuit, self.own_draws = total, circuit, 0
        self.steps_per_draw, self._own_steps = 0.0, 0
        self._relay = Relay(self._checkpoint)
        self._drawer = drawer_for(self.program, circuit, self._relay)
        self._drawer.seed(
            random_words(streams.PROBE_SEED, streams.PILOT, self._window, SEED_BLOCKS)
        )
