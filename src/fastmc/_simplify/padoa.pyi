from collections.abc import Callable, Sequence

from fastmc._model.problem import Problem

def find_definitions(
    problem: Problem,
    candidates: Sequence[int],
    others: Sequence[int],
    steps: int,
    checkpoint: Callable[[], None],
) -> tuple[list[int], dict[int, list[int]], dict[str, int]]: ...
