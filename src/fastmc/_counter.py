"""`fastmc.Counter`: pyapproxmc's interface."""

from __future__ import annotations

from array import array

from fastmc._count import count
from fastmc._digits import mantissa_and_exponent
from fastmc._formula import Formula, flatten, literals_of
from fastmc._result import Result
from fastmc.parameters._parameters import check_delta, check_epsilon

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from fastmc._formula import Clauses


class Counter:
    """Collects clauses and counts them, as often as you like.

    `verbosity` is accepted and unused. `options` go to `fastmc.count`. After a count, `result`
    holds its details.
    """

    def __init__(
        self,
        verbosity: int = 0,
        seed: int = 1,
        epsilon: float = 0.8,
        delta: float = 0.2,
        **options: Any,
    ) -> None:
        self._options = dict(
            options, seed=seed, epsilon=check_epsilon(epsilon), delta=check_delta(delta)
        )
        self._clauses = array("i")
        self._xors = array("i")
        self.result: Result | None = None

    def add_clause(self, clause: Iterable[int]) -> None:
        self._clauses += literals_of(clause, "the clause")
        self._clauses.append(0)

    def add_clauses(self, clauses: Clauses) -> None:
        """Add lists of literals, or a flat buffer with a 0 after each clause."""
        self._clauses += flatten(getattr(clauses, "clauses", clauses), "clause")

    def add_xor_clause(self, literals: Iterable[int], rhs: bool = True) -> None:
        """Require that the XOR of the literals equals `rhs`."""
        xor = literals_of(literals, "the XOR clause")
        if not rhs:
            if not xor:
                return
            xor[0] = -xor[0]
        self._xors += xor
        self._xors.append(0)

    def count(self, projection: Iterable[int] | None = None, **options: Any) -> tuple[int, int]:
        """(a, b) for a count of a * 2**b, by default over variables 1 to the largest used."""
        self.result = None
        formula = Formula(self._clauses, xors=self._xors)
        self.result = count(formula, projection=projection, **{**self._options, **options})
        return mantissa_and_exponent(self.result.count, self.result.exact)
