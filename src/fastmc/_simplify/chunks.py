"""Cuts candidates into chunks, each with a solver and a share of the steps of its own.

They go by the budget and the cores planned for, so the result is the same for any number of jobs.
"""

from __future__ import annotations

import itertools
import math

from fastmc import _tuning as tuned


def chunks_of(
    items: list[int], steps: int, cores: int, least: int = 1
) -> list[tuple[list[int], int]]:
    """Every core gets as many steps as one alone would, and cuts its own no finer than `least`."""
    cores = min(cores, 1 + steps // tuned.CHUNK_STEPS_FOR_A_CORE)
    number = min(math.isqrt(steps // tuned.CHUNK_STEPS), len(items) // (cores * least))
    number = min(cores << max(1, number).bit_length() - 1, len(items))
    edges = [len(items) * i // number for i in range(number + 1)]
    share = steps * min(cores, number) // number
    return [(items[start:end], share) for start, end in itertools.pairwise(edges)]
