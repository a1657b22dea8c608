"""Which engine runs when, and on what budget.

The guarantee survives these choices. Simplification and exact counting keep the count. Every
budget counts steps, and every probe has a random stream of its own, so the problem that reaches
the rounds is independent of the user's seed, of the clock and of the cores.

Engines are imported when their turn comes, since start-up is most of a small count's time.
"""

from __future__ import annotations

from functools import partial

from fastmc import _tuning as tuned
from fastmc._engines.contract import EXACT, Answer, Answered, Engine, IdleEngine, answer_of
from fastmc._engines.exact.engine import ExactEngine
from fastmc._engines.monitor import Monitor
from fastmc._model.errors import OptionError
from fastmc._model.problem import SUPPORT, Problem
from fastmc._model.record import Record, replace
from fastmc._parallel.children import stopping_children
from fastmc._simplify.pipeline import simplify
from fastmc.parameters import Parameters

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

ENGINES = ("auto", "hashing", "exact", "montecarlo")


class Plan(Record):
    """`parameters` are for the rounds. They leave a factor `rounding` of 1 + epsilon to weights."""

    epsilon: float
    parameters: Parameters
    rounding: float
    seed: int
    engine: str
    simplify: bool
    exact_seconds: float | None
    executor: Any
    cannot_hash: str | None = None  # the reason, which matters only once hashing has its turn


def answer(problem: Problem, plan: Plan, monitor: Monitor) -> Answer:
    return run_engines(problem, _new_engines(plan, monitor), plan.simplify, monitor)


def run_engines(
    problem: Problem, waiting: list[Callable[[], Engine]], simplifies: bool, monitor: Monitor
) -> Answer:
    monitor.enter("simplifying")
    if simplifies:
        problem = simplify(problem, monitor.checkpoint)
        monitor.publish(f"simplified to {_describe(problem)}")
    engines: list[Engine] = []
    pollers = monitor.pollers[:]
    with stopping_children():
        try:
            found = _take_turns(problem, waiting, engines, monitor)
            # An estimate stands only if no earlier turn, run in the background, has the answer.
            earlier = [engine.finish() for engine in engines if found.by != EXACT]
            return next(filter(None, earlier), found)
        except Answered as early:
            return early.answer
        finally:
            monitor.pollers = pollers  # They and the monitor would keep each other alive.


def _take_turns(
    problem: Problem, waiting: list[Callable[[], Engine]], engines: list[Engine], monitor: Monitor
) -> Answer:
    steps = tuned.FIRST_STEPS
    while True:
        costs = []
        for turn, new_engine in enumerate(waiting):
            if problem.solved:
                return answer_of(problem)
            if turn == len(engines):
                engines.append(new_engine())
                monitor.pollers.insert(0, engines[turn].report)
            monitor.enter(engines[turn].phase)
            started = monitor.elapsed()
            outcome = engines[turn].advance(problem, steps)
            costs.append(f"{engines[turn].name} {monitor.elapsed() - started:.3f} s")
            if isinstance(outcome, Answer):
                monitor.publish(f"{', '.join(costs)}, which answered")
                return outcome
            problem, before = outcome, problem
            # While the first engine settles part after part, the others' set-up would be wasted.
            if turn == 0 and tuned.LARGE_PROBLEM < problem.size < tuned.SETTLING_GAIN * before.size:
                break
        monitor.publish(f"{', '.join(costs)}; left: {_describe(problem)}")
        steps *= 2


def _new_engines(plan: Plan, monitor: Monitor) -> list[Callable[[], Engine]]:
    """In the order of their turns."""

    def exact() -> Engine:
        if plan.engine == "exact" or monitor.jobs == 1:
            return ExactEngine(monitor, alone=plan.engine == "exact")
        from fastmc._engines.background import Background

        return Background(partial(ExactEngine, alone=False), monitor)

    def simplifier() -> Engine:
        from fastmc._engines.simplifier import SimplifyingEngine

        return SimplifyingEngine(monitor)

    def montecarlo() -> Engine:
        from fastmc._engines.exact.relaxation import relax
        from fastmc._engines.montecarlo.engine import MonteCarloEngine

        tolerance = plan.epsilon, plan.parameters.delta
        exactly = partial(answer, plan=replace(plan, engine="exact"), monitor=monitor)
        alone = plan.engine == "montecarlo"
        return MonteCarloEngine(tolerance, plan.seed, relax, exactly, monitor, alone)

    def ganak() -> Engine:
        from fastmc._engines.ganak import GanakEngine

        return GanakEngine(plan.exact_seconds or 0, monitor)

    def hashing() -> Engine:
        from fastmc._engines.hashing.engine import HashingEngine, PlainHashingEngine

        if plan.cannot_hash:
            if plan.engine == "hashing":
                raise OptionError(f"hashing cannot be used: {plan.cannot_hash}")
            monitor.warn(f"hashing is left out, since {plan.cannot_hash}")
            return IdleEngine()
        is_plain = not plan.simplify and plan.exact_seconds is None
        kind = PlainHashingEngine if is_plain else HashingEngine
        engine = kind(plan.parameters, plan.seed, plan.executor, monitor)
        if plan.rounding == 1:
            return engine
        from fastmc._engines.hashing.chains import ChainedEngine

        return ChainedEngine(
            engine, plan.rounding, plan.engine == "hashing" or not plan.simplify, monitor.checkpoint
        )

    wanted = {
        exact: plan.engine == "exact" or (plan.engine == "auto" and plan.simplify),
        montecarlo: plan.engine == "montecarlo" or (plan.engine == "auto" and plan.simplify),
        ganak: plan.exact_seconds is not None,
        simplifier: plan.simplify,
        hashing: plan.engine in ("auto", "hashing"),
    }
    return [new_engine for new_engine, is_wanted in wanted.items() if is_wanted]


def _describe(problem: Problem) -> str:
    return f"{problem.num_vars} variables, {problem.roles.count(SUPPORT)} in the support"
