"""Exact sampling by rejection: Monte Carlo's hits, which come in proportion to their weights."""

from __future__ import annotations

from fastmc import _tuning as tuned
from fastmc._core import random_words
from fastmc._engines.contract import Answer, Turn
from fastmc._engines.montecarlo.lanes import SEED_BLOCKS
from fastmc._engines.montecarlo.pilot import Pilot, drawer_for
from fastmc._engines.montecarlo.turns import PilotedEngine
from fastmc._model.hints import Checkpoint
from fastmc._model.result import Guarantee
from fastmc._model.trail import extended
from fastmc._sampling.source import LANES, Source, key_of


class RejectionEngine(PilotedEngine):
    def _hits_needed(self) -> int:
        return tuned.PLANNED_SAMPLES

    def complete(self, seed: int, steps: int) -> Turn:
        form = self._pilot.program.problem
        guarantee = Guarantee(by="montecarlo", exact=True, of_samples="by rejection")
        trail = extended(form.trail, Rejection(self._pilot))
        return Turn(left=form, answer=Answer(count=1, guarantee=guarantee, trail=trail))


class Rejection(Source):
    def __init__(self, pilot: Pilot) -> None:
        self._program, self._circuit = pilot.program, pilot.circuit
        super().__init__(pilot.program.problem)
        self.batch_size = max(1, min(LANES, int(tuned.BATCH_STEPS / pilot.steps_per_hit)))
        # Draws that the batch will not need may each cost a call of the solver.
        self._draws = 1 + int(self.batch_size * pilot.draws / pilot.hits / 4)

    def draw(self, seed: bytes, rows: bytearray, lanes: int, checkpoint: Checkpoint) -> None:
        drawer = drawer_for(self._program, self._circuit, checkpoint)
        drawer.seed(random_words(*key_of(seed), 0, SEED_BLOCKS))
        drawer.copy_hits(rows, self.part.origin, lanes, self._draws)
