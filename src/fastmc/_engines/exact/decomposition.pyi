from array import array
from collections.abc import Callable
from typing import Final

class Decomposition:
    steps: Final[int]
    was_cut_short: Final[bool]
    width: Final[int]
    log2_cost: Final[float]
    def __init__(
        self,
        num_vars: int,
        clauses: array[int],
        variant: int,
        steps: int,
        checkpoint: Callable[[], None],
    ) -> None: ...
    def depths(self) -> tuple[array[int], array[int]]: ...
