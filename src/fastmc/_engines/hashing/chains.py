"""Weights as numbers of models (Chakraborty, Fried, Meel and Vardi, 2015).

A variable whose weights are as a to b gets new support bits. Their value must be below a where the
variable is true, and below b where it is false. Rounding a / b to a simple fraction saves bits.
"""

from __future__ import annotations

import math
from array import array
from fractions import Fraction

from fastmc._model.hints import Checkpoint
from fastmc._model.loops import watched
from fastmc._model.problem import SUPPORT, Problem, with_new_variables
from fastmc._model.real import WIDE, Real, in_binary

_MARGIN = 1e-12  # for the logarithms' own rounding
# A ratio's further bits are zeros, which keeps its clauses' size linear in their number.
_LEADING_BITS = 60


def without_weights(
    problem: Problem, rounding: float, most_bits: float, checkpoint: Checkpoint
) -> Problem | None:
    """Each model's weight is kept within a factor `rounding`. None if that needs too many bits."""
    clauses, roles, factor = problem.clauses[:], bytearray(problem.roles), problem.factor
    left = 2 * math.log(rounding) * (1 - 1e-6)
    for done, (variable, pair) in enumerate(problem.weights.items()):
        checkpoint()
        light, heavy = sorted(pair)
        literal, quotient = variable if heavy == pair[0] else -variable, WIDE.divide(heavy, light)
        shift = max(0, in_binary(quotient)[1] + 64 - _LEADING_BITS)
        if len(roles) - len(problem.roles) + len(problem.weights) - done + shift > most_bits:
            return None
        ratio = Fraction(WIDE.divide(quotient, WIDE.power(2, shift)))
        slack = 1 + Fraction(min(max(left / (len(problem.weights) - done) - _MARGIN, 0), 1))
        simple = _simplest(ratio / slack, ratio * slack)
        left -= math.log1p(max(simple / ratio, ratio / simple) - 1)
        a, b = simple.numerator, simple.denominator
        bits = range(len(roles), len(roles) + (max(a, b) - 1).bit_length() + shift)
        bounds = {literal: (bits[shift:], a), -literal: (bits, b)}
        for sign in (variable, -variable):
            _add_bound(clauses, sign, *bounds[sign], checkpoint)
        roles += bytes([SUPPORT]) * len(bits)
        # The geometric mean puts half of the error on each literal.
        models = WIDE.multiply(a * b, WIDE.power(2, shift))
        unit = WIDE.sqrt(WIDE.divide(WIDE.multiply(*pair), models))
        factor = factor * Real(unit)
    return with_new_variables(problem, clauses, roles, factor=factor, weights={})


def _simplest(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the least terms in an interval, by its continued fraction."""
    a, b, previous_a, previous_b = 1, 0, 0, 1
    while math.ceil(low) > high:
        whole = math.floor(low)
        a, b, previous_a, previous_b = whole * a + previous_a, whole * b + previous_b, a, b
        low, high = 1 / (high - whole), 1 / (low - whole)
    return Fraction(math.ceil(low) * a + previous_a, math.ceil(low) * b + previous_b)


def _add_bound(
    clauses: array[int], literal: int, bits: range, bound: int, checkpoint: Checkpoint
) -> None:
    """Where `literal` holds, the value of `bits` is below `bound`."""
    higher_ones = [-literal]
    for place in watched(reversed(range(len(bits))), checkpoint):
        if bound - 1 >> place & 1:
            higher_ones.append(-bits[place])
        else:
            clauses.extend([*higher_ones, -bits[place], 0])
