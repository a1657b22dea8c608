"""What the schedule asks of an engine."""

from __future__ import annotations

from fastmc._model.problem import Problem
from fastmc._model.record import Record

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._model.problem import Count


class Answer(Record):
    """`by` is the public name of what gave the count. `settled` is for samplers, as in Problem."""

    count: Count
    by: str
    settled: tuple[object, ...] = ()


class Answered(Exception):
    """Raised by a checkpoint when an engine in another process has the answer."""

    def __init__(self, answer: Answer) -> None:
        self.answer = answer


EXACT = "fastmc-exact"


def answer_of(solved: Problem) -> Answer:
    return Answer(count=solved.factor, by=EXACT, settled=solved.settled)


class Engine:
    name: str
    phase = "counting"

    def advance(self, problem: Problem, steps: int) -> Answer | Problem:
        """Work for about `steps`, each some 5 ns. Return the answer, or what is left.

        Every problem that one engine is given has the same count. The outcome depends on the
        calls so far, and never on the clock or the cores. An engine that draws on the user's seed
        must not return before it has the answer.
        """
        raise NotImplementedError

    def finish(self) -> Answer | None:
        """Complete any turns that are still running elsewhere, and return their answer."""
        return None

    def report(self) -> None:
        """Bring the monitor up to date. It is called from checkpoints, also during `advance`."""


class IdleEngine(Engine):
    name = "nothing"

    def advance(self, problem: Problem, steps: int) -> Problem:
        return problem
