"""From the rounds' answers to the median and its interval, in exact integers."""

from __future__ import annotations

from fastmc.parameters import Parameters


class Estimates:
    """The finished rounds' values 2**m * max(cell size, rnd), each times `scale`."""

    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters
        self._rnd, self.scale = parameters.rnd.as_integer_ratio()
        self.values: list[int] = []

    def add(self, level: int, size: int) -> None:
        self.values.append(max(size * self.scale, self._rnd) << level)
        self.values.sort()

    def median_range(self) -> tuple[int, int] | None:
        """The least and the most that the median can be, whatever the other rounds give."""
        middle = self._parameters.rounds // 2
        missing = self._parameters.rounds - len(self.values)
        if missing > middle:
            return None
        return self.values[middle - missing], self.values[middle]

    def median(self) -> int | None:
        """The median of all the rounds, as soon as the missing ones cannot move it."""
        span = self.median_range()
        return span[0] if span and span[0] == span[1] else None

    def interval(self, factor: int) -> tuple[int, int] | None:
        """A range that holds the true count whenever the median of all rounds is in tolerance."""
        span = self.median_range()
        if span is None:
            return None
        epsilon = self._parameters.epsilon
        lower = tolerance_interval(span[0] * factor, self.scale, epsilon)[0]
        return lower, tolerance_interval(span[1] * factor, self.scale, epsilon)[1]


def tolerance_interval(value: int, scale: int, epsilon: float) -> tuple[int, int]:
    """The integers within a factor 1 + epsilon of value / scale."""
    numerator, denominator = epsilon.as_integer_ratio()
    numerator += denominator
    lower = -(-value * denominator // (numerator * scale))
    return lower, value * numerator // (denominator * scale)
