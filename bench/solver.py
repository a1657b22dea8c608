"""Our solver beside CaDiCaL, on the queries that fastmc makes: python bench/solver.py FILE...

For each simplified formula these are its first model, and then the backbone's tests: for a sample
of the variables, whether the other value has a model too. It needs python-sat.
"""

from __future__ import annotations

import multiprocessing
import random
import sys
import time
from statistics import geometric_mean

from pysat.solvers import Cadical195

import fastmc
from fastmc._model.literals import split_clauses
from fastmc._model.loops import no_limit
from fastmc._model.problem import Problem, from_formula
from fastmc._sat.cdcl import Cdcl
from fastmc._simplify.parity import without_xors
from fastmc._simplify.pipeline import simplify

TESTS, SECONDS, SHORTEST = 40, 5, 0.01


def ours(problem: Problem, literals: list[int]) -> list[bool]:
    solver = Cdcl(problem.num_vars, problem.clauses, no_limit)
    verdicts = [solver.solve_all(2**60)[0] == 1]
    for literal in literals * verdicts[0]:
        coded = 2 * abs(literal) + (literal < 0)
        is_open = solver.value_of(coded) > 0 or (
            not solver.value_of(coded) and solver.decide(coded)
        )
        verdicts.append(bool(is_open) and solver.solve_all(2**60)[0] == 1)
        solver.backtrack(0)
        solver.tidy()
    return verdicts


def cadical(problem: Problem, literals: list[int]) -> list[bool]:
    with Cadical195(bootstrap_with=split_clauses(problem.clauses)) as solver:
        verdicts = [solver.solve()]
        return verdicts + [solver.solve([literal]) for literal in literals * verdicts[0]]


def timed(*job: object) -> tuple[list[bool], float]:
    started = time.process_time()
    return job[0](*job[1:]), time.process_time() - started


def within_the_limit(*job: object) -> tuple[list[bool] | None, float]:
    with multiprocessing.Pool(1) as pool:
        try:
            return pool.apply_async(timed, job).get(SECONDS)
        except multiprocessing.TimeoutError:
            return None, SECONDS


def main() -> None:
    ratios = []
    for file in sys.argv[1:]:
        problem = without_xors(
            simplify(from_formula(fastmc.read(file, ignore_weights=True)), no_limit)
        )
        rng = random.Random(0)
        variables = rng.sample(range(1, problem.num_vars + 1), min(TESTS, problem.num_vars))
        literals = [rng.choice((variable, -variable)) for variable in variables]
        (mine, seconds), (theirs, rival) = (
            within_the_limit(s, problem, literals) for s in (ours, cadical)
        )
        if mine and theirs and mine != theirs:
            sys.exit(f"{file}: the solvers disagree")
        if max(seconds, rival) > SHORTEST and (mine or theirs):
            ratios.append(rival / seconds)
            print(f"{file}: {seconds:.3f} s, CaDiCaL {rival:.3f} s", flush=True)
    print(f"CaDiCaL's time over ours, on {len(ratios)} files: {geometric_mean(ratios):.2f}")


if __name__ == "__main__":
    main()
