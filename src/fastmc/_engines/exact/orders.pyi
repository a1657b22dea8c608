from array import array
from collections.abc import Callable
from typing import TypeAlias

from fastmc._model.problem import Problem

Order: TypeAlias = tuple[array[int], array[int], bool]

def frontier_order(
    form: Problem, variant: int, most_width: int, most_steps: float, checkpoint: Callable[[], None]
) -> tuple[Order | None, float, int]: ...
