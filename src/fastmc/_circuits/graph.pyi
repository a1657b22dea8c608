from array import array
from collections.abc import Iterable
from typing import Final

from fastmc._model.hints import Checkpoint

class Graph:
    num_vars: Final[int]
    root: Final[int]
    size: Final[int]
    starts: Final[array[int]]
    children: Final[array[int]]
    is_or: Final[bytes]

class Builder:
    def __init__(self, num_vars: int, checkpoint: Checkpoint, most_bytes: int = ...) -> None: ...
    def conjoin(self, nodes: Iterable[int]) -> int: ...
    def disjoin(self, nodes: Iterable[int]) -> int: ...
    def copy_of(self, graph: Graph, leaves: array[int]) -> int: ...
    def finish(self, root: int) -> Graph: ...
