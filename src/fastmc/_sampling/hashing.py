"""Almost uniform sampling: list a random cell, and pick one of its slots.

docs/guarantee.md has the argument. A problem with few models is listed whole, which is exact.
"""

from __future__ import annotations

import itertools
import math
import random

from fastmc import _tuning as tuned
from fastmc._engines.contract import Answer, Plan
from fastmc._engines.hashing.cells import CellCounter
from fastmc._engines.hashing.engine import HashingEngine
from fastmc._engines.hashing.trial import Trial
from fastmc._engines.monitor import Monitor
from fastmc._model.hints import Checkpoint
from fastmc._model.problem import Problem
from fastmc._model.record import replace
from fastmc._model.result import tolerance_interval
from fastmc._model.trail import extended
from fastmc._sampling.completion import set_lane
from fastmc._sampling.source import Source
from fastmc.parameters import choose

_NO_LIMIT = 2**62


class CellEngine(HashingEngine):
    def __init__(self, plan: Plan, monitor: Monitor) -> None:
        parameters = choose(tuned.SAMPLING_COUNT_EPSILON, plan.delta)
        super().__init__(replace(plan, parameters=parameters), monitor)
        monitor.rounds = parameters.rounds
        # Rounding moves a model's weight and the total each by its factor. Cells get the rest.
        self._epsilon = plan.epsilon if plan.rounding == 1 else plan.rounding**2 - 1

    def _cost(self, trial: Trial) -> int:
        if (log2_guess := trial.log2_guess or 0) <= tuned.LOG2_LISTED:
            return trial.round_steps(int(2**log2_guess))
        return tuned.PLANNED_SAMPLES * trial.round_steps(2)

    def _run(self, problem: Problem, log2_guess: float | None, seed: int) -> Answer:
        if (log2_guess or 0) <= tuned.LOG2_LISTED:
            counter = CellCounter(problem, 0, 0, (), self._monitor.checkpoint)
            if (models := counter.list_cell(0, 4 << tuned.LOG2_LISTED)) is not None:
                return Answer(
                    count=len(models), trail=extended(problem.trail, Listed(problem, models))
                )
        number, is_exact = self._count_on_a_pool(problem, log2_guess, seed)
        _, upper = tolerance_interval(number, 1, 0.0 if is_exact else self._parameters.epsilon)
        cells = Cells(problem, *level_and_slots(number, upper, self._epsilon))
        return Answer(count=number, guarantee=self._guarantee, trail=extended(problem.trail, cells))


def unevenness(mean: float, slots: int) -> float:
    """No model is likelier than another by more than 1 plus this, up to that mean size of cell."""
    room = slots - 1 - mean
    return (math.sqrt(mean + room * room) - room) / (2 * slots)


def level_and_slots(estimate: int, upper: int, epsilon: float) -> tuple[int, int]:
    """The choice that should be cheapest, of those within epsilon for up to `upper` models."""
    choices = []
    for level in range(max(0, upper.bit_length() - 4), upper.bit_length() + 1):
        most, likely = upper / (1 << level), max(estimate, 1) / (1 << level)
        # The margin is for the rounding in `unevenness`.
        slots = next(s for s in itertools.count(1) if unevenness(most, s) <= 0.9999 * epsilon)
        success = min(likely / slots, 1 - math.exp(-likely))
        choices.append(((tuned.CELL_OVERHEAD + likely) / success, level, slots))
    return min(choices)[1:]


class Listed(Source):
    def __init__(self, problem: Problem, models: list[int]) -> None:
        super().__init__(problem)
        self._models = models

    def draw(self, seed: bytes, rows: bytearray, lanes: int, checkpoint: Checkpoint) -> None:
        chance = random.Random(seed)
        for lane in range(lanes):
            set_lane(rows, lane, self.variables, chance.choice(self._models))


class Cells(Source):
    batch_size = 1

    def __init__(self, problem: Problem, level: int, slots: int) -> None:
        super().__init__(problem)
        self._level, self._slots = level, slots

    def draw(self, seed: bytes, rows: bytearray, lanes: int, checkpoint: Checkpoint) -> None:
        chance = random.Random(seed)
        while True:
            key = chance.getrandbits(64), chance.getrandbits(64)
            counter = CellCounter(self.part, *key, (), checkpoint)
            models = counter.list_cell(self._level, _NO_LIMIT) or []
            if (slot := chance.randrange(max(len(models), self._slots))) < len(models):
                return set_lane(rows, 0, self.variables, models[slot])
