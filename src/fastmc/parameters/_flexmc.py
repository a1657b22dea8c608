"""FlexMC (Lei, Takisaka, Peng and Xiao): the best parameters that Cantelli's inequality proves.

The paper's Algorithm 3 walks every thresh. This search has the same optimum and is much shorter:
for each odd number of rounds it bisects on thresh.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from functools import partial

from fastmc._core import failure_bound, meets
from fastmc.parameters._parameters import MAX_THRESH, RND_BITS, Parameters
from fastmc.parameters._reduced import best_rnd, bounds

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc.parameters._objectives import Cost

# Sparse rows keep a cell's variance within this many times its mean, as in Meel and Akshay.
SPARSE_RHO = 1.1


def flexmc(epsilon: float, delta: float, cost: Cost, sparse: bool = False) -> Parameters:
    best = flexmc_below(math.inf, epsilon, delta, cost, sparse)
    assert best is not None  # Enough rounds meet any delta.
    return best


def flexmc_below(
    budget: float, epsilon: float, delta: float, cost: Cost, sparse: bool = False
) -> Parameters | None:
    """The best parameters, if they cost less than `budget`."""
    rho = SPARSE_RHO if sparse else 1.0

    def failure(thresh: int, rounds: int, rnd: float) -> float:
        return failure_bound(rounds, *bounds(epsilon, thresh, rnd, rho))

    def sound_rnd(thresh: int, rounds: int) -> float | None:
        """The coarsest rnd near the best one that meets delta; phi_4 is rnd >= thresh / 2."""
        ideal = best_rnd(epsilon, thresh, rounds, rho)
        if meets(failure(thresh, rounds, ideal), delta):
            for bits in range(1, RND_BITS + 1):
                below = max(math.floor(ideal * 2**bits) / 2**bits, thresh / 2)
                rnd = min(below, below + 2**-bits, key=lambda r: failure(thresh, rounds, r))
                if meets(failure(thresh, rounds, rnd), delta):
                    return rnd
        return None

    best = _cheapest(sound_rnd, cost, _floor(epsilon), budget)
    if best is None:
        return None
    rounds, thresh, rnd = best
    p_lower, p_upper = bounds(epsilon, thresh, rnd, rho)
    return Parameters(
        method="flexmc",
        epsilon=epsilon,
        delta=delta,
        sparse=sparse,
        thresh=thresh,
        rounds=rounds,
        rnd=rnd,
        p_lower=p_lower,
        p_upper=p_upper,
        failure=failure(thresh, rounds, rnd),
    )


def _floor(epsilon: float) -> int:
    """No thresh below this has p_U < 1/2, which more rounds need in order to help."""
    return max(2, math.floor(2 / epsilon**2))


def _cheapest(
    sound_rnd: Callable[[int, int], float | None], cost: Cost, floor: int, budget: float
) -> tuple[int, int, float] | None:
    """The (rounds, thresh, rnd) of least cost below `budget` that `sound_rnd` accepts."""
    best = None
    ceiling = MAX_THRESH
    rounds, least = 1, 2
    while cost(rounds, least) < budget:
        affordable = range(least, ceiling + 1)
        ceiling = affordable[bisect_left(affordable, budget, key=partial(cost, rounds)) - 1]
        if (rnd := sound_rnd(ceiling, rounds)) is not None:
            too_small = least - 1
            while ceiling - too_small > 1:
                middle = max(math.isqrt(ceiling * too_small), too_small + 1)
                if (found := sound_rnd(middle, rounds)) is None:
                    too_small = middle
                else:
                    ceiling, rnd = middle, found
            best, budget = (rounds, ceiling, rnd), cost(rounds, ceiling)
        rounds, least = rounds + 2, floor
        ceiling = max(ceiling, least)
    return best
