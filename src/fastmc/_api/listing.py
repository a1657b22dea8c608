"""Lists a formula's models with the solver, where it will not compile."""

from __future__ import annotations

from array import array
from collections.abc import Iterator, Sequence

from fastmc import _streams as streams
from fastmc import _tuning as tuned
from fastmc._core import Hash, ModelStore
from fastmc._engines.hashing.native import NativeCells
from fastmc._model.formula import Formula, changed
from fastmc._model.hints import Checkpoint
from fastmc._model.problem import from_formula
from fastmc._simplify.clausal import without_linear


def tables_by_solver(
    formula: Formula, variables: Sequence[int], checkpoint: Checkpoint
) -> Iterator[tuple[bytearray, int]]:
    """One model at a time. `variables` are those that are counted."""
    either = array("i", [x for variable in variables for x in (variable, -variable, 0)])
    weights = formula._weights and formula._weights.without_signs()
    formula = changed(formula, _clauses=formula._clauses + either, _weights=weights)
    problem = without_linear(from_formula(formula, checkpoint), checkpoint)
    if not problem.factor:
        return
    hash = Hash(len(variables), streams.PROBE_SEED, streams.LISTING, (), checkpoint)
    models, cells = ModelStore(hash, problem.support()), NativeCells(problem, False, checkpoint)
    cells.begin(models, 0, False)
    while (verdict := cells.find(tuned.FIRST_STEPS)) is not False:
        checkpoint()
        if verdict:
            digits = f"{models.bits(len(models) - 1) | 1 << len(variables):b}"[:0:-1]
            yield bytearray(map(int, digits)), 1
