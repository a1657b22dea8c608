from typing import Final

from fastmc._model.hints import Checkpoint
from fastmc._model.problem import Problem

class Database:
    def __init__(self, problem: Problem, checkpoint: Checkpoint) -> None: ...
    unsatisfiable: Final[bool]
    def export(self) -> Problem: ...
