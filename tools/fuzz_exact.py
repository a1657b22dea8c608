"""Fuzzes the exact engine: random formulas of 30 to 80 variables, counted in four ways.

Each is counted with weights too, which are whole numbers so that pyganak's integers can check them.
"""

import itertools
import random
import sys
import time

import formulas
import pyganak

import fastmc
from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._engines.exact.buckets import Buckets
from fastmc._engines.exact.decomposition import Decomposition
from fastmc._engines.exact.form import arranged
from fastmc._engines.exact.orders import frontier_order
from fastmc._engines.exact.search import Search
from fastmc._model.literals import split_clauses
from fastmc._model.problem import from_formula
from fastmc._simplify.database import Database
from fastmc._simplify.parity import without_xors


def idle():
    pass


def random_formula(rng):
    """Clauses and gates over nearby variables, so that conflicts and components both occur."""
    size, reach = rng.randint(30, 80), rng.choice((8, 12, 20, 30))

    def nearby(number):
        first = rng.randint(0, size - reach)
        return [x + first if x > 0 else x - first for x in formulas.literals(rng, reach, number)]

    least = 1.5 if reach < 20 else 3
    lengths = rng.choices((2, 3, 4), (1, 14, 3), k=int(size * rng.uniform(least, 3.8)))
    clauses = [nearby(length) for length in lengths]
    for _ in range(rng.choice((0, 0, 5))):
        clauses += formulas.gate(rng.choice(("and", "xor", "ite")), *nearby(4))
    xors = [nearby(rng.randint(1, 6)) for _ in range(rng.choice((0, 0, 3)))]
    shown = rng.sample(range(1, size + 1), rng.randint(1, size)) if rng.random() < 0.5 else None
    return fastmc.Formula(clauses, xors=xors, projection=shown, num_vars=size)


def by_ganak(problem):
    counter = pyganak.Counter()
    counter.new_vars(problem.num_vars)
    counter.add_clauses([*split_clauses(problem.clauses)])
    counter.set_sampling_set(list(problem.support()))
    return counter.count() * problem.factor


def check_weights(formula, rng):
    """Weights of 2 and 1 count as a new variable does that is free just where the old one holds."""
    size = formula.num_vars
    shown = list(range(1, size + 1) if formula.projection is None else formula.projection)
    heavy = [rng.choice((v, -v)) for v in rng.sample(shown, rng.randint(1, len(shown)))]
    extra = [x for new, literal in enumerate(heavy, size + 1) for x in (literal, new, 0)]
    shown += range(size + 1, size + 1 + len(heavy))
    plain = fastmc.Formula([*formula._clauses, *extra], xors=formula._xors, projection=shown)
    problem = without_xors(from_formula(plain))
    truth = by_ganak(problem) if problem.support() else problem.factor
    weights = {x: 1 + (x == literal) for literal in heavy for x in (literal, -literal)}
    result = fastmc.count(formula, weights=weights, engine="exact")
    return result.lower <= truth <= result.upper


def by_a_suspended_search(problem, rng):
    if problem.solved:
        return problem.factor
    tree = Decomposition(problem.num_vars, problem.clauses, rng.randrange(6), 10**8, idle)
    cache_bytes = rng.choice((20_000, 200_000, 1 << 28))
    search = Search(*arranged(problem, tree), Arithmetic(), cache_bytes, idle)
    while (count := search.advance(rng.randint(0, 100_000))) is None:
        pass
    return count * problem.factor


def by_diagrams(problem, rng):
    """None if they get too large."""
    if problem.solved:
        return problem.factor
    tree = Decomposition(problem.num_vars, problem.clauses, rng.randrange(6), 10**8, idle)
    frontier = frontier_order(problem, rng.randrange(9), problem.num_vars, 1e12, idle)[0]
    order = rng.choice((tree.elimination(), frontier[:2]))
    buckets, count = Buckets(problem, *order, Arithmetic(), 1 << 30, idle), None
    for _ in range(20):
        if (count := buckets.advance(rng.randint(0, 1_000_000))) is not None:
            break
    return count and count * problem.factor


def main(seconds):
    end, with_models = time.monotonic() + seconds, 0
    for seed in itertools.count():
        formula = random_formula(rng := random.Random(seed))
        problem = without_xors(from_formula(formula))
        if not problem.support():
            continue
        counts = {
            "pyganak": by_ganak(problem),
            "search": by_a_suspended_search(Database(problem, idle).export(), rng),
            "diagrams": by_diagrams(Database(problem, idle).export(), rng),
            "engine": fastmc.count(formula, engine="exact").count,
        }
        if len(set(counts.values()) - {None}) > 1:
            sys.exit(f"seed {seed}: {counts}")
        if not check_weights(formula, rng):
            sys.exit(f"seed {seed}: the weighted count is wrong")
        with_models += counts["engine"] > 0
        if time.monotonic() > end:
            print(f"{seed + 1} formulas agree; {with_models} have models")
            return


if __name__ == "__main__":
    main(float(sys.argv[1]))
