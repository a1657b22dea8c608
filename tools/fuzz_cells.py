"""Fuzzes the cell solvers against each other: tools/fuzz_cells.py SECONDS [FILE...]

Each must list the same cells: of the files' formulas, or with no file of random ones. The tree
search runs twice, the second time with wide searches on even its shortest branches.
"""

import itertools
import random
import sys
import time
from contextlib import suppress
from unittest import mock

from fuzz_exact import random_formula

import fastmc
from fastmc import _tuning as tuned
from fastmc._engines.hashing.cells import CellCounter
from fastmc._engines.hashing.solvers import CRYPTOMINISAT, LEARNING, TREE, Solvers
from fastmc._model.problem import from_formula
from fastmc._simplify.pipeline import compress, simplify

SECONDS_FOR_A_CELL = 3
EAGER = {"WIDE_LEAST_STEPS": 300, "WIDE_START": 2, "WIDE_MARGIN": 100, "WIDE_ORDER_REACH": 1000}


def cells_of(problem, kind, level, seed):
    def checkpoint():
        if time.monotonic() > deadline:
            raise TimeoutError

    deadline = time.monotonic() + 3 * SECONDS_FOR_A_CELL
    solvers = Solvers(problem, "auto", checkpoint, kind)
    solvers.choose = lambda *_: (kind, 10**6)
    cells = []
    for number in range(3):
        counter = CellCounter(solvers, seed, number)
        if number:  # It then goes deeper in the middle of a search.
            counter.count(max(level - number, 0), False, 1 + seed % 7)
        cells.append(counter.list_cell(level, 200))
    return cells


def models_compared(formula, seed):
    try:
        log2 = fastmc.count(formula, timeout=SECONDS_FOR_A_CELL).log2
        problem = from_formula(formula)
        if seed % 4:
            problem = compress(simplify(problem, lambda: None), lambda: None)
        if problem.solved or log2 < 0:
            return 0
        level = max(0, round(log2) - problem.factor.bit_length() - seed % 4)
        found = [cells_of(problem, kind, level, seed) for kind in (CRYPTOMINISAT, LEARNING, TREE)]
    except (TimeoutError, fastmc.TimeLimitError):
        return 0
    with suppress(TimeoutError), mock.patch.multiple(tuned, **EAGER):
        found.append(cells_of(problem, TREE, level, seed))
    if any(cells != found[0] for cells in found):
        sys.exit(f"seed {seed}: the cells differ")
    return sum(len(cell or ()) for cell in found[0])


def main(seconds, files):
    end, formulas, models = time.monotonic() + seconds, 0, 0
    for seed in range(len(files)) if files else itertools.count():
        if files:
            compared = models_compared(fastmc.read(files[seed], ignore_weights=True), 4 * seed + 2)
        else:
            compared = models_compared(random_formula(random.Random(seed)), seed)
        if files:
            print(files[seed], compared, flush=True)
        formulas, models = formulas + bool(compared), models + compared
        if time.monotonic() > end:
            break
    print(f"the solvers agree on {models} models of {formulas} formulas")


if __name__ == "__main__":
    main(float(sys.argv[1]), sys.argv[2:])
