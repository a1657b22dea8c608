from array import array
from collections.abc import Callable
from typing import Any, Final

from fastmc._engines.exact.arithmetic import Arithmetic

class Sweep:
    is_viable: Final[bool]
    steps: Final[int]
    states_seen: Final[int]
    def __init__(
        self,
        clauses: array[int],
        order: array[int],
        arithmetic: Arithmetic,
        most_bytes: int,
        checkpoint: Callable[[], None],
    ) -> None: ...
    def steps_ahead(self) -> float: ...
    def advance(self, steps: int) -> Any: ...

def outward_order(num_vars: int, clauses: array[int]) -> array[int]: ...
