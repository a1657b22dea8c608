"""Sampling without replacement: each sample is drawn from the models that have not come yet."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from fastmc import _streams as streams
from fastmc import _tuning as tuned
from fastmc._api.sampler import Sampler
from fastmc._core import random_words
from fastmc._engines.monitor import Monitor
from fastmc._model.formula import Formula, changed
from fastmc._model.limits import MAX_SAMPLES, MIN_DELTA
from fastmc._model.loops import watched


class _Enough(Exception):
    pass


class DistinctSampler(Sampler):
    """Repeats are dropped. Once they abound, it starts again on a formula that rules them out.

    Each such start has a seed of its own, and a part of delta.
    """

    def __init__(self, formula: Formula, full: bool, seed: int, monitor: Monitor) -> None:
        super().__init__(formula, full, seed, monitor)
        self._formula, self._full = formula, full
        self._shown = self.variables if formula.projection is None else formula.projection
        self._seen: dict[bytes, None] = {}

    def prepare(self, engine: str, solver: str, epsilon: float, delta: float) -> bool:
        self._options, self._delta = (engine, solver, epsilon), delta / 2
        return super().prepare(*self._options, self._delta)

    def draw(self, number: int, deliver: Callable[[bytearray, int], None]) -> None:
        draw, starts = super().draw, 0
        while True:
            with suppress(_Enough):
                draw(MAX_SAMPLES if number else 0, self._filter(number, deliver))
            if len(self._seen) == number:
                return
            starts += 1
            seed = int.from_bytes(
                random_words(self._seed, streams.NEW_SEEDS, starts, 1)[:8], "little"
            )
            rest = Sampler(self._without_those_seen(), self._full, seed, self._monitor)
            if not rest.prepare(
                *self._options, max(self._delta / (starts * (starts + 1)), MIN_DELTA)
            ):
                return
            draw, self.guarantee = (
                rest.draw,
                min(self.guarantee, rest.guarantee, key=lambda g: g.exact),
            )

    def _filter(
        self, number: int, deliver: Callable[[bytearray, int], None]
    ) -> Callable[[bytearray, int], None]:
        width, repeats = len(self.variables), 0

        def take(table: bytearray, size: int) -> None:
            nonlocal repeats
            rows = []
            for row in (table[at * width : (at + 1) * width] for at in range(size)):
                key = bytes([row[v - 1] for v in self._shown] if self._full else row)
                repeats += key in self._seen
                if key not in self._seen:
                    self._seen[key] = None
                    rows.append(row)
                most = tuned.REPEATS_A_SAMPLE * len(self._seen) + tuned.FREE_REPEATS
                if is_over := len(self._seen) == number or repeats > most:
                    break
            if rows:
                deliver(bytearray().join(rows), len(rows))
            if is_over:
                raise _Enough

        return take

    def _without_those_seen(self) -> Formula:
        clauses = self._formula._clauses[:]
        for key in watched(self._seen, self._monitor.checkpoint):
            clauses.extend([*(-v if x else v for v, x in zip(self._shown, key, strict=True)), 0])
        return changed(self._formula, _clauses=clauses)
