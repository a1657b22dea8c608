"""What guides the search changes its steps, and never its count."""

import random
from collections import Counter

import brute_force
import formulas
import pytest

import fastmc
from fastmc import _tuning as tuned
from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._engines.exact.counter import PartCounter, arithmetic_for
from fastmc._engines.exact.decomposition import Decomposition
from fastmc._engines.exact.form import arranged
from fastmc._engines.exact.ranks import best_ranks
from fastmc._engines.exact.search import Search
from fastmc._model.loops import no_limit
from fastmc._model.problem import from_formula
from fastmc._simplify.database import Database


def random_case(num_vars, num_clauses, size, seed, shown=None):
    rng = random.Random(seed)
    clauses = [
        [rng.choice((v, -v)) for v in rng.sample(range(1, num_vars + 1), size)]
        for _ in range(num_clauses)
    ]
    projection = shown and rng.sample(range(1, num_vars + 1), shown)
    return {"clauses": clauses, "xors": [], "projection": projection, "num_vars": num_vars}


def problem_of(case):
    return Database(from_formula(fastmc.Formula(**case)), no_limit).export()


def with_ranks(case):
    """The form, its tree's ranks, and the chosen ones."""
    problem = problem_of(case)
    tree = Decomposition(problem.num_vars, problem.clauses, 0, 10**8, no_limit)
    form, of_tree = arranged(problem, tree)
    return form, of_tree, best_ranks(form, tree.width, of_tree, no_limit)


def searched(form, ranks):
    search = Search(form, ranks, Arithmetic(), 1 << 30, no_limit)
    return search.advance(10**10) * form.factor, search.steps


def test_the_guide_goes_by_width_and_tightness():
    _, of_tree, ranks = with_ranks({"clauses": formulas.no_adjacent_zeros(40)[0]})
    assert ranks is of_tree
    assert with_ranks(random_case(40, 120, 3, 0))[2] is None
    assert 0 < max(with_ranks(random_case(40, 55, 3, 0))[2]) < 1


@pytest.mark.kernels
def test_loose_formulas_agree_with_brute_force():
    for seed in range(60):
        case = random_case(13, 18, 4, seed, shown=9 if seed % 2 else None)
        form, of_tree, ranks = with_ranks(case)
        assert ranks is not of_tree
        assert searched(form, ranks)[0] == brute_force.count(case), seed


def test_a_loose_formula_takes_fewer_steps_than_along_its_tree():
    steps = Counter()
    for seed in range(4):
        form, of_tree, ranks = with_ranks(random_case(40, 55, 3, seed))
        (truth, along_tree), (count, chosen) = searched(form, of_tree), searched(form, ranks)
        assert count == truth
        steps.update(along_tree=along_tree, chosen=chosen)
    assert steps["chosen"] < 0.8 * steps["along_tree"]


def test_rare_conflicts_do_not_steer_the_search(monkeypatch):
    cases = [with_ranks(random_case(24, 48, 5, seed))[::2] for seed in range(3)]
    counts, steps = zip(*(searched(*case) for case in cases), strict=True)
    monkeypatch.setattr(tuned, "CHOICES_A_CONFLICT", 10**9)
    same_counts, steered = zip(*(searched(*case) for case in cases), strict=True)
    assert counts == same_counts
    assert sum(steps) < 0.8 * sum(steered)


def test_a_search_that_is_nearly_done_goes_before_the_diagrams(monkeypatch):
    monkeypatch.setattr(tuned, "LOOKAHEAD_START", 10**9)
    form, _, ranks = with_ranks(random_case(32, 90, 4, 0))
    truth, needed = searched(form, ranks)
    counter = PartCounter(form, arithmetic_for, 1 << 30, no_limit)
    while not counter.search or counter.search.fraction_done() < 0.6:
        assert counter.advance(needed // 20, Counter()) is None
    work = Counter()
    assert counter.advance(10 * needed, work) * form.factor == truth
    assert not work["nodes"]
