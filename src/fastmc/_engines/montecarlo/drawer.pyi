from array import array
from typing import Final

from fastmc._engines.circuit import Circuit
from fastmc._engines.montecarlo.program import Program
from fastmc._model.hints import Checkpoint

class Drawer:
    steps: Final[int]
    def __init__(
        self,
        program: Program,
        circuit: Circuit | None,
        checkpoint: Checkpoint,
        instruction_set: str | None = None,
    ) -> None: ...
    def seed(self, words: bytes) -> None: ...
    def hits(self, draws: int, patience: int = ...) -> int | None: ...
    def copy_hits(self, rows: bytearray, names: array[int], wanted: int, draws: int) -> None: ...
