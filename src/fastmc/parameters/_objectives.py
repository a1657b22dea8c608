"""What a search minimises: the cost of (rounds, thresh), which rises with both."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeAlias

    Cost: TypeAlias = Callable[[int, int], float]

# What a round costs before its first model, in models. bench/round_cost.py measures it.
ROUND_OVERHEAD = 40


def calls(rounds: int, thresh: int) -> float:
    """The paper's objective, which is about the number of SAT calls."""
    return rounds * thresh


def wall_time(cores: int) -> Cost:
    """Rounds run `cores` at a time, and each has a fixed cost beside that of its models."""
    return lambda rounds, thresh: -(-rounds // cores) * (ROUND_OVERHEAD + thresh)
