"""Which engine runs when, and on what budget.

The guarantee survives these choices. Simplification and exact counting keep the count. Every
budget counts steps, and every probe has a random stream of its own, so the problem that reaches
the rounds is independent of the user's seed, of the clock and of the cores.

Engines are imported when their turn comes, since start-up is most of a small count's time.
"""

from __future__ import annotations

from fastmc._engines.contract import EXACT, Answer, Answered, Engine
from fastmc._engines.exact.engine import ExactEngine
from fastmc._engines.monitor import Monitor
from fastmc._model.problem import Problem
from fastmc._model.record import Record
from fastmc._parallel.children import stopping_children
from fastmc._simplify.pipeline import Refiner, simplify
from fastmc.parameters import Parameters

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

ENGINES = ("auto", "hashing", "exact")

# For each turn: the exact engine's steps, the conflicts of a hashing probe, and the steps of the
# backbone and of Padoa's test. Steps grow with the square root of the rounds' SAT calls.
_TURNS = (
    (1_000_000, 150, 3_000_000, 8_000_000),
    (4_000_000, 2_000, 20_000_000, 40_000_000),
    (40_000_000, 30_000, 0, 500_000_000),
    (1_500_000_000, None, 0, 0),
)
_DEFAULT_CALLS = 66


class Plan(Record):
    parameters: Parameters
    seed: int
    engine: str
    simplify: bool
    exact_seconds: float | None
    executor: Any


def answer(problem: Problem, plan: Plan, monitor: Monitor) -> Answer:
    with stopping_children():
        try:
            return _take_turns(problem, plan, monitor)
        except Answered as early:
            return early.answer


def _take_turns(problem: Problem, plan: Plan, monitor: Monitor) -> Answer:
    monitor.enter("simplifying")
    if plan.simplify:
        problem = simplify(problem, monitor.checkpoint)
    effort = (plan.parameters.rounds * plan.parameters.thresh / _DEFAULT_CALLS) ** 0.5
    names = _engine_names(plan)
    engines: dict[str, Engine] = {}
    refiner = Refiner(monitor.checkpoint)
    for exact, conflicts, backbone, padoa in _TURNS if plan.simplify else _TURNS[-1:]:
        for name in names:
            if problem.solved:
                return Answer(count=problem.factor, by=EXACT)
            if name not in engines:
                engines[name] = _new_engine(name, plan, monitor)
            is_last = (conflicts is None and name != "exact") or (
                names[-1] == name and not conflicts
            )
            steps = None if is_last else conflicts if name == "hashing" else int(exact * effort)
            monitor.enter(engines[name].phase)
            started = monitor.elapsed()
            outcome = engines[name].advance(problem, steps)
            monitor.publish(f"{name} took {monitor.elapsed() - started:.2f} s")
            if isinstance(outcome, Answer):
                return outcome
            problem = outcome
        monitor.enter("simplifying")
        problem = refiner.refine(problem, int(backbone * effort), int(padoa * effort))
    raise AssertionError("the last turn has no budget")


def _engine_names(plan: Plan) -> list[str]:
    ganak = [] if plan.exact_seconds is None else ["ganak"]
    if plan.engine == "auto" and plan.simplify:
        return ["exact", *ganak, "hashing"]
    return [*ganak, "hashing" if plan.engine == "auto" else plan.engine]


def _new_engine(name: str, plan: Plan, monitor: Monitor) -> Engine:
    if name == "exact":
        return ExactEngine(monitor)
    if name == "ganak":
        from fastmc._engines.ganak import GanakEngine

        return GanakEngine(plan.exact_seconds or 0, monitor)
    from fastmc._engines.hashing.engine import HashingEngine

    return HashingEngine(plan.parameters, plan.seed, plan.executor, monitor)
