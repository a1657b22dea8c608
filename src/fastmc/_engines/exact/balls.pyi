from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._model.problem import Problem

class Balls(Arithmetic):
    def __init__(self, problem: Problem) -> None: ...
