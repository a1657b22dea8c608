"""The clause-learning solver alone: random sequences of calls, each checked by brute force."""

import itertools
import random
from array import array
from collections import Counter

import brute_force
import formulas
import pytest

import fastmc
from fastmc import _tuning as tuned
from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._engines.exact.few_models import FewModels
from fastmc._model.problem import from_formula
from fastmc._sat.cdcl import Cdcl

pytestmark = pytest.mark.kernels

UNSATISFIABLE, SATISFIABLE, UNDECIDED = range(3)


def solver_of(num_vars, clauses):
    return Cdcl(num_vars, array("i", [x for c in clauses for x in (*c, 0)]), lambda: None)


def agreeing(models, literals):
    """The literals are coded: 2v is variable v, and 2v + 1 its negation."""
    return {m for m in models if all(m >> (x >> 1) - 1 & 1 != x & 1 for x in literals)}


def run_calls(seed, seen):
    rng = random.Random(seed)
    size = rng.randint(4, 14)
    lengths = rng.choices((1, 2, 3, 4, 6), (0.1, 2, 14, 8, 2), k=int(size * rng.uniform(2, 6)))
    clauses = [formulas.literals(rng, size, length) for length in lengths]
    solver, models = solver_of(size, clauses), brute_force.models(size, clauses)
    solver.finds_culprits, decided = True, []
    for _ in range(40):
        left, literal = agreeing(models, decided), rng.randrange(2, 2 * size + 2)
        if solver.refuted:
            assert not models
            return
        if solver.value_of(literal):
            assert not agreeing(left, [literal ^ (solver.value_of(literal) > 0)])
        elif (call := rng.random()) < 0.45:
            if solver.decide(literal):
                decided.append(literal)
            else:
                assert not agreeing(left, [literal])
                solver.learn_from_conflict()
                solver.backtrack(len(decided))
                seen["conflict"] += 1
        elif call < 0.5 and not decided:
            solver.add_unit(literal)
            models = agreeing(models, [literal])
        elif call < 0.85:
            verdict, found = solver.solve_all(rng.choice((0, 50, 10**9)))
            seen[verdict] += 1
            if verdict == SATISFIABLE:
                assert len(agreeing(left, found)) == 1
            elif verdict == UNSATISFIABLE:
                assert not agreeing(models, [x for x in decided if x >> 1 in found])
        else:
            del decided[rng.randint(0, len(decided)) :]
            solver.backtrack(len(decided))
            solver.tidy()


def test_random_calls_agree_with_brute_force():
    seen = Counter()
    for seed in range(1500):
        run_calls(seed, seen)
    assert min(seen[kind] for kind in ("conflict", SATISFIABLE, UNSATISFIABLE, UNDECIDED)) > 30


@pytest.mark.parametrize("seed", range(6))
def test_long_searches_agree_with_another_solver(seed):
    from pysat.solvers import Minisat22

    clauses = formulas.random_cnf(190, 805, seed)
    solver = solver_of(190, clauses)
    while (outcome := solver.solve_all(300_000))[0] == UNDECIDED:
        pass
    with Minisat22(bootstrap_with=clauses) as other:
        assert outcome[0] == other.solve()
    true = {-(x >> 1) if x & 1 else x >> 1 for x in outcome[1]}
    assert outcome[0] == UNSATISFIABLE or all(true.intersection(clause) for clause in clauses)
    work = solver.take_work()
    assert 0 < work["conflicts"] < work["propagations"] < work["steps"]
    assert not any(solver.take_work().values())


def test_both_of_the_tallys_kernels_make_the_same_search(monkeypatch):
    def search(**settings):
        for name, value in settings.items():
            monkeypatch.setattr(tuned, name, value)
        solver = solver_of(190, formulas.random_cnf(190, 805, 3))
        return solver.solve_all(10**10), solver.take_work()

    assert search(WIDEST_VECTORS=1) == search(WIDEST_VECTORS=0) != search(TALLY_VARIABLES=0)


@pytest.mark.parametrize(("size", "known"), [(6, 4), (7, 40), (8, 92), (9, 352)])
def test_clauses_shortened_by_binary_reasons_lose_no_queens(size, known):
    squares = dict(enumerate(itertools.product(range(size), repeat=2), 1))
    clauses = [[v for v in squares if squares[v][0] == row] for row in range(size)]
    for (v, (a, b)), (w, (c, d)) in itertools.combinations(squares.items(), 2):
        clauses += [[-v, -w]] * (a == c or b == d or abs(a - c) == abs(b - d))
    form = from_formula(fastmc.Formula(clauses))
    assert FewModels(form, Arithmetic(), 0, lambda: None).advance(10**10) == known
