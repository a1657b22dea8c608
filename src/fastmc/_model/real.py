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
_SHOWN_DIGITS = 15
_INTEGER_BITS = 160
# What is shown starts from this many digits and this error, however the number was computed. So
# the order of the additions, which moves it by far less, shows only next to a tie.
_SETTLED_DIGITS = 17
_SETTLED_ERROR = 1e-17
_SHOWN, _SETTLED = _context(_SHOWN_DIGITS), _context(_SETTLED_DIGITS)
_ERROR_OF_ORDER = Decimal("2e-20")  # 10**8 roundings of one model's term, in each of two orders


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

    def __add__(self, other: Real | int) -> Real:
        other = as_real(other)
        return Real(WIDE.add(self.value, other.value), max(self.error, other.error))

    __radd__ = __add__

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
        value = _SETTLED.plus(self.value)
        # Rounding to those digits takes 5 of the 6. The last covers all roundings to 40 digits.
        error = Decimal.from_float(max(1.001 * self.error, _SETTLED_ERROR) + 6 * _SETTLED_ERROR)
        spread = WIDE.multiply(WIDE.exp(error), WIDE.add(1, Decimal.from_float(epsilon)))
        return (
            _SHOWN.normalize(value),
            _context(_SHOWN_DIGITS, ROUND_FLOOR).normalize(WIDE.divide(value, spread)),
            _context(_SHOWN_DIGITS, ROUND_CEILING).normalize(WIDE.multiply(value, spread)),
        )

    def rounded(self) -> Decimal:
        """The number alone, which is much quicker."""
        return _SHOWN.normalize(_SETTLED.plus(self.value))

    def is_near_a_tie(self) -> bool:
        """Whether adding its terms in another order might show other digits."""
        below, above = WIDE.subtract(1, _ERROR_OF_ORDER), WIDE.add(1, _ERROR_OF_ORDER)
        return (self * below).shown(0) != (self * above).shown(0)


def as_real(number: Real | Decimal | int) -> Real:
    if isinstance(number, int):  # Converting all of a long one would take quadratic time.
        cut = max(0, number.bit_length() - _INTEGER_BITS)
        return Real(WIDE.multiply(number >> cut, WIDE.power(2, cut)))
    return number if isinstance(number, Real) else Real(number)


def log10(number: Decimal) -> float:
    """Of its absolute value."""
    if not number:
        return -math.inf
    return number.adjusted() + math.log10(WIDE.scaleb(number.copy_abs(), -number.adjusted()))


def in_binary(number: Decimal, bits: int = 64) -> tuple[int, int]:
    """(m, e) for a positive number: m has so many bits, and m * 2**e is off only in the last."""
    exponent = 0
    if abs(number.adjusted()) > 100:
        exponent = int(number.adjusted() * math.log2(10))
        number = WIDE.multiply(number, WIDE.power(2, -exponent))
    above, below = number.as_integer_ratio()
    shift = below.bit_length() + bits
    mantissa = (above << shift) // below
    cut = mantissa.bit_length() - bits
    return mantissa >> cut, exponent + cut - shift


def as_text(number: Decimal) -> str:
    """Plain where that is short, and else as in 1.25e-800."""
    return format(number, "f" if -5 < number.adjusted() < _SHOWN_DIGITS else "e")
