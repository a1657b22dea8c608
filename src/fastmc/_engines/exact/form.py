"""The form of a problem that suits the search."""

from __future__ import annotations

import math
from array import array

from fastmc import _tuning as tuned
from fastmc._engines.exact.decomposition import Decomposition
from fastmc._model.hints import Checkpoint
from fastmc._model.literals import (
    clauses_by_length,
    longest_clause,
    rename_variables,
    sort_clauses,
    split_clauses,
)
from fastmc._model.loops import watched
from fastmc._model.problem import DEFINED, HIDDEN, Problem, with_new_variables


def without_long_clauses(problem: Problem, checkpoint: Checkpoint) -> Problem:
    """The same count. A long clause, which is a clique to the search, becomes a tree of ORs."""
    if longest_clause(problem.clauses) <= tuned.LONGEST_CLAUSE:
        return problem
    clauses, roles = array("i"), bytearray(problem.roles)

    def disjunction(inputs: list[int]) -> int:
        checkpoint()
        output = len(roles)
        roles.append(HIDDEN if any(roles[abs(x)] == HIDDEN for x in inputs) else DEFINED)
        clauses.extend([-output, *inputs, 0])
        for literal in inputs:
            clauses.extend((output, -literal, 0))
        return output

    for clause in watched(split_clauses(problem.clauses), checkpoint):
        if len(clause) > tuned.LONGEST_CLAUSE:
            clause.sort(key=abs)
            while len(clause) > tuned.FAN_IN:
                groups = [
                    clause[at : at + tuned.FAN_IN] for at in range(0, len(clause), tuned.FAN_IN)
                ]
                clause = [disjunction(group) if group[1:] else group[0] for group in groups]
        clauses.extend([*clause, 0])
    return with_new_variables(problem, clauses, roles)


def is_ternary(form: Problem) -> bool:
    """Whether most of its clauses have three literals, and the others about as many."""
    total = sum(counts := clauses_by_length(form.clauses))
    return round(len(form.clauses) / total - 1) == 3 and 2 * counts[3] > total


def arranged(problem: Problem, tree: Decomposition) -> tuple[Problem, array[float]]:
    """The problem numbered along the tree, which keeps cache keys short, and its ranks."""
    depths, order = tree.depths()
    names = array("i", [0]) * len(problem.roles)
    for name, variable in enumerate(order, 1):
        names[variable] = name
    clauses = sort_clauses(rename_variables(problem.clauses, names))
    # The narrower the tree, the more it is trusted (Korhonen and Jarvisalo).
    span = 100 * math.exp(min(problem.num_vars / (tree.width + 1), 50)) / problem.num_vars
    deepest = max(depths)
    step = min(max(span, tuned.LEAST_RANK_SPAN) / deepest, tuned.MOST_RANK_STEP)
    ranks = array("f", [0, *(step * (deepest - depths[variable]) for variable in order)])
    return problem.restricted_to(order, clauses, []), ranks
