"""Samples in numbered batches. Each has streams of its own, so any core can draw it."""

from __future__ import annotations

from array import array
from collections.abc import Sequence

from fastmc import _streams as streams
from fastmc._core import random_words
from fastmc._model.hints import Checkpoint
from fastmc._model.problem import SUPPORT
from fastmc._model.trail import Entry, Removed, Solved
from fastmc._parallel.workers import Worker
from fastmc._sampling.completion import Completer, table_of
from fastmc._sampling.rebuilding import needed_definitions, rebuild
from fastmc._sampling.source import ROW_BYTES, Source


class BatchWorker(Worker):
    """Draws from the trail's sources, and rebuilds what the `columns` need, which are origins.

    If the columns `have_choices`, a solver's past would show, so each batch gets new ones.
    """

    def __init__(
        self, trail: Sequence[Entry], rows: int, columns: array[int], have_choices: bool, seed: int,
        checkpoint: Checkpoint
    ) -> None:  # fmt: skip
        super().__init__(checkpoint)
        self._columns, self._have_choices, self._seed = columns, have_choices, seed
        self._sources = [entry for entry in trail if isinstance(entry, Source)]
        self._rows = rows
        needed = bytearray(self._rows)
        for variable in set(columns):
            needed[max(variable, 0)] = True
        self._steps: list[tuple[Removed | Source, array[int]]] = []
        for entry in trail:
            checkpoint()
            if isinstance(entry, Removed):
                offsets = needed_definitions(entry.definitions, isinstance(entry, Solved), needed)
                self._steps.append((entry, offsets))
            elif isinstance(entry, Source):
                variables = enumerate(zip(entry.part.roles, entry.part.origin, strict=True))
                wanted = [
                    v for v, (role, name) in variables if v and role != SUPPORT and needed[name]
                ]
                self._steps += [(entry, array("i", wanted))] if wanted else []
        self._completers: dict[Source, Completer] = {}

    def run(self, task: tuple[int, int]) -> tuple[bytearray, int]:
        batch, lanes = task
        rows = bytearray(ROW_BYTES * self._rows)
        for stream, source in enumerate(self._sources, streams.FIRST_SOURCE):
            source.draw(random_words(self._seed, stream, batch, 1), rows, lanes, self.checkpoint)
        for entry, items in reversed(self._steps):
            if isinstance(entry, Removed):
                rebuild(entry.definitions, items, isinstance(entry, Solved), rows, lanes)
                continue
            if self._have_choices or entry not in self._completers:
                self._completers[entry] = Completer(entry.part, items, self.checkpoint)
            self._completers[entry].fill(rows, lanes)
        coins = random_words(self._seed, streams.COLUMN_COINS, batch, 1)
        return table_of(rows, self._columns, coins, lanes), lanes
