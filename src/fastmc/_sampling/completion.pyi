from array import array
from collections.abc import Callable, Iterable

from fastmc._model.problem import Problem

COIN: int

def set_lane(rows: bytearray, lane: int, variables: array[int], bits: int) -> None: ...

class Completer:
    def __init__(
        self,
        problem: Problem,
        drawn: Iterable[int],
        columns: array[int],
        checkpoint: Callable[[], None],
    ) -> None: ...
    def table(self, seed: bytes, rows: bytearray, lanes: int) -> bytearray: ...
