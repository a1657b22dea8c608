from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._model.hints import Checkpoint
from fastmc._model.problem import Problem

class Floats(Arithmetic):
    def __init__(self, problem: Problem, checkpoint: Checkpoint) -> None: ...
