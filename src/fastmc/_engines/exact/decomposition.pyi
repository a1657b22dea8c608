from array import array
from typing import Final

from fastmc._model.hints import Checkpoint

class Decomposition:
    steps: Final[int]
    was_cut_short: Final[bool]
    width: Final[int]
    log2_cost: Final[float]
    def __init__(
        self, num_vars: int, clauses: array[int], variant: int, steps: int, checkpoint: Checkpoint
    ) -> None: ...
    def elimination(self) -> tuple[array[int], array[int]]: ...
    def depths(self) -> tuple[array[int], array[int]]: ...
