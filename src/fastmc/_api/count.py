"""`fastmc.count`: checks the options, gets the formula and wraps up the answer."""

from __future__ import annotations

import os

from fastmc._dimacs.reader import read_watched
from fastmc._engines.contract import EXACT
from fastmc._engines.monitor import Monitor
from fastmc._model.errors import OptionError, require_extra
from fastmc._model.formula import Formula, amend
from fastmc._model.limits import MAX_JOBS, MAX_SEED
from fastmc._model.problem import from_formula
from fastmc._model.result import Progress, Result, tolerance_interval
from fastmc._schedule import ENGINES, Plan, answer
from fastmc.parameters import Vector, choose
from fastmc.parameters._parameters import check_integer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

    from fastmc._dimacs.reader import File
    from fastmc._model.formula import Clauses


def count(
    source: File | Formula | Clauses,
    *,
    epsilon: float = 0.8,
    delta: float = 0.2,
    seed: int = 1,
    xors: Clauses = (),
    projection: Iterable[int] | None = None,
    num_vars: int | None = None,
    assumptions: Iterable[int] = (),
    engine: str = "auto",
    method: str | Vector = "flexmc",
    objective: str | None = None,
    cores: int | None = None,
    sparse: bool = False,
    simplify: bool = True,
    exact: float | None = None,
    jobs: int = 1,
    executor: Any = None,
    timeout: float | None = None,
    memory: float | None = None,
    progress: Callable[[Progress], object] | None = None,
    strict: bool = False,
    ignore_weights: bool = False,
    ignore_projection: bool = False,
) -> Result:
    """Count models to within a factor 1 + epsilon, with probability at least 1 - delta.

    `source` is a path, an open file, a Formula, or clauses in any form that Formula takes. `xors`
    and `assumptions` are added to it; `projection` and `num_vars` replace its own. `timeout` and
    `exact` are in seconds and `memory` is in MB. docs/python.md describes every option.
    """
    parameters = choose(
        epsilon, delta, method=method, objective=objective, cores=cores, sparse=sparse
    )
    check_limits(timeout, memory, exact)
    if executor is not None and not hasattr(executor, "submit"):
        raise OptionError("executor must be a Dask client or a concurrent.futures executor")
    plan = Plan(
        parameters=parameters,
        seed=check_integer("seed", seed, 0, MAX_SEED),
        engine=check_engine(engine),
        simplify=simplify,
        exact_seconds=exact,
        executor=executor,
    )
    jobs = check_integer("jobs", jobs, 1, MAX_JOBS)
    monitor = Monitor(parameters.rounds, jobs, timeout, memory, progress)
    formula = _formula_of(source, strict, ignore_weights, monitor)
    formula = amend(formula, xors, projection, num_vars, assumptions, ignore_projection)
    monitor.projected = formula._projected
    monitor.warnings = formula.warnings
    found = answer(from_formula(formula), plan, monitor)
    number, answered_by = found.count, found.by
    is_exact = answered_by == EXACT
    spread = parameters.epsilon if answered_by in ("hashing", "montecarlo") else 0.0
    lower, upper = tolerance_interval(number, 1, spread)
    return Result(
        count=number,
        lower=lower,
        upper=upper,
        exact=is_exact,
        answered_by=answered_by,
        epsilon=parameters.epsilon,
        delta=parameters.delta,
        method=parameters.method,
        thresh=parameters.thresh,
        rounds=parameters.rounds,
        seed=plan.seed,
        projected=monitor.projected,
        sat_calls=monitor.sat_calls,
        seconds=monitor.elapsed(),
        warnings=formula.warnings,
    )


def check_engine(engine: str) -> str:
    if engine not in ENGINES:
        raise OptionError(f"engine must be one of {', '.join(ENGINES)}")
    return engine


def check_limits(timeout: float | None, memory: float | None, exact: float | None) -> None:
    for name, limit in (("timeout", timeout), ("memory", memory), ("exact", exact)):
        if limit is not None and not (hasattr(limit, "__float__") and limit > 0):
            raise OptionError(f"{name} must be a number above 0")
    if exact is not None:
        require_extra("pyganak", "exact", "the option exact")


def _formula_of(source: Any, strict: bool, ignore_weights: bool, monitor: Monitor) -> Formula:
    if isinstance(source, Formula):
        return source
    if isinstance(source, (str, os.PathLike)) or hasattr(source, "read"):
        return read_watched(source, strict, ignore_weights, monitor.checkpoint)
    return Formula(source)
