"""The numbers of a weighted count: 40 digits, an exponent of any size, and a bound on the error.

Nothing here uses the caller's decimal context.
"""

from __future__ import annotations

import math
from decimal import (
    MAX_EMAX,
    MIN_EMIN,
    ROUND_CEILING,
    ROUND_FLOOR,
    ROUND_HALF_EVEN,
    Context,
    Decimal,
)


def _context(digits: int, rounding: str = ROUND_HALF_EVEN) -> Context:
    return Context(digits, rounding, MIN_EMIN, MAX_EMAX, capitals=1, clamp=0, traps=[])


WIDE = _context(40)
ONE = Decimal(1)
# This covers 10**14 roundings to 40 digits, and a formula within the limits needs far fewer.
_ERROR_OF_WIDE = 1e-25
_SHOWN_DIGITS = 15
_INTEGER_BITS = 160


class Real:
    """It is at least 0, and its natural logarithm is within `error` of the true number's."""

    __slots__ = ("error", "value")

    def __init__(self, value: Decimal, error: float = 0.0) -> None:
        self.value = value
        self.error = error

    def __mul__(self, other: Real | Decimal | int) -> Real:
        other = as_real(other)
        return Real(WIDE.multiply(self.value, other.value), self.error + other.error)

    __rmul__ = __mul__

    def __lshift__(self, bits: int) -> Real:
        return self * WIDE.power(2, bits)

    def __truediv__(self, other: Real | int) -> float:
        return float(WIDE.divide(self.value, as_real(other).value))

    def __bool__(self) -> bool:
        return bool(self.value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Real) and (self.value, self.error) == (other.value, other.error)

    def __lt__(self, other: Real | int) -> bool:
        return self.value < as_real(other).value

    def bit_length(self) -> int:
        """About log2, as for an int."""
        return int(log10(self.value) * math.log2(10)) + 1 if self else 0

    def shown(self, epsilon: float) -> tuple[Decimal, Decimal, Decimal]:
        """The number to 15 digits, and bounds on a truth within a further factor 1 + epsilon."""
        error = Decimal.from_float(1.001 * self.error + _ERROR_OF_WIDE)
        spread = WIDE.multiply(WIDE.exp(error), WIDE.add(1, Decimal.from_float(epsilon)))
        return (
            _context(_SHOWN_DIGITS).normalize(self.value),
            _context(_SHOWN_DIGITS, ROUND_FLOOR).normalize(WIDE.divide(self.value, spread)),
            _context(_SHOWN_DIGITS, ROUND_CEILING).normalize(WIDE.multiply(self.value, spread)),
        )


def as_real(number: Real | Decimal | int) -> Real:
    if isinstance(number, int):  # Converting all of a long one would take quadratic time.
        cut = max(0, number.bit_length() - _INTEGER_BITS)
        return Real(WIDE.multiply(number >> cut, WIDE.power(2, cut)))
    return number if isinstance(number, Real) else Real(number)


def log10(number: Decimal) -> float:
    if not number:
        return -math.inf
    return number.adjusted() + math.log10(WIDE.scaleb(number, -number.adjusted()))


def in_binary(number: Decimal) -> tuple[int, int]:
    """(m, e) with 2**63 <= m < 2**64 and m * 2**e within a relative 2**-63 of a positive number."""
    exponent = 0
    if abs(number.adjusted()) > 100:
        exponent = int(number.adjusted() * math.log2(10))
        number = WIDE.multiply(number, WIDE.power(2, -exponent))
    above, below = number.as_integer_ratio()
    shift = below.bit_length() + 64
    mantissa = (above << shift) // below
    cut = mantissa.bit_length() - 64
    return mantissa >> cut, exponent + cut - shift


def as_text(number: Decimal) -> str:
    """Plain where that is short, and else as in 1.25e-800."""
    return format(number, "f" if -5 < number.adjusted() < _SHOWN_DIGITS else "e")
