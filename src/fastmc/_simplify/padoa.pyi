from collections.abc import Sequence

from fastmc._model.hints import Checkpoint
from fastmc._model.problem import Problem

def find_definitions(
    problem: Problem,
    candidates: Sequence[int],
    others: Sequence[int],
    steps: int,
    checkpoint: Checkpoint,
) -> tuple[dict[int, bool], dict[int, list[int]], dict[str, int]]: ...
