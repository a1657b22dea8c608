from typing import Any

from fastmc._model.hints import Checkpoint
from fastmc._model.problem import Problem

class Program:
    problem: Problem
    total: Any
    least_draws: int
    def __init__(self, problem: Problem, checkpoint: Checkpoint) -> None: ...
