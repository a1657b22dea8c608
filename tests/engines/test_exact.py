"""The exact engine's kernels against brute force, and the engine against known counts."""

import random
from array import array
from fractions import Fraction

import brute_force
import families
import formulas
import pytest
from commands import run_json

import fastmc
from fastmc import _tuning as tuned
from fastmc._engines.exact import form
from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._engines.exact.counter import arithmetic_for
from fastmc._engines.exact.decomposition import Decomposition
from fastmc._engines.exact.search import Search
from fastmc._model.problem import from_formula
from fastmc._simplify.database import Database
from fastmc._simplify.parity import without_xors
from fastmc._simplify.pipeline import simplify


def idle():
    pass


def clausal(case, simplified=False):
    problem = from_formula(fastmc.Formula(**case))
    problem = simplify(problem, idle) if simplified else problem
    return Database(without_xors(problem), idle).export()


def search_of(problem, cache_bytes=1 << 30, variant=0):
    tree = Decomposition(problem.num_vars, problem.clauses, variant, 10**8, idle)
    return Search(*form.arranged(problem, tree), Arithmetic(), cache_bytes, idle)


def harder_case(seed):
    """Loosely joined blocks near their threshold: conflicts, learning and components together."""
    rng = random.Random(seed)
    size, clauses = rng.randint(14, 17), []
    for _ in range(rng.randint(2 * size, 4 * size)):
        block = rng.choice((range(1, size // 2 + 2), range(size // 2 - 1, size + 1)))
        clauses.append([rng.choice((v, -v)) for v in rng.sample(block, 3)])
    shown = rng.sample(range(1, size + 1), rng.randint(1, size)) if seed % 2 else None
    xors = [formulas.literals(rng, size, 5) for _ in range(seed % 5 // 3)]
    return {"clauses": clauses, "xors": xors, "projection": shown, "num_vars": size}


@pytest.mark.parametrize("cache_bytes", [200, 1 << 30])
@pytest.mark.parametrize("new_case", [formulas.small_case, harder_case])
@pytest.mark.kernels
def test_a_search_suspended_at_random_agrees_with_brute_force(new_case, cache_bytes):
    suspensions = evictions = 0
    for seed in range(400 if new_case is formulas.small_case else 120):
        case, rng = new_case(seed), random.Random(seed)
        problem, truth = clausal(case, simplified=seed % 3 == 0), brute_force.count(case)
        if problem.solved:
            continue
        search = search_of(problem, cache_bytes, seed % 6)
        while (count := search.advance(rng.randint(0, 300))) is None:
            assert search.lower_bound() * problem.factor <= truth, seed
            suspensions += 1
        assert count * problem.factor == truth, seed
        evictions += search.cache.evictions
    assert suspensions > 200
    assert (evictions > 50) == (cache_bytes == 200)


@pytest.mark.parametrize("seed", [0, 1, 3, 5])
@pytest.mark.kernels
def test_with_thousands_of_conflicts_the_search_agrees_with_ganak(seed):
    import pyganak
    from pysat.solvers import Minisat22

    clauses = formulas.random_cnf(150, 630, seed)
    ganak = pyganak.Counter()
    ganak.add_clauses(clauses)
    # Ganak takes seconds to refute a formula of this size.
    truth = ganak.count() if Minisat22(bootstrap_with=clauses).solve() else 0
    problem = clausal({"clauses": clauses})
    assert search_of(problem, 20_000).advance(10**12) * problem.factor == truth


def circuit_case(seed):
    """Gates that a branch may leave unread, of which some are shown and some have weights."""
    rng, clauses = random.Random(seed), []
    for output in range(6, 15):
        inputs = formulas.literals(rng, output - 1, 3)
        clauses += formulas.gate(rng.choice(("and", "xor", "ite")), output, *inputs)
    clauses += [formulas.literals(rng, 14, 3) for _ in range(3)]
    shown = {*range(1 + seed % 3, 6), *rng.sample(range(6, 15), 2)}
    return {"clauses": clauses, "xors": [], "projection": sorted(shown), "num_vars": 14}


@pytest.mark.kernels
def test_dropping_blocked_variables_keeps_the_count():
    dropped = 0
    for seed in range(300):
        problem = clausal(case := circuit_case(seed), simplified=seed % 2)
        if not problem.solved:
            search = search_of(problem, variant=seed % 6)
            assert search.advance(10**9) * problem.factor == brute_force.count(case), seed
            dropped += search.take_work().get("blocked variables", 0)
    assert dropped > 1000


@pytest.mark.kernels
def test_a_gate_with_weights_is_never_dropped():
    for seed in range(100):
        case = circuit_case(seed)
        case["weights"] = {
            x: "0.3" if x > 0 else "2" for v in case["projection"][-3:] for x in (v, -v)
        }
        if (problem := clausal(case, simplified=True)).weights:
            tree = Decomposition(problem.num_vars, problem.clauses, 0, 10**8, idle)
            arranged, ranks = form.arranged(problem, tree)
            search = Search(arranged, ranks, arithmetic_for(arranged, idle), 1 << 20, idle)
            _, lower, upper = (search.advance(10**9) * problem.factor).shown(0)
            assert Fraction(lower) <= brute_force.weighted_count(case) <= Fraction(upper), seed


@pytest.mark.kernels
def test_an_xor_that_simplification_leaves_as_a_unit_binds_the_sweep(monkeypatch):
    monkeypatch.setattr(tuned, "SEARCH_FIRST_VARIABLES", 0)
    for seed in range(600):
        case = formulas.small_case(seed)
        found = fastmc.count(fastmc.Formula(**case), engine="exact", simplify=seed % 2).count
        assert found == brute_force.count(case), seed


@pytest.mark.kernels
def test_splitting_long_clauses_keeps_the_count(monkeypatch):
    monkeypatch.setattr(tuned, "LONGEST_CLAUSE", 3)
    monkeypatch.setattr(tuned, "FAN_IN", 2)
    grown = 0
    for seed in range(150):
        case = {**formulas.small_case(seed, 9), "xors": []}
        problem = form.without_long_clauses(clausal(case), idle)
        assert brute_force.problem_count(problem) == brute_force.count(case), seed
        grown += max(problem.origin) > case["num_vars"]
    assert grown > 10


@pytest.mark.parametrize(
    ("family", "sizes"),
    [
        (families.long_clause, [3000]),
        (families.grid, [1, 5000]),
        (families.grid, [9, 40]),
        (families.permutations, [9]),
        (families.at_most_sequential, [4, 14]),
        (families.at_most_totalizer, [4, 14]),
        (families.at_most_adders, [4, 14]),
        (families.product_bit, [6]),
    ],
)
def test_families_with_known_counts(family, sizes):
    case, truth = family(*sizes)
    result = fastmc.count(fastmc.Formula(**case), engine="exact")
    assert (result.count, result.exact) == (truth, True)


def test_the_search_has_no_depth_limit():
    clauses, truth = formulas.no_adjacent_zeros(4000)
    problem = clausal({"clauses": clauses})
    ranks = array("f", range(40_010, 0, -10))
    assert Search(problem, ranks, Arithmetic(), 1 << 30, idle).advance(10**12) == truth


def test_a_timeout_gives_a_proven_lower_bound():
    with pytest.raises(fastmc.TimeLimitError) as caught:
        fastmc.count(formulas.random_cnf(200, 300), engine="exact", timeout=1)
    assert 2**30 < caught.value.progress.at_least < 2**150


def test_a_search_that_fills_its_cache_goes_on(cnf):
    options = ("--engine", "exact", "--memory", 45, "--timeout", 4, "-j", 1)
    assert run_json(cnf(formulas.random_cnf(200, 300)), *options)["status"] == "timeout"
