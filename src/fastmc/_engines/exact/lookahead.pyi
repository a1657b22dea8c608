from typing import Any, Final

from fastmc._engines.exact.search import Search
from fastmc._model.hints import Checkpoint
from fastmc._model.problem import Problem

class Lookahead:
    steps: Final[int]
    def __init__(self, form: Problem, search: Search, checkpoint: Checkpoint) -> None: ...
    def steps_ahead(self) -> float: ...
    def advance(self, steps: int) -> Any: ...
