from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._model.problem import Problem

class CircuitTooLarge(Exception): ...

class Recorder(Arithmetic):
    def __init__(self, problem: Problem, inner: Arithmetic, most_bytes: int) -> None: ...
