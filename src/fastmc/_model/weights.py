"""A formula's weights, from text or from Python's numbers."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from decimal import Decimal

from fastmc._model.digits import from_decimal, to_decimal
from fastmc._model.errors import InputError
from fastmc._model.hints import Any, Checkpoint, TypeAlias
from fastmc._model.limits import MAX_VARIABLES, MAX_WEIGHT_DIGITS, MAX_WEIGHT_ORDERS
from fastmc._model.loops import watched
from fastmc._model.real import ONE, WIDE
from fastmc._model.record import Record

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fractions import Fraction

    Weight: TypeAlias = int | float | complex | Fraction | Decimal | str
    Exact: TypeAlias = "Decimal | Fraction | Gaussian"
    Pair: TypeAlias = tuple[Decimal, Decimal]  # of the positive literal, and of the negative one

_DECIMAL = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,12})?")
_SIGN = re.compile(r"(?<![eE/])[-+]")


class Gaussian(Record):
    """An exact weight that is not real."""

    real: Fraction
    imag: Fraction

    def __str__(self) -> str:
        return f"{exact_text(self.real)}{'+' * (self.imag > 0)}{exact_text(self.imag)}i"


class Weights(Record):
    """A variable with no pair has a half for each literal if it is up to `halved`, and else 1.

    `factor` multiplies the count. `dialect` says, for people, how a file was read. If it
    `is_signed`, some number is negative or not real, and all are exact: Fractions or Gaussians.
    """

    pairs: dict[int, Pair]
    halved: int = 0
    factor: Decimal = ONE
    dialect: str | None = None
    is_signed: bool = False
    is_complex: bool = False

    @property
    def has_zero(self) -> bool:
        return not (self.factor and all(map(all, self.pairs.values())))

    def without_signs(self) -> Weights:
        """With the same models of weight 0."""
        if not self.is_signed:
            return self
        pairs = {v: (Decimal(bool(a)), Decimal(bool(b))) for v, (a, b) in self.pairs.items()}
        return Weights(pairs=pairs, factor=Decimal(bool(self.factor)))


def parse_weight(text: str) -> Exact:
    """The exact value of a real number, or of a+bi."""
    if text.rstrip(")")[-1:].lower() not in ("i", "j"):
        return parse_real(text)
    try:
        real, sign, imag = _parts_of(text)
        return of_parts(parse_real(real or "0"), parse_real(sign + (imag or "1")))
    except InputError as error:
        if "limit" in error.cause:
            raise
    raise InputError(f"the weight {text[:30]!r} is not a number")


def _parts_of(text: str) -> tuple[str, str, str]:
    """The real part, the sign and the imaginary part of a+bi. Each may be empty."""
    body = text.removeprefix("(").removesuffix(")")[:-1].removesuffix("*").rstrip()
    signs = [each.start() for each in _SIGN.finditer(body)]
    if not signs:
        return "", "", body
    return body[: signs[-1]].strip(), body[signs[-1]], body[signs[-1] + 1 :].strip()


def of_parts(real: Decimal | Fraction, imag: Decimal | Fraction) -> Exact:
    from fractions import Fraction

    return Gaussian(real=Fraction(real), imag=Fraction(imag)) if imag else real


def parse_real(text: str) -> Decimal | Fraction:
    """A decimal, or a fraction of two."""
    if len(text) > MAX_WEIGHT_DIGITS:
        raise InputError(f"a weight is past the limit of {MAX_WEIGHT_DIGITS:,} digits")
    if _DECIMAL.fullmatch(text):
        number = Decimal(text)
        if abs(number.adjusted()) > MAX_WEIGHT_DIGITS:
            raise InputError(f"the weight {text[:30]!r} is past the limit of 1e{MAX_WEIGHT_DIGITS}"
                             " or its inverse")  # fmt: skip
        return number
    above, _, below = text.partition("/")
    if not (_DECIMAL.fullmatch(above) and _DECIMAL.fullmatch(below) and parse_real(below)):
        raise InputError(f"the weight {text[:30]!r} is not a number")
    from fractions import Fraction

    return Fraction(parse_real(above)) / Fraction(parse_real(below))


def exact_text(weight: Any) -> str:
    """`stored_weight` reads it back."""
    if isinstance(weight, (Decimal, Gaussian)):
        return str(weight)
    text = "-" * (weight < 0) + to_decimal(abs(weight.numerator))
    return text if weight.denominator == 1 else f"{text}/{to_decimal(weight.denominator)}"


def stored_weight(text: str) -> Exact:
    """Of a signed circuit. Written out, it may have more digits than a file's weight may."""
    from fractions import Fraction

    def fraction(part: str) -> Fraction:
        if not (match := re.fullmatch(r"([-+]?)([0-9]+)(?:/([0-9]+))?", part)):
            raise ValueError
        size = Fraction(from_decimal(match[2]), from_decimal(match[3] or "1"))
        return -size if match[1] == "-" else size

    if len(text) > 10 * MAX_WEIGHT_DIGITS:
        raise ValueError
    if not text.endswith("i"):
        return fraction(text)
    real, sign, imag = _parts_of(text)
    return of_parts(fraction(real), fraction(sign + imag))


def has_sign(weight: Exact) -> bool:
    return isinstance(weight, Gaussian) or weight < 0


def pair_of(literal: int, weight: Any, other: Any, is_signed: bool) -> Pair:
    """`other` is the weight of the literal's negation, by default 1 - weight."""
    if other is None and (has_sign(weight) or weight > 1):
        what = "has a negative or complex weight" if has_sign(weight) else "weighs more than 1"
        raise InputError(f"literal {literal} {what}, so {-literal} needs a weight of its own")
    weight = kept(weight, is_signed) if is_signed else weight
    if other is None:
        other = WIDE.subtract(ONE, weight) if isinstance(weight, Decimal) else 1 - weight
    pair = kept(weight, is_signed), kept(other, is_signed)
    return pair if literal > 0 else (pair[1], pair[0])


def kept(weight: Any, is_signed: bool) -> Any:
    """As Weights holds it: exactly if terms may cancel, and else to 40 digits."""
    if not is_signed:
        return rounded(weight)
    from fractions import Fraction

    return weight if isinstance(weight, Gaussian) else Fraction(weight)


def rounded(weight: Decimal | Fraction) -> Decimal:
    """Its absolute value."""
    if isinstance(weight, Decimal):
        return WIDE.abs(weight)
    return WIDE.divide(abs(weight.numerator), weight.denominator)


def checked_weights(pairs: dict[int, Any], is_signed: bool, **details: Any) -> Weights:
    """The limit keeps every product within the exact engine's exponent."""
    factor = details.pop("factor", kept(ONE, is_signed))
    numbers = [factor, *(weight for pair in pairs.values() for weight in pair)]
    if sum(map(_orders, numbers[1:])) > MAX_WEIGHT_ORDERS:
        raise InputError(f"the weights' exponents add up past the limit of {MAX_WEIGHT_ORDERS:,}")
    is_complex = details.pop("is_complex", False) or Gaussian in map(type, numbers)
    return Weights(
        pairs=pairs, factor=factor, is_signed=is_signed, is_complex=is_complex, **details
    )


def _orders(weight: Any) -> float:
    if isinstance(weight, Decimal):
        return abs(weight.adjusted())
    parts = [abs(part) for part in (weight.real, weight.imag) if part]
    return sum(abs(math.log10(part.numerator) - math.log10(part.denominator)) for part in parts)


def from_mapping(weights: Mapping[int, Weight], checkpoint: Checkpoint) -> Weights:
    if not hasattr(weights, "items"):
        raise InputError("weights must be a dict from literals to their weights")
    exact = {}
    for literal, weight in watched(weights.items(), checkpoint):
        if not hasattr(literal, "__index__") or not 0 < abs(literal) <= MAX_VARIABLES:
            raise InputError(f"weights: {literal!r} is not a literal")
        try:
            exact[int(literal)] = _exact(weight)
        except InputError as error:
            raise InputError(f"weights, literal {literal}: {error.cause}") from None
    is_signed = any(map(has_sign, exact.values()))
    pairs = {
        abs(x): pair_of(x, weight, exact.get(-x), is_signed)
        for x, weight in watched(exact.items(), checkpoint)
    }
    return checked_weights(pairs, is_signed)


def _exact(weight: Any) -> Exact:
    """A float stands for the decimal that it prints as."""
    if hasattr(weight, "denominator"):
        from fractions import Fraction

        return Fraction(int(weight.numerator), int(weight.denominator))
    return parse_weight(str(weight).strip())
