"""Checks 10,000 samples against each variable's exact marginal: python bench/marginals.py FOLDER"""

import sys
import time

from scipy.stats import binomtest

import fastmc
from fastmc._batch.files import find_files

SAMPLES = 10_000
LEVEL = 0.001  # for all of a file's variables together


def agrees(file: str) -> bool:
    formula, started = fastmc.read(file), time.perf_counter()
    samples = fastmc.sample(formula, SAMPLES)
    print(
        f"{file}: {time.perf_counter() - started:.2f} s by {samples.drawn_by}", end="", flush=True
    )
    total, least = fastmc.count(formula, engine="exact").count, 1.0
    for variable, times in zip(samples.variables, samples.sum(0).tolist(), strict=True):
        share = fastmc.count(formula, engine="exact", assumptions=[variable]).count / total
        least = min(least, binomtest(times, SAMPLES, float(share)).pvalue)
    print(f"; {len(samples.variables)} variables, least p-value {least:.2g}", flush=True)
    return least > LEVEL / len(samples.variables)


if __name__ == "__main__":
    sys.exit(sum(not agrees(file) for file in find_files(sys.argv[1:])) > 0)
