"""A pilot whose long turns are cut into parts, for whichever cores are free.

Each part has a drawer and a stream of its own, and the parts are read in order. So the findings are
the same for any number of jobs.
"""

from __future__ import annotations

from contextlib import closing
from functools import partial

from fastmc import _streams as streams
from fastmc import _tuning as tuned
from fastmc._core import random_words
from fastmc._engines.montecarlo.lanes import SEED_BLOCKS
from fastmc._engines.montecarlo.pilot import Pilot, draw_within, drawer_for
from fastmc._model.hints import Checkpoint
from fastmc._model.problem import Problem
from fastmc._parallel.calls import run_each
from fastmc._parallel.limits import Limits
from fastmc._parallel.workers import Worker

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._engines.circuit import Circuit
    from fastmc._engines.montecarlo.program import Program

_LEAST_PARTS = 4
_LEAST_DRAWS = 1000  # in a part, which drops the batch that it cannot finish


class SharedPilot(Pilot):
    def __init__(self, problem: Problem, limits: Limits) -> None:
        super().__init__(problem, limits.checkpoint)
        self._limits, self._parts = limits, 0
        self._part_steps = max(tuned.PILOT_PART_STEPS, tuned.PILOT_PART_START * problem.size)

    def _draw(self, steps: int) -> None:
        is_long = steps >= max(_LEAST_PARTS * tuned.PILOT_PART_STEPS, 2 * self._part_steps)
        if is_long and not self.own_draws:  # A glance shows whether a part holds enough draws.
            super()._draw(self._part_steps // 8)
        is_cheap = 0 < _LEAST_DRAWS * self.steps_per_draw < self._part_steps
        if not (is_long and is_cheap) or self.hits >= tuned.PILOT_ENOUGH_HITS:
            return super()._draw(self._credit)
        parts = steps // (2 * self._part_steps) * 2  # An odd one would leave a core idle.
        limits = self._credit // parts, tuned.PILOT_ENOUGH_HITS
        worker = partial(_PartWorker, self.program, self.circuit, limits)
        numbers, self._parts = range(self._parts, self._parts + parts), self._parts + parts
        with closing(run_each(worker, numbers, self._limits)) as outcomes:
            for outcome in outcomes:
                self._add(*outcome)
                if self.hits >= tuned.PILOT_ENOUGH_HITS:
                    break
        return None


class _PartWorker(Worker):
    """A part ends at the `limits`, which are so many steps or so many hits."""

    def __init__(
        self,
        program: Program,
        circuit: Circuit | None,
        limits: tuple[int, int],
        checkpoint: Checkpoint,
    ) -> None:
        self._new_drawer, self._limits = partial(drawer_for, program, circuit, checkpoint), limits

    def run(self, task: int) -> tuple[int, int, int]:
        drawer = self._new_drawer()  # What an earlier part had learnt would change the steps.
        drawer.seed(random_words(streams.PROBE_SEED, streams.SHARED_PILOT, task, SEED_BLOCKS))
        return *draw_within(drawer, *self._limits), drawer.steps
