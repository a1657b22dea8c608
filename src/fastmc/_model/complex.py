"""A complex count, whose parts can be far outside the range of floats."""

from __future__ import annotations

from decimal import Decimal

from fastmc._model.real import WIDE, as_text
from fastmc._model.record import Record


class Complex(Record):
    """Two Decimals. `complex()` gives floats, `abs()` a Decimal and `str()` the form a+bi."""

    real: Decimal
    imag: Decimal

    def __complex__(self) -> complex:
        return complex(self.real, self.imag)

    def __abs__(self) -> Decimal:
        return WIDE.sqrt(WIDE.fma(self.real, self.real, WIDE.multiply(self.imag, self.imag)))

    def __bool__(self) -> bool:
        return bool(self.real or self.imag)

    def __str__(self) -> str:
        return f"{as_text(self.real)}{'+' * (self.imag >= 0)}{as_text(self.imag)}i"
