from array import array
from collections.abc import Iterable
from typing import Any, Final

from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._model.hints import Checkpoint
from fastmc._model.problem import Problem

class Search:
    steps: Final[int]
    def __init__(
        self,
        form: Problem,
        ranks: array[float],
        arithmetic: Arithmetic,
        cache_bytes: int,
        checkpoint: Checkpoint,
    ) -> None: ...
    def take_work(self) -> dict[str, int]: ...
    def restart(self, cube: Iterable[int]) -> None: ...
    def advance(self, steps: int) -> Any: ...
    def next_variable(self) -> int: ...
    def lower_bound(self) -> int: ...
    def fraction_done(self) -> float: ...
