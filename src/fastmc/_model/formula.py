"""The formula to count, and its construction from Python values."""

from __future__ import annotations

import sys
from array import array
from collections.abc import Iterable, Mapping
from itertools import chain, islice

from fastmc._model.errors import InputError
from fastmc._model.hints import Any, Checkpoint, TypeAlias
from fastmc._model.limits import MAX_LITERALS, MAX_MULTIPLIER_BITS, MAX_VARIABLES
from fastmc._model.literals import Numbering, clause_count, largest_variable
from fastmc._model.loops import no_limit, watched
from fastmc._model.names import Names, checked

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._model.linear import Linear
    from fastmc._model.weights import Weight, Weights

    Clauses: TypeAlias = Iterable[Iterable[int | str]] | Iterable[int]
    Literals: TypeAlias = Iterable[int | str]  # Text is a variable's name.
    Constraints: TypeAlias = Iterable[tuple[Iterable[int], Literals, str, int]]
    WeightMap: TypeAlias = Mapping[Any, Weight]  # by literal or name

IDLE_WEIGHTS = "weights of variables outside the projection have no effect"


class Formula:
    """Constraints over variables 1 to `num_vars`, and what to count of them.

    `clauses` and `xors` are lists of literal lists, 2-D integer arrays (one clause a row,
    padded with zeros), flat buffers with a 0 after each clause, or a PySAT CNF or CNFPlus. An XOR
    clause holds when an odd number of its literals is true. Each of `linear` is (coefficients,
    literals, relation, bound), as in ([2, 3], [1, -2], ">=", 3).

    The count is the number of assignments to `projection` (by default, all variables) that extend
    to a model, times `multiplier`. With `weights`, each counts as the product of its literals'
    weights. A lone weight w pairs with 1 - w, and a variable with none has 1 and 1. Each of the
    `names` can stand for its variable, and with a minus before it for the negation.
    """

    def __init__(
        self,
        clauses: Clauses = (),
        *,
        xors: Clauses = (),
        linear: Constraints = (),
        projection: Literals | None = None,
        num_vars: int | None = None,
        multiplier: int = 1,
        weights: WeightMap | None = None,
        names: Mapping[int, str] | None = None,
        _checkpoint: Checkpoint = no_limit,
    ) -> None:
        self._names = {} if names is None else checked(names)
        if self._names:
            named = Names(self._names)
            clauses, xors = named.clauses(clauses), named.clauses(xors)
            projection, weights = named.literals(projection), named.weights(weights)
        if hasattr(clauses, "soft"):
            raise InputError("soft clauses cannot be counted")
        self._linear, used = _constraints(linear, clauses, self._names, _checkpoint)
        self._terms: array[int] | None = None  # of a DNF, of which each model has one
        self._clauses = flatten(getattr(clauses, "clauses", clauses), "clause", _checkpoint)
        self._xors = flatten(xors, "XOR clause", _checkpoint)
        self._projection = None if projection is None else _variable_set(projection)
        self._multiplier = _natural(multiplier, "the multiplier")
        self._warnings: tuple[str, ...] = ()
        self._weights: Weights | None = None
        if weights is not None:
            from fastmc._model.weights import from_mapping

            self._weights = from_mapping(weights, _checkpoint)
        self._defined = array("i")  # Variables that the projection fixes: their weights count.
        self._projected = projection is not None  # A file may say so and yet name no projection.
        self._has_header = num_vars is not None
        if without_effect(self):
            self._warnings = (IDLE_WEIGHTS,)
        if self._multiplier.bit_length() > MAX_MULTIPLIER_BITS + 1:
            raise InputError(f"the multiplier is past the limit of 2**{MAX_MULTIPLIER_BITS}")
        if len(self._clauses) + len(self._xors) > MAX_LITERALS:
            raise InputError(f"the formula is past the limit of {MAX_LITERALS:,} literals")
        buffers = (self._clauses, self._xors, self._projection or array("i"))
        used = max(used, *(largest_variable(buffer) for buffer in buffers))
        used = max([used, *self._names, *(self._weights.pairs if self._weights else ())])
        if num_vars is None:
            num_vars = max(used, getattr(clauses, "nv", 0))
        self._num_vars = _natural(num_vars, "num_vars")
        if self._num_vars < used:
            raise InputError(f"num_vars is {num_vars}, but variable {used} is used")
        if self._num_vars > MAX_VARIABLES:
            raise InputError(f"the formula is past the limit of {MAX_VARIABLES:,} variables")

    @classmethod
    def from_dnf(
        cls,
        terms: Clauses,
        *,
        projection: Literals | None = None,
        num_vars: int | None = None,
        weights: WeightMap | None = None,
        names: Mapping[int, str] | None = None,
    ) -> Formula:
        """Its models hold all the literals of one of the `terms`, given as clauses are."""
        if hasattr(terms, "clauses"):
            raise InputError("terms must be lists of literals, not a formula of clauses")
        made = cls(terms, projection=projection, num_vars=num_vars, weights=weights, names=names)
        return changed(made, _terms=made._clauses, _clauses=array("i"))

    @property
    def num_vars(self) -> int:
        return self._num_vars

    @property
    def projection(self) -> tuple[int, ...] | None:
        return None if self._projection is None else tuple(self._projection)

    @property
    def names(self) -> dict[int, str]:
        """By variable, from comments such as `c 12 Name`."""
        return dict(self._names)

    @property
    def multiplier(self) -> int:
        return self._multiplier

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the reader found odd in the file, one line each."""
        return self._warnings

    def __repr__(self) -> str:
        more = f", {len(self._linear)} linear constraints" * bool(self._linear)
        more += "" if self._terms is None else f", {clause_count(self._terms)} terms"
        return (
            f"<Formula: {self._num_vars} variables, {clause_count(self._clauses)} clauses, "
            f"{clause_count(self._xors)} XOR clauses{more}>"
        )


def changed(formula: Formula, **fields: object) -> Formula:
    """A copy with some private fields replaced. It takes them as they are, unchecked."""
    copy = Formula.__new__(Formula)
    vars(copy).update(vars(formula), **fields)
    return copy


def amend(
    formula: Formula,
    checkpoint: Checkpoint,
    *,
    xors: Clauses = (),
    linear: Constraints = (),
    projection: Literals | None = None,
    num_vars: int | None = None,
    assumptions: Literals = (),
    weights: WeightMap | None = None,
    strict: bool = False,
    ignore_weights: bool = False,
    ignore_projection: bool = False,
) -> Formula:
    """`formula` with more constraints, and perhaps a new projection, size or weights."""
    named = Names(formula._names)
    units = [[literal] for literal in literals_of(named.literals(assumptions), "the assumptions")]
    extra = Formula(
        units,
        xors=named.clauses(xors),
        projection=named.literals(projection) if formula._names else projection,
        num_vars=num_vars,
        weights=named.weights(weights),
        _checkpoint=checkpoint,
    )
    if num_vars is not None and num_vars < formula.num_vars:
        raise InputError(f"num_vars is {num_vars}, but the formula has {formula.num_vars}")
    constraints, largest = _constraints(linear, None, formula._names, checkpoint)
    if num_vars is not None and num_vars < largest:
        raise InputError(f"num_vars is {num_vars}, but variable {largest} is used")
    warnings, largest = formula.warnings, max(largest, extra.num_vars)
    if num_vars is None and formula._has_header and largest > formula.num_vars:
        oddity = f"variable {largest} is above the header's {formula.num_vars}"
        if strict:
            raise InputError(f"{oddity} (an error under strict); num_vars sets another size")
        warnings += (f"{oddity}, so variables run to it",)
    shown = formula if projection is None and not ignore_projection else extra
    formula = changed(
        formula,
        _clauses=formula._clauses + extra._clauses if units else formula._clauses,
        _xors=formula._xors + extra._xors,
        _linear=formula._linear + constraints,
        _projection=shown._projection,
        _defined=shown._defined,
        _projected=shown._projected,
        _num_vars=max(formula.num_vars, largest),
        _weights=extra._weights or (None if ignore_weights else formula._weights),
    )
    if without_effect(formula) and IDLE_WEIGHTS not in "".join(warnings):
        warnings += (IDLE_WEIGHTS,)
    return changed(formula, _warnings=warnings)


def counted_variables(formula: Formula) -> array[int] | None:
    """The projection, and those that it fixes and that have weights. None stands for all.

    Counting a variable that the projection fixes adds no assignment, and takes in its weight.
    """
    shown, weights = formula._projection, formula._weights
    if shown is None or weights is None or not formula._defined:
        return shown
    weighted = [v for v in formula._defined if v in weights.pairs or v <= weights.halved]
    return Numbering(shown, array("i", weighted)).variables()


def without_effect(formula: Formula) -> int:
    """A variable that has weights other than 1 and is not counted, or 0."""
    if formula._weights is None or (counted := counted_variables(formula)) is None:
        return 0
    pairs = formula._weights.pairs
    return min((v for v in pairs.keys() - set(counted) if set(pairs[v]) != {1}), default=0)


def flatten(clauses: Any, kind: str, checkpoint: Checkpoint = no_limit) -> array[int]:
    """Clauses in any accepted form as one buffer with a 0 after each."""
    numpy = sys.modules.get("numpy")  # A caller who has an array has imported it.
    if numpy is not None and isinstance(clauses, numpy.ndarray) and clauses.dtype != object:
        return _terminated(_flatten_ndarray(clauses, kind), kind)
    if isinstance(clauses, (array, memoryview)):
        return _terminated(_integers(clauses, f"the {kind} buffer"), kind)
    if isinstance(clauses, (str, bytes)) or not hasattr(clauses, "__iter__"):
        raise InputError(f"expected a list of {kind}s, not {type(clauses).__name__}")
    rest = watched(clauses, checkpoint)
    first = list(islice(rest, 1))
    items = chain(first, rest)
    if first and not hasattr(first[0], "__iter__"):
        return _terminated(_integers(items, f"the {kind} buffer"), kind)
    flat = array("i")
    for number, clause in enumerate(items, 1):
        flat += literals_of(clause, f"{kind} {number}")
        flat.append(0)
    return flat


def literals_of(values: Iterable[int], name: str) -> array[int]:
    literals = _integers(values, name)
    if 0 in literals:
        raise InputError(f"{name}: 0 is not a literal")
    return literals


def _constraints(
    rows: Any, clauses: Any, names: dict[int, str], checkpoint: Checkpoint
) -> tuple[tuple[Linear, ...], int]:
    """Those of `rows` and those that PySAT's `clauses` hold, and their largest variable."""
    if isinstance(rows, tuple) and not rows and not hasattr(clauses, "atmosts"):
        return (), 0
    from fastmc._model.linear import from_rows, rows_of_pysat

    own, largest = from_rows(rows, Names(names), checkpoint)
    held, other = from_rows(rows_of_pysat(clauses), Names(names), checkpoint)
    return (*own, *held), max(largest, other)


def _flatten_ndarray(matrix: Any, kind: str) -> array[int]:
    import numpy

    if matrix.ndim not in (1, 2) or (matrix.size and matrix.dtype.kind not in "iu"):
        raise InputError(f"an array of {kind}s must hold integers and have 1 or 2 dimensions")
    if matrix.size and max(int(matrix.max()), -int(matrix.min())) > MAX_VARIABLES:
        raise InputError(f"a literal is past the limit of {MAX_VARIABLES:,} variables")
    literals = matrix.astype(numpy.intc)
    if literals.ndim == 2:
        literals = numpy.pad(literals, ((0, 0), (0, 1)))
        keep = literals != 0
        keep[:, -1] = True
        literals = literals[keep]
    return array("i", literals.tobytes())


def _terminated(flat: array[int], kind: str) -> array[int]:
    if flat and flat[-1] != 0:
        raise InputError(f"a flat buffer needs a 0 after its last {kind}")
    return flat


def _integers(values: Iterable[int], name: str) -> array[int]:
    try:
        # array() would take bytes as raw memory.
        return array("i", list(values) if isinstance(values, (bytes, bytearray)) else values)
    except TypeError as error:
        raise InputError(f"{name} must be a list of integers: {error}") from None
    except OverflowError:
        raise InputError(f"{name} is past the limit of {MAX_VARIABLES:,} variables") from None


def _variable_set(values: Iterable[Any]) -> array[int]:
    variables = _integers(values, "the projection")
    if variables and not 1 <= min(variables) <= max(variables) <= MAX_VARIABLES:
        raise InputError(f"the projection must hold variables from 1 to {MAX_VARIABLES:,}")
    return Numbering(variables).variables()


def _natural(value: int, name: str) -> int:
    if not hasattr(value, "__index__") or value < 0:
        raise InputError(f"{name} must be an integer of at least 0")
    return value.__index__()
