from array import array

from fastmc._model.hints import Checkpoint
from fastmc._model.problem import Problem

def as_dnf(problem: Problem, checkpoint: Checkpoint) -> tuple[Problem, array[int]] | None: ...
