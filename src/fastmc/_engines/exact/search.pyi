from array import array
from collections.abc import Callable, Iterable
from typing import Any, Final

from fastmc._engines.exact.arithmetic import Arithmetic

class Search:
    steps: Final[int]
    def __init__(
        self,
        clauses: array[int],
        roles: bytes,
        ranks: array[float],
        arithmetic: Arithmetic,
        cache_bytes: int,
        checkpoint: Callable[[], None],
    ) -> None: ...
    def restart(self, cube: Iterable[int]) -> None: ...
    def advance(self, steps: int) -> Any: ...
    def next_variable(self) -> int: ...
    def lower_bound(self) -> int: ...
    def fraction_done(self) -> float: ...
