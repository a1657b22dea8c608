"""Every variable's share of the count: from a circuit, or else estimated from samples."""

from __future__ import annotations

import math
from collections.abc import Sequence

from fastmc import _tuning as tuned
from fastmc._api.circuit import Circuit
from fastmc._api.count import count
from fastmc._api.sampler import Sampler
from fastmc._api.summary import is_complex
from fastmc._engines.monitor import Monitor
from fastmc._model.formula import Formula
from fastmc._model.hints import Any
from fastmc._model.loops import watched
from fastmc._model.problem import from_formula
from fastmc._model.real import WIDE, as_real
from fastmc._model.record import Record
from fastmc._simplify.backbone import BackboneSearch
from fastmc._simplify.clausal import as_clauses


class Marginals(Record):
    """`backbone` holds literals that are proved to be in every model. An estimate has `bounds` on
    each share, and `total_bounds`, which all hold at once with probability 1 - delta."""

    variables: Sequence[int]
    total: Any
    counts: Sequence[Any] = ()
    shares: Sequence[Any] = ()  # None where a signed total is 0 or complex
    backbone: frozenset[int] = frozenset()
    bounds: Sequence[tuple[float, float]] | None = None
    total_bounds: tuple[Any, Any] | None = None


def exact_marginals(circuit: Circuit, monitor: Monitor) -> Marginals:
    query = circuit._compiled.weights, list[int](), monitor.checkpoint
    total, counts = circuit._marginals(*query)
    if not (total or (query[0] and query[0].is_signed)):
        return Marginals(variables=circuit.variables, total=total)
    divide: Any = int.__truediv__ if isinstance(total, int) else WIDE.divide
    has_shares = total and not is_complex(total)
    every = watched(counts, monitor.checkpoint)
    return Marginals(
        variables=circuit.variables, total=total, counts=counts,
        shares=[float(divide(each, total)) if has_shares else None for each in every],
        backbone=frozenset(circuit._backbone(*query) or ()),
    )  # fmt: skip


def estimated_marginals(
    formula: Formula, engine: str, epsilon: float, delta: float, seed: int, monitor: Monitor
) -> Marginals:
    """Each share is within `epsilon` of the truth. The count, the sampler and chance each get a
    third of delta.

    By Hoeffding's inequality and a union bound, every frequency is within three quarters of epsilon
    of its mean. Hashed samples move a chance and its complement by a factor 1 + epsilon / 2 at
    most, which is the last quarter.
    """
    sampler, margin = Sampler(formula, False, seed, monitor), 0.75 * epsilon
    variables = sampler.variables
    if not sampler.prepare(engine, "auto", epsilon / 2, delta / 3):
        return Marginals(variables=variables, total=0)
    number = math.ceil(math.log(6 * (len(variables) or 1) / delta) / (2 * margin**2))
    hits = [0] * len(variables)

    def take(table: bytearray, size: int) -> None:
        for column in range(len(hits)):
            hits[column] += table[column :: len(hits)].count(1)

    sampler.draw(number, take)
    total = count(
        formula, epsilon=4 * epsilon, delta=delta / 3, seed=seed, engine=engine, jobs=monitor.jobs,
        timeout=monitor.time_left(), memory=monitor.memory,
    )  # fmt: skip
    constant = [v for v, each in zip(variables, hits, strict=True) if each in (0, number)]
    backbone, bias = (
        _proved(formula, constant, monitor),
        0 if sampler.guarantee.exact else epsilon / 2,
    )
    shares, bounds = list[float](), []
    for variable, each in zip(variables, hits, strict=True):
        share = each / number
        interval = _least(share - margin, bias), 1 - _least(1 - share - margin, bias)
        if variable in backbone or -variable in backbone:
            interval = share, share
        elif each in (0, number):  # Samples alone never make a feature core or dead.
            share += (0.5 - share) / number
        shares.append(share)
        bounds.append(interval)
    return Marginals(
        variables=variables, total=total.count, counts=[_part(total.count, s) for s in shares],
        shares=shares, backbone=backbone, bounds=bounds, total_bounds=(total.lower, total.upper),
    )  # fmt: skip


def _least(chance: float, bias: float) -> float:
    return max(0, chance / (1 + bias), 1 - (1 - chance) * (1 + bias))


def _part(total: Any, share: float) -> Any:
    above, below = share.as_integer_ratio()
    if isinstance(total, int):
        return -(-total * above // below)
    return (as_real(total) * WIDE.divide(above, below)).rounded()


def _proved(formula: Formula, variables: list[int], monitor: Monitor) -> frozenset[int]:
    """The literals of these variables whose negations the solver refutes within its steps."""
    problem = as_clauses(from_formula(formula, monitor.checkpoint), monitor.checkpoint)
    wanted, origin = set(variables), problem.origin
    candidates = [v for v, name in enumerate(origin) if name in wanted]
    search, always = BackboneSearch(problem, candidates, monitor.checkpoint), list[int]()
    while not search.is_done and search.steps < tuned.CORE_PROVING_STEPS:
        found, _ = search.advance([], search.steps + tuned.FIRST_STEPS)
        always = found[1] if found else []
    return frozenset(
        origin[x] if x > 0 else -origin[-x] for x in always if origin[abs(x)] in wanted
    )
