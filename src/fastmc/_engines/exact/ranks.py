"""Chooses what guides the search to its next variable. It affects only speed.

A narrow tree is the best guide. Without one, the search goes for propagation where the clauses rule
much out, and where they rule out little, for whatever cuts the formula apart soonest.
"""

from __future__ import annotations

from array import array

from fastmc import _tuning as tuned
from fastmc._engines.exact.form import is_ternary
from fastmc._model.hints import Checkpoint
from fastmc._model.literals import clauses_by_length, occurrence_counts, split_clauses
from fastmc._model.loops import watched
from fastmc._model.problem import HIDDEN, Problem


def best_ranks(
    form: Problem, width: int, of_tree: array[float], checkpoint: Checkpoint
) -> array[float] | None:
    """The `ranks` of a `Search`, given those of a tree of that width."""
    if form.num_vars < tuned.USELESS_TREE_IF_LOOSE * width and _is_loose(form):
        return _by_neighbours(form, checkpoint)
    return None if form.num_vars < tuned.USELESS_TREE * width and is_ternary(form) else of_tree


def _is_loose(form: Problem) -> bool:
    """Whether a random assignment breaks few of its clauses."""
    counts = clauses_by_length(form.clauses)
    broken = sum(count * 0.5**length for length, count in enumerate(counts))
    return broken < tuned.LOOSE_BROKEN_CLAUSES * form.num_vars


def _by_neighbours(form: Problem, checkpoint: Checkpoint) -> array[float]:
    """Below 1, so they only break ties: for the variable whose neighbours have the most clauses."""
    counts = occurrence_counts(form.clauses, form.num_vars)
    pulls = [
        (count - 1) * (tuned.HIDDEN_NEIGHBOUR if role == HIDDEN else 1)
        for count, role in zip(counts, form.roles, strict=True)
    ]
    sums = [0] * len(pulls)
    for clause in watched(split_clauses(form.clauses), checkpoint):
        total = sum(pulls[abs(literal)] for literal in clause)
        for variable in map(abs, clause):
            sums[variable] += (total - pulls[variable]) * (form.roles[variable] != HIDDEN)
    most = max(sums) + 1
    return array("f", [each / most for each in sums])
