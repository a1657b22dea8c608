"""The entry that a sampling engine adds to the trail, for the part that it has settled."""

from __future__ import annotations

from array import array

from fastmc._model.hints import Checkpoint
from fastmc._model.problem import Problem
from fastmc._model.trail import Entry

LANES = 512
ROW_BYTES = LANES // 8


class Source(Entry):
    """Draws the support of `part`, at most `batch_size` samples at a time."""

    batch_size = LANES

    def __init__(self, part: Problem) -> None:
        self.part = part
        self.variables = array("i", [part.origin[variable] for variable in part.support()])

    def draw(self, seed: bytes, rows: bytearray, lanes: int, checkpoint: Checkpoint) -> None:
        """Set bit i of a variable's row if it is true in sample i, for i below `lanes`.

        Each sample depends on `seed`, which has 32 random bytes, and on i alone.
        """
        raise NotImplementedError


def key_of(seed: bytes) -> tuple[int, int]:
    """Two random words, as the key of further random streams."""
    return int.from_bytes(seed[:8], "little"), int.from_bytes(seed[8:16], "little")
