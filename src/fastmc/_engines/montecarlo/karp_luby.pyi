from array import array

from fastmc._engines.montecarlo.drawer import Drawer
from fastmc._engines.montecarlo.program import Program
from fastmc._model.hints import Checkpoint
from fastmc._model.problem import Problem

# Neither is a subclass when it runs: each only has the same attributes and methods.
class TermProgram(Program):
    def __init__(self, problem: Problem, terms: array[int], checkpoint: Checkpoint) -> None: ...

class TermDrawer(Drawer):
    def __init__(self, program: Program, checkpoint: Checkpoint) -> None: ...
