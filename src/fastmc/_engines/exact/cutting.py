"""Cuts the work of diagrams into cubes, on variables that stand in nearly every dear bucket."""

from __future__ import annotations

from array import array
from collections import defaultdict

from fastmc import _tuning as tuned
from fastmc._model.hints import Checkpoint
from fastmc._model.literals import split_clauses
from fastmc._model.loops import watched
from fastmc._model.problem import HIDDEN, Problem


def cubes_for(
    form: Problem, order: array[int], wanted: int, checkpoint: Checkpoint
) -> list[list[int]]:
    """Each counted assignment holds just one of them. They are fewer than `wanted` where more would
    repeat too much work, since every cube pays in full for a bucket without its variables."""
    bags = _bags(form, order, checkpoint)
    widest = max(map(len, bags))
    bags = [bag for bag in bags if len(bag) > widest - tuned.DEAR_BUCKET_MARGIN]
    cubes: list[list[int]] = [[]]
    while len(cubes) < wanted:
        costs = [2 ** (tuned.BUCKET_GROWTH * (len(bag) - widest)) for bag in bags]
        covered: defaultdict[int, float] = defaultdict(float)
        for bag, cost in watched(zip(bags, costs, strict=True), checkpoint):
            for place in bag:
                covered[place] += cost * (form.roles[order[place]] != HIDDEN)
        total = sum(costs)
        # Of equals the last to go, which stands highest in the diagrams.
        place = max(covered, key=lambda each: (round(covered[each] / total, 2), each), default=0)
        if covered[place] < tuned.CUTTING_COVERAGE * total:
            break
        cubes = [[*cube, sign * order[place]] for cube in cubes for sign in (1, -1)]
        bags = [bag - {place} for bag in bags]
    return cubes


def _bags(form: Problem, order: array[int], checkpoint: Checkpoint) -> list[set[int]]:
    """For each place in the order, the later places that may share its bucket."""
    places = {variable: place for place, variable in enumerate(order)}
    bags: list[set[int]] = [set() for _ in order]
    for clause in watched(split_clauses(form.clauses), checkpoint):
        members = [places[abs(literal)] for literal in clause]
        bags[min(members)].update(members)
    for place, bag in enumerate(watched(bags, checkpoint)):
        bag.discard(place)
        if bag:
            bags[min(bag)] |= bag
    return bags
