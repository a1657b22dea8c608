from typing import Any

from fastmc._model.hints import Checkpoint
from fastmc._model.problem import Problem

class Program:
    problem: Problem
    total: Any
    least_draws: int
    may_leave_open: bool
    def __init__(self, problem: Problem, checkpoint: Checkpoint) -> None: ...
