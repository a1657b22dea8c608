"""The paper's figures of FlexMC's bounds and objective."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from fastmc._core import compute_iter
from fastmc._report.figures import new_figure, save
from fastmc.parameters._approxmc import approxmc6_constants
from fastmc.parameters._choose import choose
from fastmc.parameters._parameters import Parameters
from fastmc.parameters._reduced import bounds

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(epsilon: float, delta: float, path: str) -> None:
    best = choose(epsilon, delta)
    figure = new_figure(10, 7.4)
    figure.suptitle(f"FlexMC at ε = {epsilon:g}, δ = {delta:g}")
    (lower, upper), (slices, baseline) = figure.subplots(2, 2)
    _bound_map(lower, best, 0, "$p_L$")
    _bound_map(upper, best, 1, "$p_U$")
    _objective_slices(slices, best)
    _against_approxmc6(baseline)
    save(figure, path)


def _bounds(epsilon: float, thresh: float, a_upper: float) -> tuple[float, float]:
    return bounds(epsilon, thresh, (1 + epsilon) * a_upper * thresh / 2)


def _best_a(best: Parameters) -> float:
    return 2 * best.rnd / ((1 + best.epsilon) * best.thresh)


def _bound_map(axes: Axes, best: Parameters, side: int, name: str) -> None:
    threshes = np.linspace(max(2, best.thresh / 4), 3 * best.thresh, 80)
    shares = np.linspace(1 / (1 + best.epsilon), 1, 80)
    values = [[min(_bounds(best.epsilon, t, a)[side], 1) for t in threshes] for a in shares]
    levels = [0, 0.025, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 1]
    shading = axes.contourf(threshes, shares, values, levels, cmap="YlGnBu", vmax=0.6)
    axes.figure.colorbar(shading, ax=axes, ticks=levels, format="%g")
    axes.plot(best.thresh, _best_a(best), "r*", ms=12, label="optimum")
    axes.set(title=f"The bound {name}", xlabel="thresh", ylabel="$a_U$")
    axes.legend()


def _objective_slices(axes: Axes, best: Parameters) -> None:
    shares = np.linspace(1 / (1 + best.epsilon), 1, 400)
    for thresh in sorted({max(2, round(best.thresh * scale)) for scale in (0.7, 1, 1.5, 2.5)}):
        rounds = [compute_iter(*_bounds(best.epsilon, thresh, a), best.delta) for a in shares]
        axes.plot(shares, [thresh * (t or math.nan) for t in rounds], label=f"thresh {thresh}")
    least = best.rounds * best.thresh
    axes.plot(_best_a(best), least, "r*", ms=12, label=f"optimum, {best.rounds} x {best.thresh}")
    axes.set(title="Slices of the objective", xlabel="$a_U$", ylabel=r"t $\times$ thresh")
    axes.set_ylim(0, 5 * least)
    axes.legend(fontsize="small")


def _against_approxmc6(axes: Axes) -> None:
    """At ApproxMC6's own thresh and a_U, which it halves above epsilon 3."""
    epsilons = np.linspace(0.02, 7, 500)
    published, ours = [], []
    for epsilon in epsilons:
        thresh, _, *pair = approxmc6_constants(epsilon)
        a_upper = 1 / (1 + epsilon / (1 + epsilon)) / (2 if epsilon > 3 else 1)
        published.append(pair)
        ours.append(_bounds(epsilon, thresh, a_upper))
    for side, name in enumerate(("$p_L$", "$p_U$")):
        colour = f"C{side}"
        axes.plot(
            epsilons, [p[side] for p in published], "--", c=colour, label=f"{name}, ApproxMC6"
        )
        axes.plot(epsilons, [p[side] for p in ours], c=colour, label=f"{name}, FlexMC's analysis")
    axes.set(title="Bounds at ApproxMC6's parameters", xlabel="ε", ylabel="bound", ylim=(0, None))
    axes.legend(fontsize="small")
