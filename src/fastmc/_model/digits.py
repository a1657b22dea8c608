"""Huge integers: their decimal text, and their products.

str() and int() take quadratic time and refuse long numbers, and the limit behind that refusal
belongs to the program that imports fastmc.
"""

from __future__ import annotations

from fastmc._model.hints import Any

TYPE_CHECKING = False
if TYPE_CHECKING:
    from decimal import Decimal

# Below the lowest digit limit that the interpreter can be set to, which is 640.
_DIRECT_DIGITS = 600
_DIRECT_BITS = 1990


def to_decimal(number: int) -> str:
    """The digits of a non-negative integer."""
    if number.bit_length() <= _DIRECT_BITS:
        return str(number)
    import decimal

    context = decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX)
    powers: dict[int, Decimal] = {}

    def convert(part: int, bits: int) -> Decimal:
        if part.bit_length() <= _DIRECT_BITS:
            return decimal.Decimal(part)
        half = bits // 2
        if half not in powers:
            powers[half] = context.power(2, half)
        high = convert(part >> half, bits - half)
        low = convert(part & ((1 << half) - 1), half)
        return context.fma(high, powers[half], low)

    return str(convert(number, number.bit_length()))


def from_decimal(digits: str) -> int:
    """The integer that a string of digits stands for."""
    if len(digits) <= _DIRECT_DIGITS:
        return int(digits)
    half = len(digits) // 2
    scale: int = 5**half
    return (from_decimal(digits[:-half]) * scale << half) + from_decimal(digits[-half:])


def product(numbers: list[Any]) -> Any:
    """Pairwise, since a running product takes quadratic time."""
    while len(numbers) > 1:
        numbers = [a * b for a, b in zip(numbers[::2], [*numbers[1::2], 1], strict=False)]
    return numbers[0] if numbers else 1


def mantissa_and_exponent(number: int, exact: bool) -> tuple[int, int]:
    """(a, b) with number = a * 2**b. As in ApproxMC, a small exact count has b = 0."""
    shift = 0 if number < (2**31 if exact else 1) else (number & -number).bit_length() - 1
    return number >> shift, shift
