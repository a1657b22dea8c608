from array import array
from collections.abc import Callable
from typing import Any

from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._model.problem import Problem

class Buckets:
    steps: int
    nodes: int
    has_seen_widest: bool
    def __init__(
        self,
        form: Problem,
        order: array[int],
        widths: array[int],
        arithmetic: Arithmetic,
        most_bytes: int,
        checkpoint: Callable[[], None],
    ) -> None: ...
    def level_of(self, variable: int) -> int: ...
    def add_constraint(self, nodes: list[tuple[int, int, int]], root: int) -> None: ...
    def steps_ahead(self) -> float: ...
    def advance(self, steps: int) -> Any: ...
