"""Decides how much simplification a problem is worth, by trying a hash on it.

The trial hash is a stream of its own, and every budget counts steps or conflicts. So the problem
that comes out depends on the input alone, and the rounds' hashes are independent of it.
"""

from __future__ import annotations

from contextlib import closing, suppress
from functools import partial

from fastmc._core import Gallop
from fastmc._counting.aside import Aside
from fastmc._counting.workers import POOL_AFTER_SECONDS
from fastmc._engines.hashing.cells import CellCounter
from fastmc._engines.monitor import Monitor
from fastmc._model.problem import NO_MODELS, Problem
from fastmc._simplify.backbone import add_backbone
from fastmc._simplify.padoa import shrink_support
from fastmc._simplify.pipeline import compress, count_cheap_components, simplify

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import TypeAlias, TypeVar

    T = TypeVar("T")
    Finish: TypeAlias = Callable[[Problem, float | None], T]

_TRIAL_SEED = 0
_TRIAL_ROUND = 2**64 - 1

# Conflicts for each probe of a trial. If one runs out, the stage goes on to spend these steps on
# the backbone, on Padoa's test and on exact counting.
_STAGES = (
    (150, 3_000_000, 8_000_000, 4_000_000),
    (2_000, 20_000_000, 40_000_000, 40_000_000),
    (30_000, 0, 500_000_000, 1_500_000_000),
)


def escalate(problem: Problem, effort: float, jobs: int, monitor: Monitor, finish: Finish[T]) -> T:
    """Call `finish` with a problem of the same count, and a guess at log2 of its models if one
    came cheaply. `effort` scales the steps that each stage may take.

    With a spare core, a stage starts before its trial has failed, and `finish` before the last
    stage has ended. Work that turns out not to be due is dropped, so the outcome is the same.
    """
    trial = log2_guess = None
    is_minimal = False
    for number, (conflicts, *steps) in enumerate(_STAGES, 1):
        monitor.factor = problem.factor
        if trial is None or trial.problem != problem:
            trial = _Trial(problem, monitor)
        work = partial(_stage, problem, is_minimal, [int(each * effort) for each in steps])
        is_long = number > 1 and monitor.elapsed() > POOL_AFTER_SECONDS
        with closing(Aside(work, monitor, is_long and jobs > 1 + len(monitor.child_pids))) as stage:
            gallop = trial.run(conflicts)
            if gallop.done:
                problem = problem if gallop.empty else NO_MODELS
                log2_guess = (gallop.filled + gallop.empty - 1) / 2
                break
            problem, is_minimal = stage.take()
            if number == len(_STAGES) and stage.is_running:
                trial = None  # Frees its solver.
                return _finish_beside(stage, problem, monitor, finish)
            problem = stage.take()
        if problem.solved:
            break
    del trial
    return finish(problem, log2_guess)


def _stage(
    problem: Problem,
    is_minimal: bool,
    steps: list[int],
    checkpoint: Callable[[], None],
) -> Iterator[tuple[Problem, bool] | Problem]:
    """First the problem with a smaller support, and whether that is minimal; then what exact
    counting leaves of it."""
    backbone_steps, padoa_steps, exact_steps = steps
    if backbone_steps and not is_minimal:
        smaller = add_backbone(problem, backbone_steps, checkpoint)
        if smaller != problem:
            problem = simplify(smaller, checkpoint)
            if len(problem.support()) > len(smaller.support()):
                problem = compress(smaller, checkpoint)
    if not is_minimal:
        smaller, is_minimal = shrink_support(problem, padoa_steps, checkpoint)
        if smaller != problem:
            problem = compress(smaller, checkpoint)
    yield problem, is_minimal
    yield count_cheap_components(problem, exact_steps, checkpoint)


class _Superseded(Exception):
    pass


def _finish_beside(stage: Aside, problem: Problem, monitor: Monitor, finish: Finish[T]) -> T:
    """Finish on `problem`, and keep the answer only if exact counting leaves that unchanged."""
    rest: Problem | None = None

    def poll() -> None:
        nonlocal rest
        if rest is None and stage.has_result():
            rest = stage.take()
            stage.close()
            if rest != problem:
                raise _Superseded

    monitor.pollers.append(poll)
    try:
        with suppress(_Superseded):
            answer = finish(problem, None)
    finally:
        monitor.pollers.remove(poll)
    final: Problem = rest or stage.take()
    stage.close()
    return answer if final == problem else finish(final, None)


class _Trial:
    def __init__(self, problem: Problem, monitor: Monitor) -> None:
        self.problem = problem
        self._monitor = monitor
        self._counter = CellCounter(problem, _TRIAL_SEED, _TRIAL_ROUND, (), monitor.checkpoint)
        self._gallop = Gallop(len(problem.support()))
        self._query = self._gallop.next_query()

    def run(self, conflicts: int) -> Gallop:
        """Gallop on until done, or until a probe needs more than `conflicts`."""
        while self._query:
            self._monitor.sat_calls += 1
            size = self._counter.count(*self._query, conflicts)
            if size is None:
                break
            self._monitor.saw_models(size)
            self._gallop.record(self._query, size)
            self._query = self._gallop.next_query()
        return self._gallop
