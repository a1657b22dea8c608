"""The baselines: ApproxMC6 (Yang and Meel, CAV 2023) and 7 (Pote, Meel and Yang, AAAI 2025)."""

from __future__ import annotations

import math

from fastmc._core import compute_iter, failure_bound, meets
from fastmc._model.errors import OptionError
from fastmc.parameters._framework import best_vector
from fastmc.parameters._parameters import RND_BITS, Parameters


def approxmc6_constants(epsilon: float) -> tuple[int, float, float, float]:
    """(thresh, rnd, p_L, p_U) as published."""
    root = math.sqrt(2)
    pivot = 9.84 * (1 + 1 / epsilon) ** 2
    thresh = math.floor(1 + pivot * (1 + epsilon / (1 + epsilon)))
    if epsilon < root - 1:
        return thresh, pivot * math.sqrt(1 + 2 * epsilon) / 2, 0.262, 0.169
    if epsilon < 1:
        return thresh, pivot / root, 0.157, 0.169
    if epsilon < 3:
        return thresh, pivot, 0.085, 0.169
    if epsilon < 4 * root - 1:
        return thresh, pivot, 0.055, 0.044
    return thresh, root * pivot, 0.023, 0.044


def approxmc6(epsilon: float, delta: float) -> Parameters:
    """ApproxMC6's constants in the one counting loop.

    That loop needs a dyadic rnd, and takes max(cell size, rnd) where ApproxMC6 takes rnd alone
    for epsilon from 3 up. So the published bounds are proven again, in the general framework.
    """
    thresh, ideal, p_lower, p_upper = approxmc6_constants(epsilon)
    for bits in range(1, RND_BITS + 1):
        rnd = round(ideal * 2**bits) / 2**bits
        proof = best_vector(epsilon, thresh, rnd)
        if proof.p_lower(epsilon) <= p_lower and proof.p_upper(epsilon) <= p_upper:
            return _complete("approxmc6", epsilon, delta, thresh, rnd, p_lower, p_upper)
    raise OptionError(f"the bounds of approxmc6 could not be proven for epsilon {epsilon:g}")


def approxmc7(epsilon: float, delta: float) -> Parameters:
    """Algorithm 2 with thresh 1: a round gives 2 rnd times the deepest non-empty cell's share.

    It is too high only if a cell of mean below 2 rnd / (1 + e) has a model (Markov), and too low
    only if one of mean above (1 + e) rnd has none (Cantelli). Both bounds are 1/b at the published
    rnd; the nearest dyadic rnd that needs no more rounds is taken.
    """
    if epsilon <= 1:
        raise OptionError("approxmc7 has no proof for epsilon of 1 or less")
    b = (1 + math.sqrt(1 + 2 * (1 + epsilon) ** 2)) / 2
    ideal = (1 + epsilon) / (2 * b)
    published_rounds = compute_iter(1 / b, 1 / b, delta)
    for bits in range(RND_BITS - 2, 2 * RND_BITS + 1):
        rnd = round(ideal * 2**bits) / 2**bits
        p_lower, p_upper = 1 / (1 + (1 + epsilon) * rnd), 2 * rnd / (1 + epsilon)
        if published_rounds and meets(failure_bound(published_rounds, p_lower, p_upper), delta):
            break
    return _complete("approxmc7", epsilon, delta, 1, rnd, p_lower, p_upper)


def _complete(
    method: str,
    epsilon: float,
    delta: float,
    thresh: int,
    rnd: float,
    p_lower: float,
    p_upper: float,
) -> Parameters:
    rounds = compute_iter(p_lower, p_upper, delta)
    if rounds is None:
        raise OptionError(f"{method} needs too many rounds at epsilon {epsilon:g}")
    return Parameters(
        method=method,
        epsilon=epsilon,
        delta=delta,
        thresh=thresh,
        rounds=rounds,
        rnd=rnd,
        p_lower=p_lower,
        p_upper=p_upper,
        failure=failure_bound(rounds, p_lower, p_upper),
    )
