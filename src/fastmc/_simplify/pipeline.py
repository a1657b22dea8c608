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
    if problem.linear:
        from fastmc._simplify.linear_encoding import without_small_constraints

        problem = without_small_constraints(problem, checkpoint)
    db = Database(reduce_xors(problem, checkpoint), checkpoint)
    merge_equivalences(db)
    if equate_gates(db, 30 * problem.size):
        merge_equivalences(db)
    if not problem.xors:
        choose_support(db)
        return _shrink(db, problem.size)
    db = Database(db.export(), checkpoint)  # XORs are read as they were loaded.
    choose_support(db)
    return tidy(db.export(), checkpoint)


def tidy(problem: Problem, checkpoint: Checkpoint) -> Problem:
    """Shrink the clauses around a given support, but keep them short, and so the width low."""
    return _shrink(Database(reduce_xors(problem, checkpoint), checkpoint), problem.size)


def tidy_narrowly(problem: Problem, checkpoint: Checkpoint) -> Problem:
    """Eliminate only where the treewidth cannot grow, but then even into more clauses."""
    db = Database(problem, checkpoint)
    subsume(db, 20 * problem.size)
    _eliminate(db, tuned.CLAUSE_GROWTH, tuned.LONG_RESOLVENT, problem.size, may_widen=False)
    return db.export()


def compress(problem: Problem, checkpoint: Checkpoint) -> Problem:
    """Eliminate all that can be. That suits a SAT solver, but not an exact counter."""
    db, size = Database(reduce_xors(problem, checkpoint), checkpoint), problem.size
    subsume(db, 20 * size)
    _eliminate(db, 0, tuned.LONG_RESOLVENT, size)
    probe(db, 100_000 + 5 * size)
    _eliminate(db, tuned.CLAUSE_GROWTH, tuned.LONG_RESOLVENT, size)
    return db.export()


def with_compressed(
    problem: Problem, known: tuple[Problem, Problem] | None, checkpoint: Checkpoint
) -> tuple[Problem, Problem]:
    """The problem and its compressed form, which may be `known` already."""
    return known if known and known[0] == problem else (problem, compress(problem, checkpoint))


def _shrink(db: Database, size: int) -> Problem:
    subsume(db, 20 * size)
    probe(db, 100_000 + 5 * size)
    for _ in range(2):
        _eliminate(db, 0, tuned.SHORT_RESOLVENT, size)
    return db.export()


def _eliminate(db: Database, growth: int, longest: int, size: int, may_widen: bool = True) -> None:
    merge_equivalences(db)
    eliminate(db, growth, longest, 1_000_000 + 100 * size, may_widen)
