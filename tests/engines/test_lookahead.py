"""Cube and conquer, against brute force and against the plain search."""

import random
from fractions import Fraction

import brute_force
import formulas
import pytest
from test_exact import clausal, harder_case, idle, search_of

import fastmc
from fastmc._engines.exact import lookahead
from fastmc._engines.exact.counter import arithmetic_for

pytestmark = pytest.mark.kernels


def count_of(problem, seed=0):
    """It is suspended at random."""
    rng = random.Random(seed)
    method = lookahead.Lookahead(problem, arithmetic_for(problem, idle), 1 << 26, idle)
    while (count := method.advance(rng.choice((1, 1000, 100_000)))) is None:
        assert 0 < method.fraction_left() <= 1
    return count * problem.factor


@pytest.mark.parametrize("new_case", [formulas.small_case, harder_case])
def test_it_agrees_with_brute_force(new_case):
    for seed in range(200):
        problem = clausal(case := new_case(seed), simplified=seed % 3 == 0)
        assert problem.solved or count_of(problem, seed) == brute_force.count(case), seed


def test_with_weights_it_keeps_its_stated_error():
    for seed in range(300):
        if (problem := clausal(case := formulas.weighted_case(seed))).weights:
            _, lower, upper = count_of(problem, seed).shown(0)
            truth = brute_force.weighted_count(case)
            assert Fraction(lower) <= truth <= Fraction(upper) <= Fraction(lower) * Fraction(1.0001)


@pytest.mark.parametrize("seed", range(8))
def test_with_many_refuted_leaves_it_agrees_with_the_search(seed):
    clauses = [*formulas.random_cnf(100, 390, seed), list(range(seed + 1, seed + 6))]
    problem = clausal({"clauses": clauses, "projection": range(1, 101 - 30 * (seed % 2))})
    assert count_of(problem) == search_of(problem).advance(10**12) * problem.factor


def test_it_answers_a_random_formula_at_its_threshold(monkeypatch):
    answers = []

    class Watched:
        def __init__(self, *arguments, kind=lookahead.Lookahead):
            self.method = kind(*arguments)

        def __getattr__(self, name):
            return getattr(self.method, name)

        def advance(self, steps):
            answers.append(self.method.advance(steps))
            return answers[-1]

    monkeypatch.setattr(lookahead, "Lookahead", Watched)
    clauses = formulas.random_cnf(200, 840, 1)
    assert fastmc.count(clauses, engine="exact", simplify=False).count == answers[-1]
