from collections.abc import Sequence
from typing import TypeAlias

from fastmc._model.hints import Checkpoint
from fastmc._model.problem import Problem

Outcome: TypeAlias = tuple[dict[int, bool], dict[int, list[int]], dict[str, int]]

class DefinitionSearch:
    doubtful: list[int]
    def __init__(
        self, problem: Problem, doubtful: Sequence[int], checkpoint: Checkpoint
    ) -> None: ...
    def advance(self, candidates: Sequence[int], steps: int) -> Outcome: ...

def find_definitions(
    problem: Problem,
    candidates: Sequence[int],
    others: Sequence[int],
    steps: int,
    checkpoint: Checkpoint,
) -> Outcome: ...
