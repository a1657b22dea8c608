from typing import Any

from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._model.hints import Checkpoint
from fastmc._model.problem import Problem

class Listing:
    steps: int
    def __init__(
        self,
        form: Problem,
        inputs: list[int],
        gates: list[int],
        arithmetic: Arithmetic,
        most_bytes: int,
        checkpoint: Checkpoint,
    ) -> None: ...
    def steps_ahead(self) -> float: ...
    def advance(self, steps: int) -> Any: ...
