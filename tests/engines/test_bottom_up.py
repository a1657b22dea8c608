"""Diagrams, sweeps, their orders and listing, against brute force and known counts."""

import random
from array import array
from fractions import Fraction
from pathlib import Path

import brute_force
import families
import formulas
import pytest
from test_exact import clausal, harder_case, idle

import fastmc
from fastmc import _tuning as tuned
from fastmc._engines.exact.arithmetic import Arithmetic
from fastmc._engines.exact.buckets import Buckets
from fastmc._engines.exact.counter import arithmetic_for
from fastmc._engines.exact.decomposition import Decomposition
from fastmc._engines.exact.listing import Listing
from fastmc._engines.exact.orders import frontier_order
from fastmc._engines.exact.sweep import Sweep
from fastmc._engines.hashing.trial import Trial
from fastmc._model.problem import HIDDEN
from fastmc._simplify.database import Database
from fastmc._simplify.gates import circuit_order

AMPLE = 10**12


def orders_of(problem, seed):
    size = problem.num_vars
    yield array("i", random.Random(seed).sample(range(1, size + 1), size))
    yield Decomposition(size, problem.clauses, seed % 6, AMPLE, idle).elimination()[0]
    yield frontier_order(problem, seed % tuned.FRONTIER_VARIANTS, size, 1e12, idle)[0][0]


def buckets_of(problem, order, most_bytes=1 << 30):
    widths, arithmetic = array("i", [1]) * len(order), arithmetic_for(problem, idle)
    return Buckets(problem, order, widths, arithmetic, most_bytes, idle)


@pytest.fixture(params=[0, tuned.FILTERED_NODES])
def filtering(request, monkeypatch):
    """At 0, even the smallest bucket takes later clauses, and sums over a run of variables."""
    monkeypatch.setattr(tuned, "FILTERED_NODES", request.param)


@pytest.mark.kernels
@pytest.mark.parametrize("new_case", [formulas.small_case, harder_case])
def test_diagrams_in_any_order_agree_with_brute_force(new_case, filtering):
    for seed in range(600 if new_case is formulas.small_case else 100):
        case = new_case(seed)
        problem, truth = clausal(case, simplified=seed % 3 == 0), brute_force.count(case)
        for order in () if problem.solved else orders_of(problem, seed):
            assert buckets_of(problem, order).advance(AMPLE) * problem.factor == truth, seed


@pytest.mark.kernels
def test_weighted_diagrams_keep_their_stated_error(filtering):
    for seed in range(400):
        case = formulas.weighted_case(seed)
        problem, truth = clausal(case, simplified=seed % 2), brute_force.weighted_count(case)
        for order in orders_of(problem, seed) if problem.weights else ():
            _, lower, upper = (buckets_of(problem, order).advance(AMPLE) * problem.factor).shown(0)
            assert Fraction(lower) <= truth <= Fraction(upper) <= Fraction(lower) * Fraction(1.0001)


@pytest.mark.kernels
@pytest.mark.parametrize("shown", [None, range(1, 46, 2)])
def test_diagrams_that_run_out_of_steps_go_on_later(shown):
    case = {"clauses": formulas.random_cnf(45, 70), "projection": shown}
    problem, refusals = clausal(case), 0
    buckets = buckets_of(problem, [*orders_of(problem, 0)][1])
    while (count := buckets.advance(60_000)) is None:
        refusals += 1
    assert refusals > 3
    assert count * problem.factor == fastmc.count(fastmc.Formula(**case), engine="exact").count


@pytest.mark.kernels
def test_diagrams_keep_to_their_memory():
    problem = clausal({"clauses": formulas.random_cnf(200, 300)})
    with pytest.raises(MemoryError):
        buckets_of(problem, [*orders_of(problem, 0)][1], 1 << 20).advance(AMPLE)


@pytest.mark.kernels
def test_a_sweep_in_any_order_agrees_with_brute_force():
    swept = 0
    for seed in range(300):
        case = {**formulas.small_case(seed), "projection": None}
        if (problem := clausal(case)).solved or HIDDEN in problem.roles[1:]:
            continue
        for order in orders_of(problem, seed):
            count = Sweep(problem.clauses, order, Arithmetic(), 1 << 30, idle).advance(AMPLE)
            assert count * problem.factor == brute_force.count(case), seed
            swept += 1
    assert swept > 300


@pytest.mark.kernels
def test_a_long_formula_is_cut_into_stretches():
    clauses, truth = formulas.no_adjacent_zeros(30_000)
    problem = clausal({"clauses": clauses})
    order, _, has_cuts = frontier_order(problem, 0, 5, 1e12, idle)[0]
    assert has_cuts and sorted(order) == [*range(1, 30_001)] != list(order)
    assert buckets_of(problem, order).advance(AMPLE) == truth


@pytest.mark.kernels
def test_trying_every_input_agrees_with_brute_force():
    def listed(problem):
        order = circuit_order(Database(problem, idle))
        listing = Listing(problem, *order, arithmetic_for(problem, idle), 1 << 30, idle)
        while (count := listing.advance(0)) is None:
            pass
        gates.append(len(order[1]))
        return count * problem.factor

    gates = []
    for seed in range(400):
        case = harder_case(seed) if seed % 8 == 1 else formulas.small_case(seed)
        if not (problem := clausal(case)).solved:
            assert listed(problem) == brute_force.count(case), seed
        if (problem := clausal(case := formulas.weighted_case(seed))).weights:
            _, lower, upper = listed(problem).shown(0)
            assert Fraction(lower) <= brute_force.weighted_count(case) <= Fraction(upper), seed
    assert sum(map(bool, gates)) > 200


def test_the_outputs_of_a_small_circuit_are_sampled_exactly():
    path = Path(__file__).parents[2] / "examples/products.cnf"
    assert fastmc.count(path, engine="exact").count == 17_578
    bits = [17, 33, 75, 120, 165, 210, 255, 300, 306, 311, 316, 321, 326, 331, 336, 335]
    rows = fastmc.sample(path, 20_000, engine="exact")
    values = {
        sum(1 << bits.index(v) for v, x in zip(sorted(bits), row, strict=True) if x) for row in rows
    }
    assert len(values) > 11_500 and values <= {a * b for a in range(256) for b in range(256)}


def test_a_long_strips_reliability_takes_linear_work():
    def steps_for(length):
        problem = clausal(families.reliability(4, length)[0], simplified=True)
        order, widths, _ = frontier_order(problem, 2, 100, 1e12, idle)[0]
        buckets = Buckets(problem, order, widths, arithmetic_for(problem, idle), 1 << 30, idle)
        assert buckets.advance(AMPLE)
        return buckets.steps

    assert steps_for(300) < 15 * steps_for(30)


def test_a_long_grid_is_swept_before_hashing_starts(monkeypatch):
    monkeypatch.setattr(Trial, "advance", lambda *_: pytest.fail("hashing had a turn"))
    case, truth = families.grid(10, 500)
    assert fastmc.count(fastmc.Formula(**case)).count == truth


def test_a_tight_cardinality_constraint_is_counted_exactly():
    case, truth = families.at_most_sequential(10, 60)
    result = fastmc.count(fastmc.Formula(**case))
    assert (result.count, result.exact) == (truth, True)
