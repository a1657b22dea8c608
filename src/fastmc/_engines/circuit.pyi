from collections.abc import Sequence
from typing import Any, Final

class Circuit:
    variables: Final[Sequence[int]]
    def __init__(
        self, nodes: bytes, variables: Sequence[int], weights: dict[int, Any], margin: int
    ): ...
    def draw(self, seed: bytes, rows: bytearray, lanes: int) -> None: ...
