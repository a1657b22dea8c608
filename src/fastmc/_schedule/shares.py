"""The steps that each engine gets of a full turn, by its outlook."""

from __future__ import annotations

from collections.abc import Callable

from fastmc import _tuning as tuned
from fastmc._engines.contract import NEAR, STALLED


def whole(steps: int, outlook: int) -> float:
    return steps


def beside(share: Callable[[int, int], float], steps: int, outlook: int) -> float:
    """On a core of its own, an engine takes no time from the others."""
    return max(share(steps, outlook), steps)


def exact(steps: int, outlook: int) -> float:
    if outlook == STALLED:
        return steps // (4 if steps < tuned.EXACT_LONG_TURN else 2)
    return steps * (tuned.EXACT_BOOST if outlook == NEAR and steps >= tuned.EXACT_BOOST_FROM else 1)


def pilot(steps: int, outlook: int) -> float:
    shares = tuned.PILOT_SHARE_STALLED, tuned.PILOT_SHARE_GAINING, tuned.PILOT_SHARE_NEAR
    return steps * shares[outlook]


def simplifier(steps: int, outlook: int) -> float:
    return steps * (
        tuned.SIMPLIFIER_SHARE if outlook != STALLED else tuned.SIMPLIFIER_SHARE_STALLED
    )


def trial(steps: int, outlook: int) -> float:
    return steps * (tuned.TRIAL_SHARE_STALLED if outlook == STALLED else tuned.TRIAL_SHARE_GAINING)
