"""`fastmc.probability`: the share of the count that has some literals."""

from __future__ import annotations

import math
from array import array
from contextlib import suppress
from functools import partial

from fastmc._api.compiling import patience
from fastmc._api.count import count
from fastmc._api.inputs import check_choices, check_limits, refuse_signs
from fastmc._api.sources import source_of
from fastmc._engines.contract import OutOfTurns, Plan
from fastmc._engines.monitor import Monitor
from fastmc._model.errors import InputError, MemoryLimitError
from fastmc._model.formula import Formula, changed, counted_variables, literals_of
from fastmc._model.hints import Any
from fastmc._model.limits import MAX_JOBS, MAX_SEED
from fastmc._model.names import Names
from fastmc._model.problem import from_formula
from fastmc._model.real import as_real
from fastmc._model.record import Record
from fastmc._parallel.cleanup import leaving_nothing
from fastmc._schedule.turns import answer
from fastmc.parameters._parameters import check_delta, check_epsilon, check_integer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._api.circuit import Circuit
    from fastmc._dimacs.reader import File
    from fastmc._model.formula import Clauses, Constraints, Literals, WeightMap

Triple = tuple[Any, Any, Any]  # a count, and its lower and upper bound


class Probability(Record):
    """The truth is from `lower` to `upper`: for certain if `exact`, and else with probability at
    least 1 - delta. All three are from 0 to 1."""

    value: float
    lower: float
    upper: float
    exact: bool


@leaving_nothing
def probability(
    source: File | Formula | Circuit | Clauses,
    query: int | str | Literals,
    given: int | str | Literals = (),
    *,
    epsilon: float = 0.2,
    delta: float = 0.05,
    seed: int = 1,
    xors: Clauses = (),
    linear: Constraints = (),
    projection: Literals | None = None,
    num_vars: int | None = None,
    weights: WeightMap | None = None,
    engine: str = "auto",
    jobs: int = 1,
    timeout: float | None = None,
    memory: float | None = None,
    strict: bool = False,
    ignore_weights: bool = False,
    ignore_projection: bool = False,
) -> Probability:
    """The chance that a random model with the `given` literals has all those of the `query`.

    The models with and without the query are counted apart: exactly if that takes some seconds, and
    else each within a factor 1 + epsilon. The other options are `count`'s.
    """
    check_limits(timeout, memory, None)
    check_choices(engine, "auto")
    options: dict[str, Any] = {
        "epsilon": check_epsilon(epsilon),
        "delta": check_delta(delta) / 2,
        "engine": engine,
    }
    options["seed"] = check_integer("seed", seed, 0, MAX_SEED)
    monitor = Monitor(1, check_integer("jobs", jobs, 1, MAX_JOBS), timeout, memory)
    found = source_of(
        source, monitor, True, xors=xors, linear=linear, projection=projection, num_vars=num_vars,
        assumptions=_as_list(given), weights=weights, strict=strict, ignore_weights=ignore_weights,
        ignore_projection=ignore_projection,
    )  # fmt: skip
    refuse_signs(
        found._weights if isinstance(found, Formula) else found._compiled.weights, "a chance"
    )
    literals = literals_of(Names(found.names).literals(_as_list(query)), "the query")
    if not isinstance(found, Formula):
        return _of_a_circuit(found, literals, monitor)
    shown = counted_variables(found)
    counted = range(1, found.num_vars + 1) if shown is None else set(shown)
    if stray := [abs(literal) for literal in literals if abs(literal) not in counted]:
        raise InputError(f"the query's variable {stray[0]} is not one of those that are counted")
    sides = [[x for literal in literals for x in (literal, 0)], [*(-x for x in literals), 0]]
    formulas = [changed(found, _clauses=found._clauses + array("i", side)) for side in sides]
    (one, is_exact), (other, both_are) = map(partial(_count, options, monitor), formulas)
    return _share(one, other, is_exact and both_are)


def _as_list(items: Any) -> Any:
    return [items] if isinstance(items, str) or not hasattr(items, "__iter__") else items


def _count(options: dict[str, Any], monitor: Monitor, formula: Formula) -> tuple[Triple, bool]:
    if options["engine"] == "auto":
        plan = Plan(epsilon=0, delta=0, engine="exact", most_steps=patience(monitor) / 2)
        with suppress(OutOfTurns, MemoryLimitError):
            number = answer(from_formula(formula, monitor.checkpoint), plan, 0, monitor).count
            return (number,) * 3 if isinstance(number, int) else number.shown(0), True
    result = count(
        formula, **options, jobs=monitor.jobs, timeout=monitor.time_left(), memory=monitor.memory
    )
    return (result.count, result.lower, result.upper), result.exact


def _of_a_circuit(circuit: Circuit, literals: array[int], monitor: Monitor) -> Probability:
    """The models without the query are told apart by the first of its literals that they lack."""

    def counted(assumptions: list[int]) -> Triple:
        weights, excluded, _ = circuit._query(assumptions, None, None, None)
        result = circuit._count(weights, excluded, monitor.checkpoint)
        return result.count, result.lower, result.upper

    others = [counted([*literals[:at], -literal]) for at, literal in enumerate(literals)]
    sums = [sum((as_real(each[side]) for each in others), as_real(0)) for side in range(3)]
    return _share(counted([*literals]), (sums[0], sums[1], sums[2]), True)


def _share(one: Triple, other: Triple, is_exact: bool) -> Probability:
    """one / (one + other) rises with the first and falls with the second."""
    if not (one[0] or other[0]):
        raise InputError("no model with a weight above 0 has the given literals")
    if not (one[0] and other[0]):  # A count of 0 is certain.
        value = float(bool(one[0]))
        return Probability(value=value, lower=value, upper=value, exact=True)
    value, lower, upper = (
        as_real(a) / (as_real(a) + b)
        for a, b in zip(one, (other[0], other[2], other[1]), strict=True)
    )
    lower, upper = max(math.nextafter(lower, 0), 0), min(math.nextafter(upper, 1), 1)
    return Probability(
        value=value, lower=min(lower, value), upper=max(upper, value), exact=is_exact
    )
