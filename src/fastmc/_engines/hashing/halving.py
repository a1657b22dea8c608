"""Chooses a support variable that cuts the search of a cell about in half."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from fastmc import _tuning as tuned
from fastmc._model.problem import Problem


class Halver:
    """`sample` holds some of the problem's models."""

    def __init__(self, problem: Problem, sample: Sequence[int]) -> None:
        self._problem, self._sample = problem, sample
        self._busiest: list[tuple[int, int]] = []  # columns, with their variables

    def literal(self, cube: Sequence[int], models: Sequence[int]) -> int:
        """The commoner literal of the busiest variable that divides the models evenly, or 0."""
        if not self._busiest:
            uses, columns = Counter(self._problem.clauses), enumerate(self._problem.support())
            ranked = sorted(columns, key=lambda each: -min(uses[each[1]], uses[-each[1]]))
            self._busiest = ranked[: tuned.SHARING_COLUMNS]
        sample, best, most = [*self._sample, *models][-tuned.SHARING_MODELS :], 0, -1
        for column, variable in self._busiest:
            ones = sum(model >> column & 1 for model in sample)
            evenness = min(ones, len(sample) - ones, (len(sample) + 2) // 4)
            if evenness > most and variable not in cube and -variable not in cube:
                best, most = variable if 2 * ones > len(sample) else -variable, evenness
                if evenness == (len(sample) + 2) // 4:
                    break
        return best
