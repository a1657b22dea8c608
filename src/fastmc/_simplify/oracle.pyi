from fastmc._model.hints import Checkpoint
from fastmc._model.problem import Problem

def shorten_clauses(
    problem: Problem, steps: int, checkpoint: Checkpoint
) -> tuple[Problem, int]: ...
def delete_implied(problem: Problem, steps: int, checkpoint: Checkpoint) -> tuple[Problem, int]: ...
