from collections.abc import Sequence
from typing import TypeAlias

from fastmc._model.hints import Checkpoint
from fastmc._model.problem import Problem
from fastmc._sat.experience import Learnt

Outcome: TypeAlias = tuple[dict[int, bool], dict[int, list[int]], dict[str, int]]

class DefinitionSearch:
    doubtful: list[int]
    def __init__(
        self,
        problem: Problem,
        doubtful: Sequence[int],
        checkpoint: Checkpoint,
        learnt: Learnt | None = None,
    ) -> None: ...
    def learnt(self) -> Learnt: ...
    def advance(
        self, candidates: Sequence[int], steps: int, left_out: Sequence[int] = ()
    ) -> Outcome: ...
    def settle(self, needed: dict[int, bool], fixed: dict[int, list[int]]) -> None: ...

def find_definitions(
    problem: Problem,
    candidates: Sequence[int],
    others: Sequence[int],
    steps: int,
    checkpoint: Checkpoint,
) -> Outcome: ...
