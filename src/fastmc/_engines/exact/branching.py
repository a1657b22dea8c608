"""Runs one of the methods that branch, predicts its end, and shares it out over the cores."""

from __future__ import annotations

import math
from collections.abc import Callable

from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._model.hints import Any, Checkpoint
from fastmc._model.problem import Problem

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._engines.exact.team import Team


class Branching:
    """`kind` takes an arithmetic, the bytes that it may use and a checkpoint. It must pickle.

    `steps` are this process's. The predictions count every core's, so that methods compare fairly.
    """

    def __init__(
        self,
        kind: Callable[[Arithmetic, int, Checkpoint], Any],
        form: Problem,
        arithmetic_of: Callable[[Problem, Checkpoint], Arithmetic],
        most_bytes: int,
        checkpoint: Checkpoint,
    ) -> None:
        self._kind, self._form, self._arithmetic_of = kind, form, arithmetic_of
        self._most_bytes, self._checkpoint = most_bytes, checkpoint
        self.team: Team | None = None
        self.steps, self._has_lost_a_helper = 0, False
        self._start()

    def _start(self) -> None:
        arithmetic = self._arithmetic_of(self._form, self._checkpoint)
        self.method = self._kind(arithmetic, self._most_bytes, self._checkpoint)
        self.steps += self.method.steps
        self._history: list[tuple[int, float]] = [(self.method.steps, 0.0)]  # steps, share done

    def advance(self, steps: int) -> Any:
        """The count, or None if it takes more steps."""
        runner = self.team or self.method
        before = runner.steps
        count = runner.advance(steps)
        self.steps += runner.steps - before
        elsewhere = self.team.steps_elsewhere if self.team else 0
        self._history.append((self.method.steps + elsewhere, self.fraction_done()))
        if self.team and self.team.has_lost_a_cube:
            self.stop_sharing()
            self._has_lost_a_helper = True
        return count

    def fraction_done(self) -> float:
        return float(1 - (self.team or self.method).fraction_left())

    def steps_in_all(self) -> float:
        steps, done = self._history[-1]
        return steps / (done + 1e-9)

    def steps_ahead(self) -> float:
        """At its mean pace."""
        steps, done = self._history[-1]
        return steps * (1 - done) / done if done > 0 else math.inf

    def steps_ahead_lately(self) -> float:
        """At the pace of its latter half, which one early branch that was easy does not flatter."""
        steps, done = self._history[-1]
        early = (each for each in reversed(self._history) if each[0] < 0.6 * steps)
        then, before = next(early, self._history[0])
        return (steps - then) * (1 - done) / (done - before) if done > before else math.inf

    def share_out(self, jobs: int) -> None:
        from fastmc._engines.exact.team import Team

        if self._has_lost_a_helper:  # Whatever killed a helper may do so again.
            return
        self.method.limit_memory(each := self._most_bytes // jobs)
        recipe = self._kind, self._form, self._arithmetic_of, each
        self.team = Team(self.method, recipe, jobs - 1, self._checkpoint)

    def stop_sharing(self) -> None:
        """It starts again, since the helpers had some of its cubes."""
        self.close()
        self._start()

    def close(self) -> None:
        """After this it has no count to give."""
        if self.team:
            self.team.close()
        self.team = None
