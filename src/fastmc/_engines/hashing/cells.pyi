from collections.abc import Callable, Sequence

from fastmc._model.problem import Problem

class CellCounter:
    def __init__(
        self,
        problem: Problem,
        seed: int,
        round: int,
        densities: Sequence[int],
        checkpoint: Callable[[], None],
    ) -> None: ...
    @property
    def sat_calls(self) -> int: ...
    @property
    def models_seen(self) -> int: ...
    @property
    def size(self) -> int: ...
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
