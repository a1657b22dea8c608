from collections.abc import Sequence

def step_bound(values: Sequence[float], beyond: float, c: int) -> float: ...
def top_bound(values: Sequence[float], beyond: float, low: float, high: float) -> float: ...
def worst_case(
    epsilon: float,
    thresh: int,
    rnd: float,
    low: float,
    high: float,
    top: int,
    under: bool,
    over: bool,
) -> float: ...
