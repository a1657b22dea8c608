"""The paper's general framework: eight parameters, their bounds and the soundness conditions."""

from __future__ import annotations

import math
from collections.abc import Callable

from fastmc._core import compute_iter, failure_bound
from fastmc._model.errors import OptionError
from fastmc._model.record import Record, replace
from fastmc.parameters._parameters import (
    MAX_THRESH,
    RND_BITS,
    Parameters,
    check_epsilon,
    check_integer,
    check_range,
)
from fastmc.parameters._reduced import bounds

# The best vectors meet phi_2 and phi_3 with equality, which floats miss by their rounding. So
# small a miss moves the bounds by less than the room that `meets` leaves.
_ROUNDING = 1 + 1e-14


class Vector(Record):
    """The paper's (thresh, rnd, a_L, k_L down, k_L up, a_U, k_U down, k_U up)."""

    thresh: float
    rnd: float
    a_lower: float
    k_lower_down: int
    k_lower_up: int
    a_upper: float
    k_upper_down: int
    k_upper_up: int

    def violations(self, epsilon: float) -> list[str]:
        """The names of the conditions phi_1 to phi_4 that this vector breaks."""
        factor = 1 + self._checked(epsilon)
        least_rnd = self.a_lower / factor * 2.0**self.k_lower_up * self.thresh
        most_rnd = factor * self.a_upper * 2.0 ** (self.k_upper_up - 1) * self.thresh
        holds = (
            self.k_lower_down > self.k_lower_up and self.k_upper_down > self.k_upper_up,
            self.rnd * _ROUNDING >= least_rnd,
            self.rnd <= most_rnd * _ROUNDING,
            2.0 ** (1 - self.k_upper_down) / self.a_upper <= factor * _ROUNDING,
        )
        return [f"phi_{number}" for number, held in enumerate(holds, 1) if not held]

    def p_lower(self, epsilon: float) -> float:
        """p_L: for a sound vector, a bound on the chance that one round is too low."""
        epsilon = self._checked(epsilon)
        top = self.a_lower * 2.0 ** (self.k_lower_down - 1)
        stopped = self._cantelli(1 - 1 / top, self.a_lower, self.k_lower_down) if top > 1 else 1
        levels = range(self.k_lower_up + 1, self.k_lower_down)
        shortfall = epsilon / (1 + epsilon)
        return stopped + sum(self._cantelli(shortfall, self.a_lower, k) for k in levels)

    def p_upper(self, epsilon: float) -> float:
        """p_U: for a sound vector, a bound on the chance that one round is too high."""
        epsilon = self._checked(epsilon)
        bottom = self.a_upper * 2.0**self.k_upper_up
        excess = min(1 / bottom - 1, epsilon)
        passed = self._cantelli(excess, self.a_upper, self.k_upper_up) if bottom < 1 else 1
        levels = range(self.k_upper_up + 1, self.k_upper_down)
        return passed + sum(self._cantelli(epsilon, self.a_upper, k) for k in levels)

    def _cantelli(self, distance: float, a: float, k: int) -> float:
        return 1 / (1 + distance**2 * a * 2.0 ** (k - 1) * self.thresh)

    def _checked(self, epsilon: float) -> float:
        check_range("thresh", self.thresh, 2, MAX_THRESH)
        check_range("rnd", self.rnd, 1, MAX_THRESH)
        for name in ("a_lower", "a_upper"):
            check_range(name, getattr(self, name), 1e-30, 1e30)
        for name in ("k_lower_down", "k_lower_up", "k_upper_down", "k_upper_up"):
            check_integer(name, getattr(self, name), -64, 64)
        return check_epsilon(epsilon)


def from_vector(vector: Vector, epsilon: float, delta: float) -> Parameters:
    """The parameters that count with `vector`, or OptionError if it proves nothing."""
    if broken := vector.violations(epsilon):
        raise OptionError(f"the parameters are unsound: they break {', '.join(broken)}")
    # Raising rnd, a_L and a_U by one factor keeps all four conditions.
    rnd = math.ceil(vector.rnd * 2**RND_BITS) / 2**RND_BITS
    lift = rnd / vector.rnd
    vector = replace(vector, rnd=rnd, a_lower=vector.a_lower * lift, a_upper=vector.a_upper * lift)
    p_lower, p_upper = vector.p_lower(epsilon), vector.p_upper(epsilon)
    rounds = compute_iter(p_lower, p_upper, delta)
    if rounds is None:
        raise OptionError(
            f"no number of rounds reaches delta with p_L = {p_lower:.3g} and p_U = {p_upper:.3g}"
        )
    return Parameters(
        method="custom",
        epsilon=epsilon,
        delta=delta,
        thresh=math.ceil(vector.thresh),
        rounds=rounds,
        rnd=rnd,
        p_lower=p_lower,
        p_upper=p_upper,
        failure=failure_bound(rounds, p_lower, p_upper),
    )


def best_vector(epsilon: float, thresh: float, rnd: float) -> Vector:
    """The sound vector with the lowest bounds for this thresh and rnd."""
    a_upper = 2 * rnd / ((1 + epsilon) * thresh)
    candidates = (
        Vector(
            thresh=thresh,
            rnd=rnd,
            a_lower=(1 + epsilon) * rnd / thresh,
            k_lower_down=k_down,
            k_lower_up=0,
            a_upper=a_upper,
            k_upper_down=1 + max(0, math.ceil(math.log2(thresh / (2 * rnd)))),
            k_upper_up=0,
        )
        for k_down in (1, 2)
    )
    return min(candidates, key=lambda vector: vector.p_lower(epsilon))


def optimize(
    epsilon: float, objective: Callable[[float, float, int], float], *, max_thresh: int = 1000
) -> Vector:
    """The sound vector that minimises `objective(p_L, p_U, thresh)`, up to `max_thresh`.

    The objective must not fall as p_L or p_U rises, so that the paper's reduction applies. It may
    have steps and may be infinite, so every thresh is tried, with a grid on rnd that closes in.
    """
    epsilon = check_epsilon(epsilon)
    best = (math.inf, math.inf, 0, 0.0)
    for thresh in range(2, check_integer("max_thresh", max_thresh, 2, 10**7) + 1):
        start, end = thresh / 2, (1 + epsilon) * thresh / 2
        # p_L is least at the top of the range and p_U somewhere in it, so this is a lower bound.
        least_p_upper = 1 / (1 + epsilon**2 * thresh / (2 + 2 * epsilon))
        if objective(bounds(epsilon, thresh, end)[0], least_p_upper, thresh) > best[0]:
            continue
        for _ in range(3):
            step = (end / start) ** (1 / 32)
            trials = []
            for rnd in (start * step**i for i in range(33)):
                rnd = max(round(rnd * 2**RND_BITS) / 2**RND_BITS, thresh / 2)
                p_lower, p_upper = bounds(epsilon, thresh, rnd)
                # On a step of the objective, head for where the next one down is likeliest.
                value = objective(p_lower, p_upper, thresh)
                trials.append((value, max(p_lower, p_upper), thresh, rnd))
            best = min(best, *trials)
            middle = min(trials)[3]
            start, end = max(middle / step**2, thresh / 2), middle * step**2
    if best[0] == math.inf:
        raise OptionError(f"the objective is infinite for every thresh up to {max_thresh}")
    return best_vector(epsilon, best[2], best[3])
