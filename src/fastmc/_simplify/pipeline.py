"""The order of the steps, and their budgets."""

from __future__ import annotations

from fastmc._engines.exact.components import count_components
from fastmc._model.problem import Problem
from fastmc._simplify.database import Database
from fastmc._simplify.elimination import eliminate
from fastmc._simplify.equivalences import merge_equivalences
from fastmc._simplify.gates import choose_support
from fastmc._simplify.parity import reduce_xors, without_xors
from fastmc._simplify.probing import probe
from fastmc._simplify.subsumption import subsume

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


def simplify(problem: Problem, checkpoint: Callable[[], None]) -> Problem:
    """Every step whose cost is about linear in the problem's size."""
    db = Database(reduce_xors(problem, checkpoint), checkpoint)
    merge_equivalences(db)
    problem = db.export()
    db = Database(problem, checkpoint)
    choose_support(db)
    problem = db.export()
    del db
    return compress(problem, checkpoint)


def compress(problem: Problem, checkpoint: Callable[[], None]) -> Problem:
    """The steps that shrink the clauses around a given support."""
    size = problem.size
    db = Database(reduce_xors(problem, checkpoint), checkpoint)
    subsume(db, 20 * size)
    for growth in (0, 4):
        probe(db, 100_000 + 5 * size)
        merge_equivalences(db)
        eliminate(db, growth, 1_000_000 + 100 * size)
    return db.export()


def count_cheap_components(problem: Problem, steps: int, checkpoint: Callable[[], None]) -> Problem:
    db = Database(without_xors(problem), checkpoint)
    count_components(db, steps)
    rest = db.export()
    if rest.solved:
        return rest
    # What is left has its XORs as clauses, which are much harder on the solver.
    return problem if problem.xors or rest.num_vars == problem.num_vars else rest
