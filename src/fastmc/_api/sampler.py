"""What `fastmc.sample` and `fastmc sample` share: from a formula to its batches of samples."""

from __future__ import annotations

from array import array
from bisect import bisect_right
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial

from fastmc import _tuning as tuned
from fastmc._api.inputs import ROUNDING_SHARE, refuse_signs
from fastmc._engines.contract import Plan
from fastmc._engines.monitor import Monitor
from fastmc._model.formula import Formula
from fastmc._model.literals import Numbering
from fastmc._model.problem import NO_MODELS, from_formula
from fastmc._model.record import replace
from fastmc._model.result import EXACT
from fastmc._model.trail import Added, Entry, Freed
from fastmc._parallel.calls import run_each
from fastmc._parallel.children import stopping_children
from fastmc._sampling.batches import BatchWorker
from fastmc._sampling.completion import COIN
from fastmc._sampling.source import LANES, Source
from fastmc._sampling.walking import walk_of
from fastmc._schedule.turns import answer

_COLUMN_BYTES = 16  # at the least


class Sampler:
    """Samples are over `variables`: the projection, or with `full` all."""

    def __init__(self, formula: Formula, full: bool, seed: int, monitor: Monitor) -> None:
        refuse_signs(formula._weights, "sampling")
        shown = formula._projection
        self._has_choices = full and shown is not None
        self.variables: Sequence[int] = (
            range(1, formula.num_vars + 1) if full or shown is None else shown
        )
        self.guarantee = EXACT
        self._seed, self._monitor = seed, monitor
        self._trail: list[Entry] = []
        monitor.reserve(_COLUMN_BYTES * len(self.variables))
        problem = from_formula(formula, monitor.checkpoint)
        self._columns = _columns_of(formula, problem.origin, full)
        rows = len(problem.origin)  # Origins are numbered anew, since each takes a row of a batch.
        self._problem = replace(problem, origin=array("i", range(rows)), next_origin=rows, trail=())

    def prepare(self, engine: str, solver: str, epsilon: float, delta: float) -> bool:
        """False if there is no model to draw."""
        rounding = (1 + epsilon) ** ROUNDING_SHARE if self._problem.weights else 1
        plan = Plan(
            epsilon=epsilon,
            delta=delta,
            engine=engine,
            solver=solver,
            samples=True,
            rounding=rounding,
        )
        found = answer(self._problem, plan, self._seed, self._monitor)
        if found.count:
            self.guarantee, self._trail = found.guarantee, [*(found.trail or ())]
            if freed := [entry for entry in self._trail if isinstance(entry, Freed)]:
                self._trail.append(walk_of(freed, self._monitor.checkpoint))
        return bool(found.count)

    def draw(self, number: int, deliver: Callable[[bytearray, int], None]) -> None:
        """Call `deliver` with each batch, which has a byte for each value, and with its size."""
        problem, trail = self._problem, self._trail
        added = [entry.variables.stop for entry in trail if isinstance(entry, Added)]
        size = min(
            LANES,
            tuned.BATCH_VALUES // (max(len(self.variables), problem.num_vars) + 1) + 1,
            tuned.BATCH_LITERALS // (problem.size + 1) + 1,
            *(entry.batch_size for entry in trail if isinstance(entry, Source)),
        )
        tasks = enumerate(min(size, left) for left in range(number, 0, -size))
        rows = max([problem.next_origin, *added])
        worker = partial(BatchWorker, trail, rows, self._columns, self._has_choices, self._seed)
        self._monitor.enter("sampling")
        with stopping_children(), closing(run_each(worker, tasks, self._monitor)) as batches:
            for table, lanes in batches:
                deliver(table, lanes)


class CircuitSampler(Sampler):
    """It draws from `walk`, whose variable i is the i-th of `variables`. None has no model."""

    def __init__(
        self, variables: Sequence[int], walk: Source | None, seed: int, monitor: Monitor
    ) -> None:
        self.variables, self.guarantee, self._has_choices = variables, EXACT, False
        self._seed, self._monitor = seed, monitor
        self._columns = array("i", range(1, len(variables) + 1))
        self._trail, self._problem = ([walk], walk.part) if walk else ([], NO_MODELS)

    def prepare(self, engine: str, solver: str, epsilon: float, delta: float) -> bool:
        return bool(self._trail)


def _columns_of(formula: Formula, origin: array[int], full: bool) -> array[int]:
    """A counted variable in no constraint is a fair coin: any with weights is in the problem."""
    shown = formula._projection
    if shown is not None and not full:
        return array("i", [number or COIN for number in Numbering(origin).apply(shown)])
    columns = array("i", [COIN if shown is None else 0]) * formula.num_vars
    for variable in shown or ():
        columns[variable - 1] = COIN
    for number, variable in enumerate(origin[1 : bisect_right(origin, formula.num_vars)], 1):
        columns[variable - 1] = number
    return columns
