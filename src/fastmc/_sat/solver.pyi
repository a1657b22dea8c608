from collections.abc import Callable
from typing import Literal, TypeAlias

from fastmc._model.problem import Problem

Answer: TypeAlias = tuple[bool | None, ...] | Literal[False] | None  # for type checking only

OPTIONS: dict[str, str]

class Solver:
    def __init__(
        self,
        num_vars: int,
        checkpoint: Callable[[], None],
        gauss: bool = True,
    ) -> None: ...
    def add_problem(self, problem: Problem) -> None: ...
    def add_clause(self, literals: list[int]) -> None: ...
    def add_xor(self, variables: list[int], parity: bool) -> None: ...
    def solve(self, assumptions: list[int], conflicts: int = 0) -> Answer: ...
