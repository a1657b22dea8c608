"""Lays out a sweep whose states hold the partial sums of linear constraints."""

from __future__ import annotations

import math
from array import array
from collections import deque

from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._engines.exact.sweep import Sweep
from fastmc._model.hints import Checkpoint
from fastmc._model.literals import split_clauses
from fastmc._model.loops import watched
from fastmc._model.problem import Problem

MOST_TOTAL = 2**31 - 1  # of a constraint's coefficients
_KEPT = -1


def linear_sweep(
    form: Problem, arithmetic: Arithmetic, most_bytes: int, checkpoint: Checkpoint
) -> tuple[Sweep, float]:
    """A sweep of a form with no XOR and no hidden variable, and a bound on its steps."""
    clauses = [[abs(x) for x in each] for each in watched(split_clauses(form.clauses), checkpoint)]
    order = _order(form.num_vars, [each.variables for each in form.linear] + clauses, checkpoint)
    places = {variable: place for place, variable in enumerate(order)}
    # By place: how the bits that tell the states apart change there.
    changes = [0.0] * (len(order) + 1)
    for clause in watched(clauses, checkpoint):
        changes[min(map(places.__getitem__, clause))] += 1
        changes[max(map(places.__getitem__, clause))] -= 1
    additions = [array("i") for _ in range(2 * len(form.roles))]
    rows = [(sorted((places[abs(x)], a, x) for a, x in each.terms), each) for each in form.linear]
    ends: list[int] = []  # by word: the place up to which a constraint has it
    for terms, constraint in sorted(rows, key=lambda row: row[0][0]):
        checkpoint()
        word = next((w for w, end in enumerate(ends[:32]) if end < terms[0][0]), len(ends))
        ends[word : word + 1] = [terms[-1][0]]
        low, high, rest, bits = constraint.low, constraint.high, constraint.total, 0.0
        for place, a, literal in watched(terms, checkpoint):
            rest -= a
            limits = low - rest, high, low, high - rest, _KEPT if rest else 0
            additions[2 * abs(literal) + (literal < 0)].extend((word, a, *limits))
            additions[2 * abs(literal) + (literal > 0)].extend((word, 0, *limits))
            top = min(constraint.total - rest, low if high == constraint.total else high)
            before, bits = bits, math.log2(top - max(0, low - rest) + 1) if rest else 0
            changes[place] += bits - before
    bits = known = states = 0.0
    for change in changes:
        known += change
        bits = min(known, bits + 1, 200)
        states += 2**bits
    sweep = Sweep(
        form.clauses, array("i", order), arithmetic, most_bytes, checkpoint, additions, len(ends)
    )
    return sweep, states * (20 + 4 * len(ends))


def _order(num_vars: int, groups: list[list[int]], checkpoint: Checkpoint) -> list[int]:
    """Breadth first, so that a constraint is soon closed. Large coefficients come first in each,
    since they soon narrow the sums that can still matter."""
    holders: list[list[int]] = [[] for _ in range(num_vars + 1)]
    for number, group in enumerate(watched(groups, checkpoint)):
        for variable in group:
            holders[variable].append(number)
    order: dict[int, None] = {}
    is_seen = bytearray(len(groups))
    for start in range(len(groups)):
        queue = deque([start])
        while queue:
            if is_seen[number := queue.popleft()]:
                continue
            checkpoint()
            is_seen[number] = True
            for variable in groups[number]:
                queue += () if variable in order else holders[variable]
                order[variable] = None
    return list(order | dict.fromkeys(range(1, num_vars + 1)))
