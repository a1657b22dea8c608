"""A count with negative or complex weights: exact, and repeated with more bits if terms cancel."""

from __future__ import annotations

from fastmc import _tuning as tuned
from fastmc._engines.contract import Plan
from fastmc._engines.monitor import Monitor
from fastmc._model.digits import product
from fastmc._model.errors import OptionError
from fastmc._model.formula import Formula, changed, counted_variables
from fastmc._model.hints import Any, Checkpoint
from fastmc._model.loops import watched
from fastmc._model.precision import Shown, ball_of, certain_digits
from fastmc._model.problem import Problem, from_formula
from fastmc._model.record import replace
from fastmc._schedule.turns import answer


def check_exact(engine: str, ganak_seconds: float | None = None) -> None:
    if engine not in ("auto", "exact") or ganak_seconds is not None:
        other = "Ganak" if engine in ("auto", "exact") else f"the engine {engine}"
        raise OptionError(
            f"{other} cannot take negative or complex weights: their terms may cancel, which voids "
            "its bound on the error; only the engine exact can"
        )


def signed_count(formula: Formula, plan: Plan, monitor: Monitor) -> Shown:
    check_exact(plan.engine, plan.exact_seconds)
    assert formula._weights
    plan, jobs = replace(plan, engine="exact"), monitor.jobs

    def compute(bits: int) -> list[Any]:
        if bits > tuned.FIRST_PRECISION:
            monitor.publish(f"terms cancel, so the count starts again with {bits} bits")
        # The last run's radius may be shown, and cores would add the terms in any order.
        monitor.jobs = 1 if bits == tuned.MOST_PRECISION else jobs
        return [answer(_problem_of(formula, bits, monitor.checkpoint), plan, 0, monitor).count]

    return certain_digits(formula._weights, compute, monitor.checkpoint)[0]


def _problem_of(formula: Formula, bits: int, checkpoint: Checkpoint) -> Problem:
    given, shown = formula._weights, counted_variables(formula)
    assert given
    bare = from_formula(changed(formula, _projection=shown, _weights=None), checkpoint)
    counted = range(1, formula.num_vars + 1) if shown is None else set(shown)
    halves = given.halved if shown is None else sum(name <= given.halved for name in shown)
    variables = {name: variable for variable, name in enumerate(bare.origin)}
    factors, weights = [ball_of(given.factor, bits), bare.factor], dict[int, Any]()
    for name, pair in watched(given.pairs.items(), checkpoint):
        if name not in counted:
            continue
        halves -= name <= given.halved
        positive, negative = (ball_of(weight, bits) for weight in pair)
        if pair[0] == pair[1]:
            factors.append(positive)
        elif name in variables:
            weights[variables[name]] = positive, negative
        else:  # The bare problem's factor has doubled for it.
            factors.append(positive + negative << -1)
    return replace(bare, factor=product(factors) << -halves, weights=weights)
