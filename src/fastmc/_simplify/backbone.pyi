from collections.abc import Sequence
from typing import Final, TypeAlias

from fastmc._model.hints import Checkpoint
from fastmc._model.problem import Problem

Findings: TypeAlias = tuple[list[int], list[int], list[int]] | None
Outcome: TypeAlias = tuple[Findings, dict[str, int]]

class BackboneSearch:
    steps: Final[int]
    model_steps: Final[int]
    is_done: Final[bool]
    def __init__(
        self, problem: Problem, candidates: Sequence[int], checkpoint: Checkpoint
    ) -> None: ...
    @property
    def is_in_vain(self) -> bool: ...
    def advance(self, hint: list[int], steps: int) -> Outcome: ...

def find_backbone(
    problem: Problem, hint: list[int], candidates: Sequence[int], steps: int, checkpoint: Checkpoint
) -> Outcome: ...
