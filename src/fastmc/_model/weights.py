"""A formula's weights, from text or from Python's numbers."""

from __future__ import annotations

import re
from collections.abc import Mapping
from decimal import Decimal

from fastmc._model.errors import InputError
from fastmc._model.hints import Any, Checkpoint, TypeAlias
from fastmc._model.limits import MAX_VARIABLES, MAX_WEIGHT_DIGITS, MAX_WEIGHT_ORDERS
from fastmc._model.loops import watched
from fastmc._model.real import ONE, WIDE
from fastmc._model.record import Record

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fractions import Fraction

    Weight: TypeAlias = int | float | Fraction | Decimal | str
    Exact: TypeAlias = Decimal | Fraction
    Pair: TypeAlias = tuple[Decimal, Decimal]  # of the positive literal, and of the negative one

_DECIMAL = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,12})?")


class Weights(Record):
    """A variable with no pair has a half for each literal if it is up to `halved`, and else 1.

    `factor` multiplies the count. `dialect` says, for people, how a file was read.
    """

    pairs: dict[int, Pair]
    halved: int = 0
    factor: Decimal = ONE
    dialect: str | None = None

    @property
    def has_zero(self) -> bool:
        return not (self.factor and all(map(all, self.pairs.values())))


def parse_weight(text: str) -> Exact:
    """The exact value of a decimal, or of a fraction of two. It may be negative."""
    if len(text) > MAX_WEIGHT_DIGITS:
        raise InputError(f"a weight is past the limit of {MAX_WEIGHT_DIGITS:,} digits")
    if _DECIMAL.fullmatch(text):
        number = Decimal(text)
        if abs(number.adjusted()) > MAX_WEIGHT_DIGITS:
            raise InputError(f"the weight {text[:30]!r} is past the limit of 1e{MAX_WEIGHT_DIGITS}"
                             " or its inverse")  # fmt: skip
        return number
    above, _, below = text.partition("/")
    if not (_DECIMAL.fullmatch(above) and _DECIMAL.fullmatch(below) and parse_weight(below)):
        raise InputError(f"the weight {text[:30]!r} is not a real number")
    from fractions import Fraction

    return Fraction(parse_weight(above)) / Fraction(parse_weight(below))


def check_sign(weight: Exact) -> Exact:
    if weight < 0:
        raise InputError("a weight is negative, and no relative bound survives cancellation")
    return weight


def pair_of(literal: int, weight: Exact, other: Exact | None) -> Pair:
    """`other` is the weight of the literal's negation, by default 1 - weight."""
    if other is None:
        if weight > 1:
            raise InputError(
                f"literal {literal} weighs more than 1, so {-literal} needs a weight of its own"
            )
        other = WIDE.subtract(ONE, weight) if isinstance(weight, Decimal) else 1 - weight
    pair = rounded(weight), rounded(other)
    return pair if literal > 0 else (pair[1], pair[0])


def rounded(weight: Exact) -> Decimal:
    if isinstance(weight, Decimal):
        return WIDE.abs(weight)
    return WIDE.divide(weight.numerator, weight.denominator)


def check_range(pairs: dict[int, Pair]) -> dict[int, Pair]:
    """This keeps every product within the exact engine's exponent."""
    if sum(abs(a.adjusted()) + abs(b.adjusted()) for a, b in pairs.values()) > MAX_WEIGHT_ORDERS:
        raise InputError(f"the weights' exponents add up past the limit of {MAX_WEIGHT_ORDERS:,}")
    return pairs


def from_mapping(weights: Mapping[int, Weight], checkpoint: Checkpoint) -> Weights:
    if not hasattr(weights, "items"):
        raise InputError("weights must be a dict from literals to their weights")
    exact = {}
    for literal, weight in watched(weights.items(), checkpoint):
        if not hasattr(literal, "__index__") or not 0 < abs(literal) <= MAX_VARIABLES:
            raise InputError(f"weights: {literal!r} is not a literal")
        try:
            exact[int(literal)] = check_sign(_exact(weight))
        except InputError as error:
            raise InputError(f"weights, literal {literal}: {error.cause}") from None
    pairs = {
        abs(x): pair_of(x, weight, exact.get(-x))
        for x, weight in watched(exact.items(), checkpoint)
    }
    return Weights(pairs=check_range(pairs))


def _exact(weight: Any) -> Exact:
    """A float stands for the decimal that it prints as."""
    if hasattr(weight, "denominator"):
        from fractions import Fraction

        return Fraction(int(weight.numerator), int(weight.denominator))
    return parse_weight(str(weight).strip())
