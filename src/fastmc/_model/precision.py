"""Computes with Balls at ever higher precision, until the digits that are shown are certain."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal

from fastmc import _tuning as tuned
from fastmc._model.ball import Ball
from fastmc._model.complex import Complex
from fastmc._model.hints import Any, Checkpoint
from fastmc._model.loops import watched
from fastmc._model.real import WIDE, Real, as_real
from fastmc._model.weights import Weights

Shown = tuple[Any, Any, Any]  # a number, and its lower and upper bound
_SURE_BITS = 90  # A part with so many is off by under 1e-27 of itself.
# Rounding to 25 digits first keeps a count that is exactly a tie from going either way.
_SETTLED, _SHOWN = (Context(digits, Emin=MIN_EMIN, Emax=MAX_EMAX, traps=[]) for digits in (25, 15))
_ZERO = Decimal(0)


def ball_of(weight: Any, bits: int) -> Ball:
    return Ball.of(weight.real, weight.imag, bits)


def certain_digits(
    weights: Weights, compute: Callable[[int], list[Any]], checkpoint: Checkpoint
) -> list[Shown]:
    """`compute(bits)` gives sums of products of `weights`, with at most one of each variable.

    Each part is right to 15 digits, or is shown as 0 between bounds. Such a sum is a multiple of 1
    over the product of the weights' denominators, so one that is nearer to 0 than that is 0.
    """
    groups = watched([*weights.pairs.values(), [weights.factor]], checkpoint)
    grain = -weights.halved - sum(_denominator(group).bit_length() for group in groups)
    bits, is_last = tuned.FIRST_PRECISION, False
    while True:
        balls = [number + Ball.of(0, 0, bits) for number in watched(compute(bits), checkpoint)]
        found, lacking = [], 0.0
        for ball in watched(balls, checkpoint):
            parts = [
                _part(ball, m, grain) for m in (ball.real, ball.imag)[: 1 + weights.is_complex]
            ]
            lacking = max(lacking, *(more for _, more in parts))
            found.append(_joined([shown for shown, _ in parts]))
        if not lacking or is_last:
            return found
        bits = int(min(bits + lacking + 32, tuned.MOST_PRECISION))
        is_last = bits == tuned.MOST_PRECISION


def positive_count(
    pairs: Mapping[int, Any], compute: Callable[[dict[int, Any]], Ball], checkpoint: Checkpoint
) -> Real | None:
    """A count that is above 0, but is found as a difference. None if it cancels too far."""
    for bits in (tuned.FIRST_PRECISION, tuned.MOST_PRECISION // 4, tuned.MOST_PRECISION):
        items = watched(pairs.items(), checkpoint)
        ball = compute({v: (ball_of(a, bits), ball_of(b, bits)) for v, (a, b) in items})
        if ball.real and _sure_bits(ball, ball.real) > _SURE_BITS:
            return Real(_as_decimal(ball.real, ball.exponent), 2.0**-_SURE_BITS)
    return None


def _denominator(weights: Any) -> int:
    return math.lcm(*(part.denominator for each in weights for part in (each.real, each.imag)))


def _sure_bits(ball: Ball, mantissa: int) -> float:
    return mantissa.bit_length() - 1 + ball.exponent - ball.log2_radius


def _as_decimal(mantissa: int, exponent: int) -> Decimal:
    size = (as_real(abs(mantissa)) << exponent).value
    return size.copy_negate() if mantissa < 0 else size


def _part(ball: Ball, mantissa: int, grain: int) -> tuple[Shown, float]:
    """How it is shown, and how many more bits that wants."""
    if mantissa and (sure := _sure_bits(ball, mantissa)) > 55:
        value = _as_decimal(mantissa, ball.exponent)
        error = WIDE.multiply(value, Decimal.from_float(2.0 ** -min(sure, 120)))
        ends = {_SHOWN.plus(_SETTLED.plus(end(value, error))) for end in (WIDE.add, WIDE.subtract)}
        number = _SHOWN.plus(_SETTLED.plus(value))
        shown = number, _SHOWN.next_minus(number), _SHOWN.next_plus(number)
        a, b, c = map(_SHOWN.normalize, shown)
        return (a, b, c), max(_SURE_BITS - sure, 1) if len(ends) > 1 else 0
    size = mantissa.bit_length() + ball.exponent if mantissa else -math.inf
    if (reach := max(size, ball.log2_radius) + 1) < grain:
        return (_ZERO, _ZERO, _ZERO), 0
    distance = Decimal((0, (1,), math.ceil(reach * math.log10(2) + 1e-6)))
    floor = size - 2 if size > ball.log2_radius + 2 else grain  # which it is above, unless it is 0
    return (_ZERO, distance.copy_negate(), distance), ball.log2_radius - floor + _SURE_BITS


def _joined(parts: list[Shown]) -> Shown:
    if len(parts) == 1:
        return parts[0]
    a, b, c = (Complex(real=real, imag=imag) for real, imag in zip(*parts, strict=True))
    return a, b, c
