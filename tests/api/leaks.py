"""Calls everything many times with the collector off, and prints what the process then holds."""

import gc
import io
import json
from pathlib import Path

import formulas
import psutil

import fastmc
from fastmc import _tuning as tuned

LARGE = Path(__file__).parents[1] / "inputs/large"
SMALL, HARD = formulas.random_cnf(24, 40), formulas.random_cnf(300, 900)
WEIGHTS = dict.fromkeys(range(1, 9), 0.3)
kept = []  # as a notebook keeps its last exception


def attempt(function, *arguments, **options):
    try:
        function(*arguments, **options)
    except (fastmc.Error, KeyboardInterrupt) as error:
        kept[:] = [error]


def interrupt(progress):
    if progress.seconds > 0.04:
        raise KeyboardInterrupt


def one_pass():
    for engine in ("auto", "exact", "hashing", "montecarlo"):
        for jobs in (1, 2):
            options = {"engine": engine, "jobs": jobs}
            fastmc.count(SMALL, **options)
            fastmc.count(SMALL, weights=WEIGHTS, **options)
            fastmc.sample(SMALL, 20, **options)
            attempt(fastmc.count, HARD, timeout=0.06, **options)
            attempt(fastmc.count, HARD, memory=1, **options)
            attempt(fastmc.count, HARD, progress=interrupt, **options)
            attempt(fastmc.sample, HARD, timeout=0.06, **options)
            counter = fastmc.Counter(**options)
            counter.add_clauses(SMALL)
            counter.count()
    attempt(fastmc.count, HARD, exact=5, jobs=2, timeout=0.1)
    fastmc.read(LARGE / "one_tiny_weight.cnf")
    fastmc.parameters.choose(0.4, 0.001)
    attempt(fastmc.read, io.StringIO("1 two 0"))


def held():
    process = psutil.Process()
    return process.memory_info().rss >> 20, process.num_fds(), len(process.children(True))


if __name__ == "__main__":
    tuned.POOL_AFTER_SECONDS = 0
    one_pass()
    gc.collect()
    gc.disable()
    before = held()
    for _ in range(4):
        one_pass()
    attempt(fastmc.count, LARGE / "memory_kept_after_count.cnf", engine="exact", timeout=3)
    after = held()
    gc.set_debug(gc.DEBUG_SAVEALL)
    gc.collect()
    kinds = {str(type(each)) for each in gc.garbage}
    print(json.dumps([before, after, [kind for kind in kinds if "fastmc" in kind]]))
