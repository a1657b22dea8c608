"""Chooses a support variable that cuts the search of a cell about in half."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence

from fastmc import _tuning as tuned
from fastmc._model.problem import Problem


class Halver:
    """It goes by the cell's own models. Those of a shallower one, such as the trial's, differ
    mostly in variables that the search does not care about, and each half would repeat it all."""

    def __init__(self, problem: Problem, heat_of: Callable[[int], float]) -> None:
        self._problem, self._heat_of = problem, heat_of
        self._busiest: list[tuple[int, int]] = []  # columns, with their variables

    def literal(self, cube: Sequence[int], models: Sequence[int]) -> int:
        """The commoner literal of a variable that divides the models evenly, or 0.

        One that is in many recent conflicts also divides the work of refuting the rest.
        """
        if not self._busiest:
            uses, columns = Counter(self._problem.clauses), enumerate(self._problem.support())
            ranked = sorted(columns, key=lambda each: -min(uses[each[1]], uses[-each[1]]))
            self._busiest = ranked[: tuned.SHARING_COLUMNS]
        best, most = 0, 0.0
        for column, variable in self._busiest:
            ones = sum(model >> column & 1 for model in models)
            evenness = min(ones, len(models) - ones, (len(models) + 2) // 4)
            score = (evenness + 1) * (self._heat_of(variable) + 0.01) ** tuned.GIFT_HEAT_POWER
            if score > most and variable not in cube and -variable not in cube:
                best, most = variable if 2 * ones > len(models) else -variable, score
        return best
