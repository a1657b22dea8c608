"""The oracle and the elimination that make a formula narrower, and the engine's use of them."""

import itertools
import random
from fractions import Fraction

import brute_force
import families
import formulas
import pytest
from test_exact import circuit_case, clausal, harder_case, idle

import fastmc
from fastmc import _tuning as tuned
from fastmc._engines.exact import narrowing
from fastmc._engines.exact.counter import PartCounter
from fastmc._simplify.database import Database
from fastmc._simplify.elimination import eliminate
from fastmc._simplify.oracle import delete_implied, shorten_clauses

pytestmark = pytest.mark.kernels


def clauses_of(problem):
    return [sorted(clause, key=abs) for clause in brute_force.clause_lists(problem.clauses)]


@pytest.mark.parametrize("step", [shorten_clauses, delete_implied])
def test_the_oracle_keeps_every_model(step):
    gained = 0
    for seed in range(60):
        problem = clausal({**harder_case(seed), "xors": []})
        after = step(problem, random.Random(seed).choice((3000, 10**8)), idle)[0]
        models = [brute_force.models(problem.num_vars, clauses_of(p)) for p in (problem, after)]
        assert models[0] == models[1], seed
        gained += problem.size - after.size
    assert gained > 500


def test_the_oracle_proves_what_propagation_cannot():
    implies_1 = [[1, a, b] for a, b in itertools.product((2, -2), (3, -3))]
    problem = clausal({"clauses": [*implies_1, [1, 4, 5]]})
    assert [1, 4, 5] not in clauses_of(delete_implied(problem, 10**6, idle)[0])
    assert [1] in clauses_of(shorten_clauses(problem, 10**6, idle)[0])


def test_of_two_clauses_that_imply_each_other_one_stays():
    problem = clausal({"clauses": [[1, 3], [2, 3], [1, -2], [-1, 2]]})
    assert len(clauses_of(delete_implied(problem, 10**6, idle)[0])) == 3


def treewidth(problem):
    edges = {(abs(a), abs(b)) for clause in clauses_of(problem) for a in clause for b in clause}
    nodes, best = frozenset(range(1, problem.num_vars + 1)), {frozenset(): 0}

    def degree(gone, node):
        reached, stack = {node}, [node]
        for each in stack:
            new = {other for other in nodes - reached if (each, other) in edges}
            reached |= new
            stack += new & gone
        return len(reached - gone) - 1

    for size in range(1, len(nodes) + 1):
        for gone in map(frozenset, itertools.combinations(nodes, size)):
            best[gone] = min(max(best[gone - {v}], degree(gone - {v}, v)) for v in gone)
    return best[nodes]


@pytest.mark.parametrize("may_widen", [False, True])
def test_only_the_usual_elimination_widens(may_widen):
    widened = shrunk = 0
    for seed in range(60):
        rng = random.Random(seed)
        clauses = [formulas.literals(rng, 8, 2) for _ in range(10)]
        problem = clausal({"clauses": clauses, "projection": range(3, 9)})
        eliminate(database := Database(problem, idle), 20, 20, 10**6, may_widen)
        after = database.export()
        widened += treewidth(after) > treewidth(problem)
        shrunk += after.num_vars < problem.num_vars
    assert shrunk > 30 and bool(widened) == may_widen


@pytest.fixture
def always_narrowing(monkeypatch):
    """Each part is narrowed once before its first turn, whatever that gains."""
    results = []

    def narrower(part, steps, checkpoint, original=narrowing.narrower):
        results.append(original(part, 10**7, checkpoint))
        return results[-1]

    def is_due(counter):
        return counter.narrow_at < float("inf") and not counter.part.xors

    monkeypatch.setattr(tuned, "NARROWING_BITS", -100)
    monkeypatch.setattr(narrowing, "narrower", narrower)
    monkeypatch.setattr(PartCounter, "is_due_for_narrowing", is_due)
    yield
    assert sum(found is not None for found, _ in results) > 30


def test_a_narrowed_count_agrees_with_brute_force(always_narrowing):
    for seed in range(150):
        case = formulas.weighted_case(seed, most_vars=13)
        result = fastmc.count(fastmc.Formula(**case), engine="exact", simplify=False)
        truth = brute_force.weighted_count(case)
        assert Fraction(result.lower) <= truth <= Fraction(result.upper), seed


def test_a_strip_that_diagrams_go_through_steadily_is_not_narrowed(monkeypatch):
    monkeypatch.setattr(narrowing, "narrower", lambda *_: pytest.fail("it was narrowed"))
    strip = fastmc.Formula(**families.reliability(6, 400)[0])
    assert fastmc.count(strip, engine="exact").exact


def test_narrowed_samples_are_all_the_models(always_narrowing):
    for seed in range(60):
        case = circuit_case(seed)
        models = brute_force.models(14, case["clauses"], (), case["projection"])
        if models:
            rows = fastmc.sample(fastmc.Formula(**case), 2000, engine="exact")
            assert {sum(int(x) << i for i, x in enumerate(row)) for row in rows} == models, seed
