"""The order of the steps, and their budgets."""

from __future__ import annotations

from fastmc import _tuning as tuned
from fastmc._model.hints import Checkpoint
from fastmc._model.problem import Problem
from fastmc._simplify.congruence import equate_gates
from fastmc._simplify.database import Database
from fastmc._simplify.elimination import eliminate
from fastmc._simplify.equivalences import merge_equivalences
from fastmc._simplify.gates import choose_support
from fastmc._simplify.parity import reduce_xors
from fastmc._simplify.probing import probe
from fastmc._simplify.subsumption import subsume


def simplify(problem: Problem, checkpoint: Checkpoint) -> Problem:
    """Every step whose cost is about linear in the problem's size."""
    db = Database(reduce_xors(problem, checkpoint), checkpoint)
    merge_equivalences(db)
    if equate_gates(db, 30 * problem.size):
        merge_equivalences(db)
    problem = db.export()
    db = Database(problem, checkpoint)
    choose_support(db)
    problem = db.export()
    del db
    return tidy(problem, checkpoint)


def tidy(problem: Problem, checkpoint: Checkpoint) -> Problem:
    """Shrink the clauses around a given support, but keep them short, and so the width low."""
    return _shrink(problem, (0, 0), tuned.SHORT_RESOLVENT, checkpoint)


def compress(problem: Problem, checkpoint: Checkpoint) -> Problem:
    """Eliminate all that can be. That suits a SAT solver, but not an exact counter."""
    return _shrink(problem, (0, tuned.CLAUSE_GROWTH), tuned.LONG_RESOLVENT, checkpoint)


def _shrink(
    problem: Problem, growths: tuple[int, ...], longest: int, checkpoint: Checkpoint
) -> Problem:
    size = problem.size
    db = Database(reduce_xors(problem, checkpoint), checkpoint)
    subsume(db, 20 * size)
    for growth in growths:
        probe(db, 100_000 + 5 * size)
        merge_equivalences(db)
        eliminate(db, growth, longest, 1_000_000 + 100 * size)
    return db.export()
