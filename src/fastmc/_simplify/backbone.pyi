from collections.abc import Callable, Sequence

from fastmc._model.problem import Problem

def find_backbone(
    problem: Problem,
    model: Sequence[int],
    candidates: Sequence[int],
    steps: int,
    checkpoint: Callable[[], None],
) -> tuple[list[int], list[int], list[int]] | None: ...
