"""The chance of each support variable's values, which follows its weights."""

from __future__ import annotations

from array import array

from fastmc._model.hints import Checkpoint, Count
from fastmc._model.loops import no_limit, watched
from fastmc._model.problem import SUPPORT, Problem, with_new_variables


def with_weights_in_support(problem: Problem, checkpoint: Checkpoint = no_limit) -> Problem:
    """The same count. A defined variable cannot be drawn, so its lighter value needs a new coin.

    With weights h > l, the coin has l and h - l, and must be true unless the heavier value holds.
    """
    defined = [variable for variable in problem.weights if problem.roles[variable] != SUPPORT]
    if not defined:
        return problem
    from fastmc._model.real import WIDE

    clauses, roles, weights = problem.clauses[:], bytearray(problem.roles), dict(problem.weights)
    for variable in watched(defined, checkpoint):
        light, heavy = sorted(pair := weights.pop(variable))
        weights[len(roles)] = light, WIDE.subtract(heavy, light)
        clauses.extend((variable if pair[0] == heavy else -variable, len(roles), 0))
        roles.append(SUPPORT)
    return with_new_variables(problem, clauses, roles, weights=weights)


def coins_of(problem: Problem, checkpoint: Checkpoint) -> tuple[array[int], Count]:
    """The coins as lanes.h takes them, and the weight of all the support's assignments."""
    coins = array("Q")
    for variable in watched(problem.support(), checkpoint):
        if variable not in problem.weights:
            coins.extend((2 * variable, 0, 1 << 63))
    total: Count = 1 << len(coins) // 3
    if problem.weights:
        from fastmc._model.real import WIDE, Real, in_binary

        for variable, (positive, negative) in watched(problem.weights.items(), checkpoint):
            both = WIDE.add(positive, negative)
            digits, exponent = in_binary(WIDE.divide(min(positive, negative), both))
            coins.extend((2 * variable + (negative < positive), -64 - exponent, digits))
            total *= Real(both, 2**-62)  # The error is that of the coin.
    return coins, total
