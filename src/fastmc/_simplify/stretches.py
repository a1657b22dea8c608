"""Padoa's tests side by side, for a formula on which nearly all of them succeed.

Each core tests a stretch of the candidates as if all earlier stretches had left the support. So no
proof uses a variable that an earlier one removes, and all of them stand. A failed test shows
nothing there, since the variables left out might have fixed it.
"""

from __future__ import annotations

import math

from fastmc import _tuning as tuned
from fastmc._model.hints import Checkpoint
from fastmc._model.problem import Problem
from fastmc._parallel.calls import call_each
from fastmc._parallel.limits import Limits
from fastmc._simplify.padoa import DefinitionSearch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._sat.experience import Learnt
    from fastmc._simplify.padoa import Outcome


def stretches_of(
    candidates: list[int], steps: int, cores: int, latest: list[Outcome]
) -> list[list[int]]:
    """As long as the `latest` tests say that a core gets through, unless many of those failed."""
    proofs = sum(len(fixed) for _, fixed, _ in latest)
    tests = proofs + sum(len(needed) for needed, _, _ in latest)
    cores = min(cores, tuned.MOST_STRETCHES, 1 + steps // tuned.CHUNK_STEPS_FOR_A_CORE)
    if cores == 1 or proofs <= tuned.STRETCH_PROOFS_SHARE * tests:
        return []
    pace = tests / sum(work["steps"] + 1 for _, _, work in latest)
    length = math.ceil(min(pace * (1 + tuned.PADOA_REWARD) * steps, len(candidates) / cores))
    if length < tuned.LEAST_STRETCH:
        return []
    starts = range(0, len(candidates), length)[:cores]
    return [candidates[start : start + length] for start in starts]


def find_in_stretches(
    problem: Problem,
    search: DefinitionSearch,
    stretches: list[list[int]],
    steps: int,
    limits: Limits,
) -> tuple[list[Outcome], DefinitionSearch]:
    """Each starts from what `search` has learnt. Their outcomes, and a search that goes on."""
    shared = problem, search.doubtful, search.learnt()
    calls = [
        (stretch, [v for earlier in stretches[:i] for v in earlier], steps)
        for i, stretch in enumerate(stretches)
    ]
    limits.seconds_ahead = len(calls) * steps * tuned.SECONDS_PER_STEP
    results = list(call_each(_find, shared, calls, limits))
    # The last has learnt the most about a support without the earlier stretches.
    search = DefinitionSearch(problem, search.doubtful, limits.checkpoint, results[-1][1])
    for (needed, fixed, _), _ in results:
        search.settle(needed, fixed)
    return [outcome for outcome, _ in results], search


def _find(
    shared: tuple[Problem, list[int], Learnt],
    stretch: list[int],
    left_out: list[int],
    steps: int,
    checkpoint: Checkpoint,
) -> tuple[Outcome, Learnt]:
    problem, doubtful, learnt = shared
    search = DefinitionSearch(problem, doubtful, checkpoint, learnt)
    return search.advance(stretch, steps, left_out), search.learnt()
