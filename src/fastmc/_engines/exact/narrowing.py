"""Simplification for an exact count, which wants a low width where hashing wants a small support.

Deleting implied clauses would slow the other engines' solvers, so only this one gets the result.
"""

from __future__ import annotations

from fastmc import _tuning as tuned
from fastmc._engines.exact.decomposition import Decomposition
from fastmc._engines.exact.form import without_long_clauses
from fastmc._model.hints import Checkpoint
from fastmc._model.problem import Problem
from fastmc._simplify.oracle import delete_implied, shorten_clauses
from fastmc._simplify.pipeline import tidy, tidy_narrowly


def narrower(part: Problem, steps: int, checkpoint: Checkpoint) -> tuple[Problem | None, bool]:
    """A problem with the same count, if it is worth starting again for; and whether more steps
    could have done more. `part` has no XORs."""
    shortened, first = shorten_clauses(part, steps // 2, checkpoint)
    thinned, second = delete_implied(tidy_narrowly(shortened, checkpoint), steps // 2, checkpoint)
    thinned = tidy_narrowly(thinned, checkpoint)
    # The usual elimination may widen it, but often does the opposite by subsuming clauses.
    forms = [part, thinned, tidy(thinned, checkpoint)]
    costs = [_log2_cost(form, checkpoint) for form in forms]
    best = min((1, 2), key=costs.__getitem__)
    is_gain = costs[best] < costs[0] - tuned.NARROWING_BITS or (
        costs[best] < costs[0] + tuned.NARROWING_BITS and 2 * forms[best].size < part.size
    )
    return forms[best] if is_gain else None, max(first, second) > steps // 2


def _log2_cost(problem: Problem, checkpoint: Checkpoint) -> float:
    form = without_long_clauses(problem, checkpoint)
    most = tuned.NARROWING_START * form.size
    trees = (Decomposition(form.num_vars, form.clauses, n, most, checkpoint) for n in range(3))
    return min(tree.log2_cost for tree in trees)
