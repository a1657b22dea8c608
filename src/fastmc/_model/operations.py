"""The operations that simplification applies to weights, for each type that a weight can have."""

from __future__ import annotations

import math
from decimal import Decimal

from fastmc._model.hints import Any
from fastmc._model.real import WIDE, as_real


class _DecimalOperations:
    multiply, as_factor = staticmethod(WIDE.multiply), staticmethod(as_real)

    def mean(self, one: Decimal, other: Decimal) -> Decimal:
        return WIDE.divide(WIDE.add(one, other), 2)

    def are_equal(self, one: Decimal, other: Decimal) -> bool:
        return one == other


class _BallOperations:
    def multiply(self, one: Any, other: Any) -> Any:
        return one * other

    def as_factor(self, number: Any) -> Any:
        return number

    def mean(self, one: Any, other: Any) -> Any:
        return one + other << -1

    def are_equal(self, one: Any, other: Any) -> bool:
        """Two numbers in one ball may differ, and that may be all that does not cancel."""
        return bool(one == other and one.log2_radius == -math.inf)


def operations_for(weight: object) -> _DecimalOperations | _BallOperations:
    return _DecimalOperations() if isinstance(weight, Decimal) else _BallOperations()
