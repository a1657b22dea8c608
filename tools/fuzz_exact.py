"""Fuzzes the exact engine: random formulas of 30 to 60 variables, counted in every way.

Each is counted with weights too, which are whole numbers so that pyganak's integers can check them.
"""

import itertools
import random
import sys
import time
from collections import Counter
from functools import partial

import formulas
import pyganak

import fastmc
from fastmc import _tuning as tuned
from fastmc._engines.exact.buckets import Buckets
from fastmc._engines.exact.counter import arithmetic_for
from fastmc._engines.exact.decomposition import Decomposition
from fastmc._engines.exact.few_models import FewModels
from fastmc._engines.exact.form import arranged
from fastmc._engines.exact.lookahead import Lookahead
from fastmc._engines.exact.narrowing import narrower
from fastmc._engines.exact.orders import frontier_order
from fastmc._engines.exact.plain_tree import PlainTree
from fastmc._engines.exact.search import Search
from fastmc._model.literals import split_clauses
from fastmc._model.problem import from_formula
from fastmc._simplify.database import Database
from fastmc._simplify.parity import without_xors
from fastmc._simplify.pipeline import simplify


def idle():
    pass


def random_formula(rng):
    """Clauses and gates over nearby variables, so that conflicts and components both occur."""
    size, reach = rng.randint(30, 60), rng.choice((8, 12, 20, 30))

    def nearby(number):
        first = rng.randint(0, size - reach)
        return [x + first if x > 0 else x - first for x in formulas.literals(rng, reach, number)]

    least = 1.5 if reach < 20 else 3
    lengths = rng.choices((2, 3, 4), (1, 14, 3), k=int(size * rng.uniform(least, 3.8)))
    clauses = [nearby(length) for length in lengths]
    for _ in range(rng.choice((0, 5, 10))):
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


def with_weights(formula, rng):
    """Weights of 2 and 1 count as a new variable does that is free just where the old one holds.

    Returns the weighted formula, and the one with those variables."""
    size = formula.num_vars
    shown = list(range(1, size + 1) if formula.projection is None else formula.projection)
    heavy = [rng.choice((v, -v)) for v in rng.sample(shown, rng.randint(1, len(shown)))]
    weights = {x: 1 + (x == literal) for literal in heavy for x in (literal, -literal)}
    extra = [x for new, literal in enumerate(heavy, size + 1) for x in (literal, new, 0)]
    more = [*shown, *range(size + 1, size + 1 + len(heavy))]
    of = partial(fastmc.Formula, xors=formula._xors)
    return (
        of(formula._clauses, projection=shown, weights=weights, num_vars=size),
        of([*formula._clauses, *extra], projection=more),
    )


def tree_of(form, rng):
    return Decomposition(form.num_vars, form.clauses, rng.randrange(6), 10**8, idle)


def by_two_members(kind, form, rng, slices):
    """They are suspended, and give each other cubes, at random. None if it takes too long."""
    most_bytes = rng.choice((20_000, 200_000, 1 << 28))
    members = [kind(arithmetic_for(form, idle), most_bytes, idle) for _ in range(2)]
    counts = [None, 0]
    for _ in range(slices):
        at = rng.choice([at for at in range(2) if counts[at] is None])
        counts[at] = members[at].advance(rng.randint(0, 20_000))
        if None not in counts:
            return sum(counts)
        if counts[at] is None and counts[1 - at] is not None and (cube := members[at].give_away()):
            members[1 - at].add_cube(cube)
            counts[1 - at] = None
    return None


def by_search(form, rng):
    form, ranks = arranged(form, tree_of(form, rng))
    return by_two_members(partial(Search, form, rng.choice((ranks, None))), form, rng, 10**6)


def by_diagrams(form, rng):
    """None if they get too large."""
    frontier = frontier_order(form, rng.randrange(9), form.num_vars, 1e12, idle)[0]
    order = rng.choice((tree_of(form, rng).elimination(), frontier[:2]))
    tuned.FILTERED_NODES = rng.choice((0, 100))
    buckets = Buckets(form, *order, arithmetic_for(form, idle), 1 << 30, idle)
    tries = (buckets.advance(rng.randint(0, 500_000)) for _ in range(10))
    return next((count for count in tries if count is not None), None)


METHODS = {
    "search": by_search,
    "diagrams": by_diagrams,
    "lookahead": lambda form, rng: by_two_members(partial(Lookahead, form), form, rng, 20),
    "plain": lambda form, rng: (
        None if form.weights else by_two_members(partial(PlainTree, form), form, rng, 20)
    ),
    "list": lambda form, rng: by_two_members(partial(FewModels, form), form, rng, 20),
}


def is_right(count, truth):
    lower, upper = (count, count) if isinstance(count, int) else count.shown(0)[1:]
    return lower <= truth <= upper


def main(seconds):
    tuned.LEAST_GIVEN_STEPS, tuned.MOST_BLOCKED_MODELS, tuned.NARROWING_BITS = 0, 20, -100
    end, checked = time.monotonic() + seconds, Counter()
    for seed in itertools.count():
        formula = plain = random_formula(rng := random.Random(seed))
        if seed % 2:
            formula, plain = with_weights(formula, rng)
        if not (problem := without_xors(from_formula(plain))).support():
            continue
        truth, result = by_ganak(problem), fastmc.count(formula, engine="exact")
        wrong = ["engine"] * (not result.lower <= truth <= result.upper)
        form = from_formula(formula)
        form = simplify(form, idle) if seed % 3 else form
        form = Database(without_xors(form), idle).export()
        if seed % 5 < 2 and not form.solved:
            form = narrower(form, 10**6, idle)[0]
        for name, method in METHODS.items():
            if (count := 1 if form.solved else method(form, rng)) is not None:
                wrong += [name] * (not is_right(count * form.factor, truth))
                checked[name] += not form.solved
        if wrong:
            sys.exit(f"seed {seed}: wrong by {wrong}")
        checked["with models"] += truth > 0
        if time.monotonic() > end:
            print(f"{seed + 1} formulas agree: {dict(checked)}")
            return


if __name__ == "__main__":
    main(float(sys.argv[1]))
