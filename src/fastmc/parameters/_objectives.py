"""What a search minimises: the cost of (rounds, thresh), which rises with both."""

from __future__ import annotations

from collections.abc import Callable

from fastmc import _tuning as tuned
from fastmc._model.hints import TypeAlias

TYPE_CHECKING = False
if TYPE_CHECKING:
    Cost: TypeAlias = Callable[[int, int], float]


def calls(rounds: int, thresh: int) -> float:
    """The paper's objective, which is about the number of SAT calls."""
    return rounds * thresh


def wall_time(cores: int) -> Cost:
    """Rounds run `cores` at a time, and each has a fixed cost beside that of its models."""
    return lambda rounds, thresh: -(-rounds // cores) * (tuned.ROUND_OVERHEAD + thresh)
