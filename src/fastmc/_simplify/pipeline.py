"""The order of the steps, and their budgets."""

from __future__ import annotations

from fastmc._model.problem import Problem
from fastmc._simplify.database import Database
from fastmc._simplify.elimination import eliminate
from fastmc._simplify.equivalences import merge_equivalences
from fastmc._simplify.gates import choose_support
from fastmc._simplify.parity import reduce_xors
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


class Refiner:
    """The steps that need a solver, each time with more effort."""

    def __init__(self, checkpoint: Callable[[], None]) -> None:
        self._checkpoint = checkpoint
        self._is_minimal = False

    def refine(self, problem: Problem, backbone_steps: int, padoa_steps: int) -> Problem:
        from fastmc._simplify.backbone import add_backbone
        from fastmc._simplify.padoa import shrink_support

        checkpoint = self._checkpoint
        if self._is_minimal:
            return problem
        smaller = add_backbone(problem, backbone_steps, checkpoint) if backbone_steps else problem
        if smaller != problem:
            problem = simplify(smaller, checkpoint)
            if len(problem.support()) > len(smaller.support()):
                problem = compress(smaller, checkpoint)
        smaller, self._is_minimal = shrink_support(problem, padoa_steps, checkpoint)
        return problem if smaller == problem else compress(smaller, checkpoint)
