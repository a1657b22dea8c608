"""Measures ROUND_OVERHEAD, a round's fixed cost in models: python bench/round_cost.py FOLDER

For each file that needs hashing, it times rounds of a small and of a large thresh, and fits a
line through the two. Files count by their time, since that is what the objective minimises.
"""

from __future__ import annotations

import math
import sys
import time
from functools import partial
from statistics import median

import fastmc
from fastmc._batch.files import find_files
from fastmc._core import log_sat_search
from fastmc._engines.contract import Budget, Facts
from fastmc._engines.hashing.cells import Hashes
from fastmc._engines.hashing.probes import Aims
from fastmc._engines.hashing.rounds import run_searches
from fastmc._engines.hashing.trial import Trial
from fastmc._engines.hashing.worker import CellWorker
from fastmc._engines.monitor import Monitor
from fastmc._model.problem import from_formula
from fastmc._parallel.pool import Pool
from fastmc._simplify.pipeline import compress, simplify

SMALL, LARGE = (9, 16), (2, 128)  # (rounds, thresh)
SECONDS_FOR_A_FILE = 10


def round_seconds(file: str) -> list[float] | None:
    monitor = Monitor(timeout=SECONDS_FOR_A_FILE)
    problem = simplify(from_formula(fastmc.read(file, ignore_weights=True)), monitor.checkpoint)
    if (problem := compress(problem, monitor.checkpoint)).solved:
        return None
    trial = Trial(
        problem, Aims(cell_size=SMALL[1], models=3, may_list=False), monitor, Facts(), None
    )
    trial.advance(Budget(steps=10**18, share=lambda steps, _: steps))
    if (guess := trial.found.log2_guess) is None or guess < 10:
        return None
    times, hashes = [], Hashes(problem.support(), 1, (), monitor.checkpoint)
    for rounds, thresh in (SMALL, LARGE):
        level = math.ceil(guess - math.log2(0.85 * thresh))
        searches = [(number, log_sat_search(thresh, level)) for number in range(rounds)]
        pool = Pool(partial(CellWorker, trial.solvers(), False, 1, ()), monitor)
        started = time.process_time()
        list(run_searches(hashes, pool, lambda reply: None, searches))
        times.append((time.process_time() - started) / rounds)
    return times


def overhead(small: float, large: float) -> float:
    return small / ((large - small) / (LARGE[1] - SMALL[1])) - SMALL[1]


def main() -> None:
    measured = []
    for file in find_files(sys.argv[1:]):
        try:
            times = round_seconds(file)
        except fastmc.TimeLimitError:
            continue
        if times:
            measured.append(times)
            print(f"{file}: {times[0]:.4f} s and {times[1]:.4f} s, {overhead(*times):.0f} models")
    print(f"median: {median(overhead(*times) for times in measured):.0f} models")
    print(f"by time: {overhead(*map(sum, zip(*measured, strict=True))):.0f} models")


if __name__ == "__main__":
    main()
