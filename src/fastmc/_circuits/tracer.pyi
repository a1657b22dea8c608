from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._model.hints import Checkpoint
from fastmc._model.problem import Problem

class Tracer(Arithmetic):
    def __init__(self, most_bytes: int, form: Problem, checkpoint: Checkpoint) -> None: ...
