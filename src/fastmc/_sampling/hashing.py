"""Almost uniform sampling: list a random cell, and pick one of its slots.

docs/guarantee.md has the argument. A problem with few models is listed whole, which is exact.
"""

from __future__ import annotations

import copy
import itertools
import math
import random

from fastmc import _streams as streams
from fastmc import _tuning as tuned
from fastmc._engines.contract import Answer, Plan
from fastmc._engines.hashing.cells import CellCounter
from fastmc._engines.hashing.engine import HashingEngine
from fastmc._engines.hashing.probes import Findings
from fastmc._engines.hashing.solvers import Solvers
from fastmc._engines.monitor import Monitor
from fastmc._model.hints import Checkpoint
from fastmc._model.problem import Problem
from fastmc._model.record import replace
from fastmc._model.result import tolerance_interval
from fastmc._model.trail import extended
from fastmc._sampling.completion import set_lane
from fastmc._sampling.source import LANES, Source
from fastmc.parameters import choose

_NO_LIMIT = 2**62


class CellEngine(HashingEngine):
    def __init__(self, plan: Plan, monitor: Monitor) -> None:
        parameters = choose(tuned.SAMPLING_COUNT_EPSILON, plan.delta)
        super().__init__(replace(plan, parameters=parameters), monitor)
        monitor.rounds = parameters.rounds
        # Rounding moves a model's weight and the total each by its factor. Cells get the rest.
        self._epsilon = plan.epsilon if plan.rounding == 1 else plan.rounding**2 - 1

    def _cell_size(self) -> int:
        return 2

    def _models_needed(self) -> int:
        return 2 * tuned.PLANNED_SAMPLES

    def _cost(self, trial: Findings) -> float:
        self._cell_steps = trial.cell_steps(2) + tuned.CELL_START_STEPS
        return tuned.PLANNED_SAMPLES * self._cell_steps

    def _listed(self, problem: Problem, models: list[int]) -> Answer:
        return Answer(count=len(models), trail=extended(problem.trail, Listed(problem, models)))

    def _run(self, solvers: Solvers, guess: float | None, most_listed: int, seed: int) -> Answer:
        problem = solvers.problem
        if (guess or 0) <= tuned.LOG2_LISTED or (most_listed and self._plan.engine == "auto"):
            counter = CellCounter(solvers, streams.PROBE_SEED, streams.LISTING)
            if (
                models := counter.list_cell(0, max(most_listed, 4 << tuned.LOG2_LISTED))
            ) is not None:
                return self._listed(problem, models)
        number, is_exact = self._count(solvers, guess, 0, seed)
        _, upper = tolerance_interval(number, 1, 0.0 if is_exact else self._parameters.epsilon)
        cells = Cells(
            copy.copy(solvers), *level_and_slots(number, upper, self._epsilon), self._cell_steps
        )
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
    def __init__(self, solvers: Solvers, level: int, slots: int, cell_steps: float) -> None:
        super().__init__(solvers.problem)
        self._solvers, self._level, self._slots = solvers, level, slots
        self.batch_size = max(1, min(LANES, int(tuned.BATCH_STEPS / (cell_steps + 1))))

    def draw(self, seed: bytes, rows: bytearray, lanes: int, checkpoint: Checkpoint) -> None:
        chance, self._solvers.checkpoint.target = random.Random(seed), checkpoint
        for lane in range(lanes):
            models: list[int] = []
            slot = 0
            while slot >= len(models):
                counter = CellCounter(self._solvers, chance.getrandbits(64), chance.getrandbits(64))
                models = counter.list_cell(self._level, _NO_LIMIT) or []
                slot = chance.randrange(max(len(models), self._slots))
            set_lane(rows, lane, self.variables, models[slot])
