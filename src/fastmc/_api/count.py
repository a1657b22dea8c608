"""`fastmc.count`: checks the options, gets the formula and wraps up the answer."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from fastmc._api.inputs import ROUNDING_SHARE, check_choices, check_limits
from fastmc._api.sources import source_of
from fastmc._engines.contract import Plan
from fastmc._engines.monitor import Monitor
from fastmc._model.errors import OptionError
from fastmc._model.formula import Formula, amend
from fastmc._model.hints import Any
from fastmc._model.limits import MAX_JOBS, MAX_SEED
from fastmc._model.problem import from_formula
from fastmc._model.record import replace
from fastmc._model.result import EXACT, Progress, Result, tolerance_interval
from fastmc._parallel.cleanup import leaving_nothing
from fastmc._schedule.turns import answer
from fastmc.parameters import Vector, choose
from fastmc.parameters._parameters import check_integer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._api.circuit import Circuit
    from fastmc._dimacs.reader import File
    from fastmc._model.formula import Clauses, Constraints, Literals, WeightMap
    from fastmc.parameters import Parameters


@leaving_nothing
def count(
    source: File | Formula | Circuit | Clauses,
    *,
    epsilon: float = 0.8,
    delta: float = 0.2,
    seed: int = 1,
    xors: Clauses = (),
    linear: Constraints = (),
    projection: Literals | None = None,
    num_vars: int | None = None,
    assumptions: Literals = (),
    weights: WeightMap | None = None,
    engine: str = "auto",
    method: str | Vector = "flexmc",
    solver: str = "auto",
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

    `source` is a path, an open file, a Formula, a Circuit, or clauses as Formula takes them.
    `xors`, `linear` and `assumptions` are added to it; `projection`, `num_vars` and `weights`
    replace its own. `timeout` and `exact` are in seconds and `memory` is in MB. docs/python.md has
    every option.
    """
    choose_for = partial(
        choose, delta=delta, method=method, objective=objective, cores=cores, sparse=sparse
    )
    parameters = choose_for(epsilon)
    check_limits(timeout, memory, exact)
    if executor is not None and not hasattr(executor, "submit"):
        raise OptionError("executor must be a Dask client or a concurrent.futures executor")
    check_choices(engine, solver)
    plan = Plan(
        epsilon=parameters.epsilon,
        parameters=parameters,
        delta=parameters.delta,
        engine=engine,
        simplify=simplify,
        solver=solver,
        cores=cores or 1,
        exact_seconds=exact,
        executor=executor,
    )
    seed = check_integer("seed", seed, 0, MAX_SEED)
    jobs = check_integer("jobs", jobs, 1, MAX_JOBS)
    monitor = Monitor(parameters.rounds, jobs, timeout, memory, progress)
    formula = source_of(
        source, monitor, xors=xors, linear=linear, projection=projection, num_vars=num_vars,
        assumptions=assumptions, weights=weights, strict=strict, ignore_weights=ignore_weights,
        ignore_projection=ignore_projection,
    )  # fmt: skip
    if not isinstance(formula, Formula):
        result = formula._count(formula._compiled.weights, [], monitor.checkpoint)
        names = ("epsilon", "delta", "method", "thresh", "rounds")
        asked = {name: getattr(parameters, name) for name in names}
        return replace(result, **asked, seed=seed, seconds=monitor.elapsed())
    if formula._weights and formula._weights.is_signed:
        from fastmc._api.signed import signed_count

        (number, lower, upper), guarantee = signed_count(formula, plan, monitor), EXACT
    else:
        problem = from_formula(formula, monitor.checkpoint)
        if problem.weights and engine in ("auto", "hashing"):
            plan = _leave_room_for_rounding(plan, choose_for)
        monitor.rounds = (plan.parameters or parameters).rounds
        found = answer(problem, plan, seed, monitor)
        guarantee = found.guarantee
        number, lower, upper = _shown(found.count, guarantee.epsilon, monitor.weighted)
    used = plan.parameters or parameters
    satisfiable = bool(number) or _has_weightless_model(formula, plan, seed, monitor)
    return Result(
        count=number,
        lower=lower,
        upper=upper,
        exact=guarantee.exact,
        answered_by=guarantee.by,
        epsilon=parameters.epsilon,
        delta=parameters.delta,
        method=parameters.method,
        thresh=used.thresh,
        rounds=used.rounds,
        seed=seed,
        projected=monitor.projected,
        sat_calls=monitor.sat_calls,
        seconds=monitor.elapsed(),
        warnings=monitor.warnings,
        weighted=monitor.weighted,
        satisfiable=satisfiable,
        _guarantee=guarantee,
    )


def _shown(number: Any, epsilon: float, is_weighted: bool) -> tuple[Any, Any, Any]:
    if not is_weighted:
        return number, *tolerance_interval(number, 1, epsilon)
    from fastmc._model.real import as_real

    return as_real(number).shown(epsilon)


def _leave_room_for_rounding(plan: Plan, choose_for: Callable[[float], Parameters]) -> Plan:
    rounding = (1 + plan.epsilon) ** ROUNDING_SHARE
    epsilon = (1 + plan.epsilon) / rounding - 1
    try:
        return replace(plan, parameters=choose_for(epsilon), rounding=rounding)
    except OptionError as error:
        return replace(plan, cannot_hash=f"with weights it runs at epsilon {epsilon:.3g}: {error}")


def _has_weightless_model(formula: Formula, plan: Plan, seed: int, monitor: Monitor) -> bool:
    """For a formula whose count is 0."""
    if not (formula._weights and (formula._weights.has_zero or formula._weights.is_signed)):
        return False
    bare = amend(formula, monitor.checkpoint, projection=(), ignore_weights=True)
    return bool(answer(from_formula(bare, monitor.checkpoint), plan, seed, monitor).count)
