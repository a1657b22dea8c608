from collections.abc import Callable

from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._model.problem import Problem

class Floats(Arithmetic):
    def __init__(self, problem: Problem, checkpoint: Callable[[], None]) -> None: ...
