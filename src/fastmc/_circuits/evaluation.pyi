from typing import Any

from fastmc._circuits.graph import Graph
from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._model.hints import Checkpoint

class Evaluation:
    def __init__(
        self, graph: Graph, arithmetic: Arithmetic, excluded: list[int], checkpoint: Checkpoint
    ) -> None: ...
    def total(self) -> Any: ...
    def derivatives(self, literals: range) -> list[Any]: ...
