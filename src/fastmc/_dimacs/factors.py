"""The factors that preprocessors leave in a file, for what they took out of it."""

from __future__ import annotations

from fastmc._dimacs.words import capped
from fastmc._model.digits import from_decimal
from fastmc._model.errors import InputError
from fastmc._model.limits import MAX_MULTIPLIER_BITS, MAX_MULTIPLIER_DIGITS


def is_whole(word: bytes) -> bool:
    """Whether a multiplier is spelt as an unweighted file's is."""
    return word.removeprefix(b"2**").isdigit()


def whole_factor(word: bytes) -> int:
    if word.startswith(b"2**"):
        return power_of_two(word[3:])
    if len(word) > MAX_MULTIPLIER_DIGITS:
        raise InputError(f"the multiplier is past the limit of {MAX_MULTIPLIER_DIGITS:,} digits")
    return from_decimal(word.decode())


def power_of_two(exponent: bytes) -> int:
    if not exponent.isdigit():
        raise InputError("a shift must be a whole number")
    if capped(exponent) > MAX_MULTIPLIER_BITS:
        raise InputError(f"the multiplier is past the limit of 2**{MAX_MULTIPLIER_BITS}")
    return 1 << capped(exponent)
