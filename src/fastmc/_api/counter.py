"""`fastmc.Counter`: pyapproxmc's interface."""

from __future__ import annotations

from array import array
from collections.abc import Iterable

from fastmc._api.count import count
from fastmc._model.digits import mantissa_and_exponent
from fastmc._model.errors import InputError, OptionError
from fastmc._model.formula import Formula, changed, flatten, literals_of
from fastmc._model.hints import Any
from fastmc._model.limits import MAX_SEED
from fastmc._model.result import Result
from fastmc.parameters._parameters import check_delta, check_epsilon, check_integer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._model.formula import Clauses

# Odd, so that no seed comes twice, and large, so that counters with nearby seeds do not meet.
_SEED_STEP = 0x9E3779B97F4A7C15


class Counter:
    """Collects clauses and counts them, as often as you like.

    `verbosity` is accepted and unused. `options` go to `fastmc.count`. After a count, `result`
    holds its details.

    A question may depend on earlier answers, and the guarantee needs random bits that it does
    not depend on. So each new question gets a seed of its own, derived from `seed`.
    """

    def __init__(
        self,
        verbosity: int = 0,
        seed: int = 1,
        epsilon: float = 0.8,
        delta: float = 0.2,
        **options: Any,
    ) -> None:
        self._options = dict(options, epsilon=check_epsilon(epsilon), delta=check_delta(delta))
        self._seed = check_integer("seed", seed, 0, MAX_SEED)
        self._question: object = None
        self._clauses = array("i")
        self._xors = array("i")
        self._linear: list[Any] = []
        self.result: Result | None = None

    def add_clause(self, clause: Iterable[int]) -> None:
        self._clauses += literals_of(clause, "the clause")
        self._clauses.append(0)

    def add_clauses(self, clauses: Clauses) -> None:
        """Add lists of literals, a flat buffer with a 0 after each clause, or a PySAT formula."""
        if hasattr(clauses, "soft"):
            raise InputError("soft clauses cannot be counted")
        if hasattr(clauses, "atmosts"):
            from fastmc._model.linear import rows_of_pysat

            self._linear += rows_of_pysat(clauses)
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
        options = {**self._options, **options}
        if projection is not None:  # pyapproxmc takes a literal for its variable.
            projection = sorted(map(abs, literals_of(projection, "the projection")))
        options["assumptions"] = literals_of(options.get("assumptions", ()), "the assumptions")
        options["xors"] = flatten(options.get("xors", ()), "XOR clause")
        formula = Formula(self._clauses, xors=self._xors, linear=self._linear or ())
        more = Formula(linear=options.pop("linear", ()))
        formula = changed(
            formula,
            _linear=formula._linear + more._linear,
            _num_vars=max(formula.num_vars, more.num_vars),
        )
        sizes = len(self._clauses), len(self._xors)
        if options.get("weights") is not None:
            raise OptionError("Counter returns integers; fastmc.count takes weights")
        question = sizes, projection, options["assumptions"], options["xors"], formula._linear
        if self._question not in (None, question):
            self._seed = (self._seed + _SEED_STEP) & MAX_SEED
        self._question = question
        self.result = count(formula, projection=projection, **{"seed": self._seed, **options})
        return mantissa_and_exponent(self.result.count, self.result.exact)
