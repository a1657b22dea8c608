"""Linear constraints: cardinality and pseudo-Boolean ones, with integers of any size."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable

from fastmc import _tuning as tuned
from fastmc._model.errors import InputError
from fastmc._model.hints import Any, Checkpoint
from fastmc._model.limits import MAX_COEFFICIENT_DIGITS, MAX_VARIABLES
from fastmc._model.loops import watched
from fastmc._model.names import Names
from fastmc._model.record import Record, replace

Term = tuple[int, int]  # a coefficient and its literal
RELATIONS = (">=", "<=", "=", "==", ">", "<")
_MOST_BITS = int(MAX_COEFFICIENT_DIGITS * math.log2(10)) + 1


class Linear(Record):
    """The coefficients of the true literals add up to between `low` and `high`.

    They are positive and fall, and no variable comes twice. With no terms it is a constant. `size`
    is about the literals that it takes as clauses.
    """

    terms: tuple[Term, ...]
    low: int
    high: int
    total: int
    size: int

    @property
    def variables(self) -> list[int]:
        return [abs(literal) for _, literal in self.terms]

    @property
    def is_false(self) -> bool:
        return self.low > self.high

    def renamed(self, name_of: Callable[[int], int]) -> Linear:
        terms = ((a, name_of(x) if x > 0 else -name_of(-x)) for a, x in self.terms)
        return replace(self, terms=tuple(terms))

    def limits(self) -> list[tuple[list[Term], int]]:
        """The same as one or two lists of terms, and how much each may lose by false literals."""
        sides = [(list(self.terms), self.total - self.low)]
        if self.high < self.total:
            sides.append(([(a, -x) for a, x in self.terms], self.high))
        return sides


_TRUE = Linear(terms=(), low=0, high=0, total=0, size=0)
_FALSE = replace(_TRUE, low=1)


def between(terms: Iterable[Term], low: int | None, high: int | None) -> Linear:
    """Any terms, and None for a side with no bound."""
    merged: dict[int, int] = {}
    least = 0
    for a, literal in terms:  # a * -x is a - a * x
        merged[abs(literal)] = merged.get(abs(literal), 0) + (a if literal > 0 else -a)
        least += a * (literal < 0)
    least += sum(a for a in merged.values() if a < 0)
    unit = math.gcd(*merged.values()) or 1
    kept = [(abs(a) // unit, v if a > 0 else -v) for v, a in merged.items() if a]
    total = sum(a for a, _ in kept)
    low = 0 if low is None else max(0, -((least - low) // unit))
    high = total if high is None else min(total, (high - least) // unit)
    if low > high or (low, high) == (0, total):
        return _FALSE if low > high else _TRUE
    if not low:
        kept, low, high = [(a, -x) for a, x in kept], total - high, total
    if high == total:  # A term that reaches the bound alone need be no larger.
        kept = [(min(a, low), x) for a, x in kept]
        high = total = sum(a for a, _ in kept)
    kept.sort(key=lambda term: (-term[0], abs(term[1])))
    size = tuned.LITERALS_A_COEFFICIENT_BIT * sum(a.bit_count() for a, _ in kept)
    return Linear(terms=tuple(kept), low=low, high=high, total=total, size=size)


def related(terms: Iterable[Term], relation: str, bound: int) -> Linear:
    low = None if "<" in relation else bound + (relation == ">")
    return between(terms, low, None if ">" in relation else bound - (relation == "<"))


def from_rows(rows: Any, names: Names, checkpoint: Checkpoint) -> tuple[list[Linear], int]:
    """The constraints of `linear=`, and the largest variable that they mention."""
    if isinstance(rows, (str, bytes)) or not hasattr(rows, "__iter__"):
        raise InputError(f"linear must be a list of constraints, not {type(rows).__name__}")
    found, largest = [], 0
    for number, row in enumerate(watched(rows, checkpoint), 1):
        try:
            terms, relation, bound = _checked(row, names, checkpoint)
        except InputError as error:
            raise InputError(f"linear constraint {number}: {error.cause}") from None
        largest = max([largest, *(abs(literal) for _, literal in terms)])
        found.append(related(terms, relation, bound))
    return found, largest


def rows_of_pysat(formula: Any) -> list[Any]:
    """A CNFPlus holds each as its literals, an upper bound and perhaps their coefficients."""
    return [
        (weights[0] if weights else [1] * len(literals), list(literals), "<=", bound)
        for literals, bound, *weights in getattr(formula, "atmosts", ())
    ]


def _checked(row: Any, names: Names, checkpoint: Checkpoint) -> tuple[list[Term], str, int]:
    try:
        given, named, relation, bound = row
        numbers = [*map(operator.index, watched(given, checkpoint)), operator.index(bound)]
        literals = [*map(operator.index, names.literals(named))]
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        cause = f"expected (coefficients, literals, relation, bound), with integers: {error}"
        raise InputError(cause) from None
    if not isinstance(relation, str) or relation not in RELATIONS:
        raise InputError(f"the relation must be one of {', '.join(RELATIONS)}")
    if len(numbers) - 1 != len(literals):
        raise InputError(f"it has {len(numbers) - 1} coefficients for {len(literals)} literals")
    if not all(0 < abs(literal) <= MAX_VARIABLES for literal in literals):
        raise InputError(f"a literal is 0, or past the limit of {MAX_VARIABLES:,} variables")
    if max(map(int.bit_length, numbers)) > _MOST_BITS:
        raise InputError(f"a number is past the limit of {MAX_COEFFICIENT_DIGITS:,} digits")
    return list(zip(numbers, literals, strict=False)), relation, numbers[-1]
