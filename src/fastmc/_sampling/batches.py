"""Samples in numbered batches. Each has streams of its own, so any core can draw it."""

from __future__ import annotations

from array import array
from contextlib import closing
from functools import partial

from fastmc import _streams as streams
from fastmc import _tuning as tuned
from fastmc._core import random_words
from fastmc._engines.monitor import Monitor
from fastmc._model.formula import Formula
from fastmc._model.literals import Numbering
from fastmc._model.problem import Problem, from_formula
from fastmc._model.record import replace
from fastmc._parallel.calls import run_each
from fastmc._parallel.children import stopping_children
from fastmc._parallel.pool import Worker
from fastmc._sampling.completion import COIN, Completer
from fastmc._sampling.source import LANES, ROW_BYTES, Source
from fastmc._sampling.sources import Sources, find_sources

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

_COLUMN_BYTES = 16  # at the least


class Sampler:
    """Samples are over `variables`: the projection, or with `full` all."""

    def __init__(self, formula: Formula, full: bool, seed: int, monitor: Monitor) -> None:
        everything = range(1, formula.num_vars + 1)
        counted: Sequence[int] = everything if formula._projection is None else formula._projection
        self.variables = everything if full else counted
        self.sources: Sources | None = None
        self._seed, self._monitor = seed, monitor
        monitor.reserve(_COLUMN_BYTES * len(self.variables))
        problem = from_formula(formula, monitor.checkpoint)
        self._columns = _columns_of(formula, problem.origin, full)
        self._has_choices = self.variables is not counted
        self._problem = replace(problem, origin=array("i", range(len(problem.origin))))
        width = max(len(self.variables), problem.num_vars) + 1
        self._most_lanes = min(
            LANES, tuned.BATCH_VALUES // width + 1, tuned.BATCH_LITERALS // (problem.size + 1) + 1
        )

    def prepare(self, engine: str, epsilon: float, delta: float) -> Sources | None:
        """None if there is no model to draw."""
        tolerance = epsilon, delta
        self.sources = find_sources(self._problem, engine, *tolerance, self._seed, self._monitor)
        return self.sources

    def draw(self, number: int, deliver: Callable[[bytearray, int], None]) -> None:
        """Call `deliver` with each batch, which has a byte for each value, and with its size."""
        assert self.sources
        parts = self.sources.parts
        size = min([self._most_lanes, *(part.batch_size for part in parts)])
        tasks = enumerate(min(size, left) for left in range(number, 0, -size))
        job = self._problem, parts, self._columns, self._has_choices, self._seed
        worker = partial(_BatchWorker, *job)
        self._monitor.enter("sampling")
        with stopping_children(), closing(run_each(worker, tasks, self._monitor)) as batches:
            for table, lanes in batches:
                deliver(table, lanes)


def _columns_of(formula: Formula, origin: array[int], full: bool) -> array[int]:
    """A counted variable in no constraint is a fair coin: any with weights is in the problem."""
    shown = formula._projection
    if shown is not None and not full:
        return array("i", [number or COIN for number in Numbering(origin).apply(shown)])
    columns = array("i", [COIN if shown is None else 0]) * formula.num_vars
    for variable in shown or ():
        columns[variable - 1] = COIN
    for number, variable in enumerate(origin[1:], 1):
        columns[variable - 1] = number
    return columns


class _BatchWorker(Worker):
    """If the columns `have_choices`, a solver's past would show, so each batch gets a new one."""

    def __init__(
        self,
        problem: Problem,
        parts: list[Source],
        columns: array[int],
        have_choices: bool,
        seed: int,
        checkpoint: Callable[[], None],
    ) -> None:
        self._job = problem, parts, columns, have_choices, seed, checkpoint
        self._completer: Completer | None = None

    def run(self, task: tuple[int, int]) -> tuple[bytearray, int]:
        problem, parts, columns, have_choices, seed, checkpoint = self._job
        batch, lanes = task
        rows = bytearray(ROW_BYTES * len(problem.roles))
        for stream, part in enumerate(parts, streams.FIRST_SOURCE):
            part.draw(random_words(seed, stream, batch, 1), rows, lanes, checkpoint)
        if self._completer is None or have_choices:
            drawn = [variable for part in parts for variable in part.variables]
            self._completer = Completer(problem, drawn, columns, checkpoint)
        coins = random_words(seed, streams.COLUMN_COINS, batch, 1)
        return self._completer.table(coins, rows, lanes), lanes
