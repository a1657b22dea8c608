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
    """Every core in use gets as many steps as one alone would. None is cut finer than `least`."""
    cores = min(cores, 1 + steps // tuned.CHUNK_STEPS_FOR_A_CORE, max(1, len(items) // least))
    number = min(math.isqrt(steps // tuned.CHUNK_STEPS), len(items) // (cores * least))
    number = cores << max(1, number).bit_length() - 1
    edges = [len(items) * i // number for i in range(number + 1)]
    share = steps * cores // number
    return [(items[start:end], share) for start, end in itertools.pairwise(edges)]
