"""Decides how much simplification a problem is worth, by trying a hash on it.

The trial hash is a stream of its own, and every budget counts steps or conflicts. So the problem
that comes out depends on the input alone, and the rounds' hashes are independent of it.
"""

from __future__ import annotations

from fastmc._core import Gallop
from fastmc._counting.cells import CellCounter
from fastmc._counting.monitor import Monitor
from fastmc._simplify.backbone import add_backbone
from fastmc._simplify.padoa import shrink_support
from fastmc._simplify.pipeline import compress, count_cheap_components, simplify
from fastmc._simplify.problem import NO_MODELS, Problem

_TRIAL_SEED = 0
_TRIAL_ROUND = 2**64 - 1

# Conflicts for each probe of a trial. If one runs out, the stage goes on to spend these steps on
# the backbone, on Padoa's test and on exact counting.
_STAGES = (
    (150, 3_000_000, 8_000_000, 4_000_000),
    (2_000, 20_000_000, 40_000_000, 40_000_000),
    (30_000, 0, 500_000_000, 1_500_000_000),
)


def escalate(problem: Problem, effort: float, monitor: Monitor) -> tuple[Problem, float | None]:
    """A problem with the same count, and a guess at log2 of its models if one came cheaply.

    `effort` scales the steps that each stage may take.
    """
    checkpoint = monitor.checkpoint
    trial = None
    is_minimal = False
    for conflicts, backbone_steps, padoa_steps, exact_steps in _STAGES:
        monitor.factor = problem.factor
        if trial is None or trial.problem is not problem:
            trial = _Trial(problem, monitor)
        gallop = trial.run(conflicts)
        if gallop.empty == 0:
            return NO_MODELS, None
        if gallop.done:
            return problem, (gallop.filled + gallop.empty - 1) / 2
        if backbone_steps and not is_minimal:
            smaller = add_backbone(problem, int(backbone_steps * effort), checkpoint)
            if smaller != problem:
                problem = simplify(smaller, checkpoint)
                if len(problem.support()) > len(smaller.support()):
                    problem = compress(smaller, checkpoint)
        if not is_minimal:
            smaller, is_minimal = shrink_support(problem, int(padoa_steps * effort), checkpoint)
            if smaller != problem:
                problem = compress(smaller, checkpoint)
        problem = count_cheap_components(problem, int(exact_steps * effort), checkpoint)
        if problem.solved:
            break
    return problem, None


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
