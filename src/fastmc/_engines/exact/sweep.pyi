from array import array
from typing import Any, Final

from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._model.hints import Checkpoint

class Sweep:
    steps: Final[int]
    nodes: Final[int]
    def __init__(
        self,
        clauses: array[int],
        order: array[int],
        arithmetic: Arithmetic,
        most_bytes: int,
        checkpoint: Checkpoint,
        additions: list[array[int]] | None = None,
        sums: int = 0,
    ) -> None: ...
    def steps_ahead(self) -> float: ...
    def advance(self, steps: int) -> Any: ...
