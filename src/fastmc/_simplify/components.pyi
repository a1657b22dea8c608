from collections.abc import Iterable
from typing import Any

from fastmc._model.problem import Problem

def split(problem: Problem) -> list[Problem]: ...
def join(parts: Iterable[Problem], factor: Any) -> Problem: ...
