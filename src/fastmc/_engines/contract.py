"""What the schedule gives an engine, and what it gets back."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Mapping

from fastmc._engines.monitor import Monitor
from fastmc._model.hints import Any, Count
from fastmc._model.problem import Problem
from fastmc._model.record import Record
from fastmc._model.result import EXACT, Guarantee
from fastmc._model.trail import Trail
from fastmc.parameters import Parameters

# An engine's outlook: its work has stopped paying, still pays, or will soon give the answer.
STALLED, GAINING, NEAR = range(3)


class Plan(Record):
    """What a call asks for, but for its seed.

    `parameters` are for a count's rounds, unless there is a reason why it `cannot_hash`. They
    leave a factor `rounding` of 1 + epsilon to weights. Once the turns add up to about
    `most_steps`, the schedule raises OutOfTurns.
    """

    epsilon: float
    delta: float
    engine: str
    samples: bool = False
    compiles: bool = False
    most_steps: float = float("inf")
    simplify: bool = True
    solver: str = "auto"
    cores: int = 1
    parameters: Parameters | None = None
    rounding: float = 1
    cannot_hash: str | None = None
    exact_seconds: float | None = None
    executor: Any = None


class OutOfTurns(Exception):
    pass


class Budget(Record):
    """`steps` is a full turn. `share(steps, outlook)` is how many of those the engine may use."""

    steps: int
    share: Callable[[int, int], float]


class Facts(Record):
    """What is proved, but for the `guess` of the count and the steps that an exact search which
    runs alone seems to have ahead. `model` is part of one, by origin.

    `compressed` is a problem and what `compress` has made of it. `terms` are the problem as a DNF
    over its support, for an engine that runs alone. The simplifier's next turn is likely to take
    as many `simplifying_cores` as its latest.
    """

    at_least: Count = 0
    satisfiable: bool = False
    model: Mapping[int, bool] | None = None
    guess: Count = 0
    search_ahead: float = 0
    simplifying_cores: int = 0
    compressed: tuple[Problem, Problem] | None = None
    terms: array[int] | None = None


class Answer(Record):
    """With a `trail`, every variable has left by it."""

    count: Count
    guarantee: Guarantee = EXACT
    trail: Trail = None


class Turn(Record):
    """`left` has the count of the problem that was given.

    `work` holds what the turn spent: "steps", and the kernels' other counters. `needs` is how many
    steps `complete` would take.
    """

    left: Problem
    answer: Answer | None = None
    facts: Facts = Facts()
    work: Mapping[str, int] | None = None
    needs: float = float("inf")


def answer_of(solved: Problem) -> Answer:
    return Answer(count=solved.factor, trail=solved.trail)


class Engine:
    """It calls `monitor.checkpoint()` every few milliseconds, and reads no progress from it."""

    phase = "counting"
    busy_cores = 0  # that it is using between its turns

    def __init__(self, plan: Plan, monitor: Monitor) -> None:
        self._plan = plan
        self._monitor = monitor

    def advance(self, problem: Problem, budget: Budget, known: Facts) -> Turn:
        """Work for about the budget.

        Every problem that one engine is given has the same count. The outcome depends on the
        calls so far, and never on the clock or the cores.
        """
        raise NotImplementedError

    def run_on(self) -> None:
        """The other turns will leave a core idle, so an engine that uses such may take its next."""

    def complete(self, seed: int, steps: int) -> Turn:
        """Run to the end. `advance` never sees the seed, so the choice of engine cannot.

        With no answer, what is left is counted exactly. `steps` is the latest full turn.
        """
        raise NotImplementedError

    def narrow(self, seed: int, deadline: float) -> None:
        """Until about that time, find bounds for the monitor. It may not affect any later turn."""

    def share_before_bounds(self) -> float:
        """Of the work of `complete`, until it has an interval of its own to report."""
        return 1

    def poll(self) -> Answer | None:
        """Called from checkpoints: tell the monitor of progress, and look at other processes."""
        return None

    def close(self) -> None:
        """An engine has been chosen, so it is to get no more turns. It may still `complete`."""

    def finish(self) -> Answer | None:
        """Wait for any turns that are still running elsewhere, and return their answer."""
        return None
