from array import array
from typing import TypeAlias

Learnt: TypeAlias = tuple[array[int], array[float], bytes]

def learnt_by(solver: object) -> Learnt: ...
def start_from(
    solver: object, clauses: array[int], scores: array[float], phases: bytes
) -> None: ...
