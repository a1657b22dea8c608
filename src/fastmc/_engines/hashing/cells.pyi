from collections.abc import Sequence
from typing import Final

from fastmc._model.hints import Checkpoint
from fastmc._model.problem import Problem

class CellCounter:
    def __init__(
        self,
        problem: Problem,
        seed: int,
        round: int,
        densities: Sequence[int],
        checkpoint: Checkpoint,
    ) -> None: ...
    sat_calls: Final[int]
    models_seen: Final[int]
    size: Final[int]
    def models_from(self, first: int) -> list[int]: ...
    def learn(self, models: Sequence[int]) -> None: ...
    def count(
        self,
        level: int,
        sibling: bool,
        limit: int,
        conflicts: int = 0,
        cube: tuple[tuple[int, bool], ...] = (),
    ) -> int | None: ...
    def list_cell(self, level: int, limit: int) -> list[int] | None: ...
