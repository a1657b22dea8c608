"""The same count with clauses in place of other constraints, for whatever takes no others."""

from __future__ import annotations

from fastmc._model.hints import Checkpoint
from fastmc._model.loops import no_limit
from fastmc._model.problem import Problem
from fastmc._simplify.parity import without_xors


def without_linear(problem: Problem, checkpoint: Checkpoint = no_limit) -> Problem:
    if not problem.linear:
        return problem
    from fastmc._simplify.linear_encoding import encoded

    return encoded(problem, checkpoint)


def as_clauses(problem: Problem, checkpoint: Checkpoint = no_limit) -> Problem:
    return without_xors(without_linear(problem, checkpoint), checkpoint)
