"""The Monte Carlo engine: its kernels against plain twins, its stopping rule, its relaxation."""

import random
from array import array
from collections import Counter
from fractions import Fraction

import brute_force
import formulas
import pytest
import twins
from pycryptosat import Solver
from scipy.stats import chisquare, gamma

import fastmc
from fastmc import _tuning as tuned
from fastmc._core import random_words
from fastmc._engines.exact.relaxation import relax
from fastmc._engines.montecarlo import lanes
from fastmc._engines.montecarlo.coins import with_weights_in_support
from fastmc._engines.montecarlo.drawer import Drawer
from fastmc._engines.montecarlo.lanes import INSTRUCTION_SETS, SEED_BLOCKS
from fastmc._engines.montecarlo.pilot import Pilot, draw_within
from fastmc._engines.montecarlo.program import Program
from fastmc._engines.montecarlo.stopping import fewest_hits, numerator
from fastmc._model.problem import from_formula
from fastmc._simplify.database import Database
from fastmc._simplify.gates import choose_support
from fastmc._simplify.parity import without_xors

pytestmark = pytest.mark.kernels


def idle():
    pass


def problem_of(case):
    database = Database(without_xors(from_formula(fastmc.Formula(**case))), idle)
    choose_support(database)
    return with_weights_in_support(database.export())


def assignments_in(rows, variables):
    columns = [int.from_bytes(rows[64 * v :][:64], "little") for v in variables]
    return [sum((c >> lane & 1) << i for i, c in enumerate(columns)) for lane in range(512)]


@pytest.mark.parametrize("instruction_set", INSTRUCTION_SETS)
def test_the_kernels_agree_with_their_twin_in_every_lane(instruction_set):
    hits = misses = 0
    for seed in range(120):
        case = formulas.weighted_case(seed, formulas.PLAIN_WEIGHTS, 8)
        problem = problem_of(case if seed % 3 == 0 else formulas.small_case(seed, 10))
        if problem.solved or problem.num_vars > 14:
            continue
        program, words = Program(problem, idle), random_words(seed, 0, 0, SEED_BLOCKS)
        drawer = Drawer(program, None, idle, instruction_set)
        drawer.seed(words)
        found, flips = drawer.hits(500), twins.coin_flips(words, program.coins)
        models = brute_force.problem_models(program.problem)
        for lane in range(512):
            drawn = sum(values[lane] << variable - 1 for variable, values in flips.items())
            assert found >> lane & 1 == (lane < 500 and drawn in models), seed
        hits, misses = hits + found.bit_count(), misses + 500 - found.bit_count()
    assert min(hits, misses) > 5000


def program_with_tight_first_clauses(shown):
    rng = random.Random(shown)
    clauses = [formulas.literals(rng, 5 + i // 12, 5) for i in range(120)]
    clauses += [formulas.literals(rng, 15, 9) for _ in range(900)]
    return Program(problem_of({"clauses": clauses, "projection": range(1, shown + 1)}), idle)


@pytest.mark.parametrize("shown", [12, 13, 15])
def test_draws_that_wait_for_a_full_batch_keep_their_places_and_save_steps(shown):
    program = program_with_tight_first_clauses(shown)
    draws, words = 40 * 512 - 7, random_words(1, 0, 0, SEED_BLOCKS)
    staged = Drawer(program, None, idle)
    program.stages = program.stages[-2:]  # With one stage, no draw waits.
    whole = Drawer(program, None, idle)
    flips = twins.coin_flips(words, program.coins, 40)
    models = brute_force.problem_models(program.problem)
    drawn = [sum(values[i] << v - 1 for v, values in flips.items()) for i in range(draws)]
    expected = sum((each in models) << i for i, each in enumerate(drawn))
    for each in (staged, whole):
        each.seed(words)
        assert each.hits(draws) == expected
    assert expected.bit_count() > 20 and 1.5 * staged.steps < whole.steps


def test_the_solver_settles_draws_as_cryptominisat_does_once_it_has_a_tally():
    rng = random.Random(3)
    clauses = [formulas.literals(rng, 90, 3 + i % 4) for i in range(600)]
    program = Program(problem_of({"clauses": clauses, "projection": range(1, 13)}), idle)
    drawer, words = Drawer(program, None, idle), random_words(1, 0, 0, SEED_BLOCKS)
    drawer.seed(words)
    found, flips = drawer.hits(2048), twins.coin_flips(words, program.coins, 4)
    solver = Solver()
    solver.add_clauses(program.problem.clauses)
    for draw in range(2048):
        drawn = [v if values[draw] else -v for v, values in flips.items()]
        assert found >> draw & 1 == solver.solve(drawn)[0]
    assert 100 < found.bit_count() < 1900 and drawer.steps > 10_000_000


@pytest.mark.parametrize("patience", [1, 5, 300])
def test_a_wide_search_changes_no_draws_verdict(patience, monkeypatch):
    def hits_and_steps(**settings):
        with monkeypatch.context() as patch:
            for name, value in settings.items():
                patch.setattr(tuned, name, value)
            drawer = Drawer(program, None, idle)
            drawer.seed(random_words(seed, 0, 0, SEED_BLOCKS))
            return [drawer.hits(draws) for draws in (300, 6000)], drawer.steps

    monkeypatch.setattr(tuned, "WIDE_DRAW_PATIENCE", patience)
    hits, saved = 0, 0
    for seed in range(8):
        case = {"clauses": formulas.random_cnf(60, 235, seed), "projection": range(1, 8 + seed)}
        program = Program(problem_of(case), idle)
        plain, plain_steps = hits_and_steps(WIDE_FEWEST_DRAWS=10**6)
        wide, wide_steps = hits_and_steps(WIDE_DRAWS_WARM_UP=0, WIDE_CONTEST_GAP=0)
        assert wide == plain and wide_steps != plain_steps, seed
        hits, saved = hits + plain[1].bit_count(), saved + plain_steps - wide_steps
    assert hits > 200 and (saved > 0 or patience < 300)


def test_hits_that_have_waited_are_uniform_samples():
    program, seen = program_with_tight_first_clauses(12), Counter()
    drawer, support = Drawer(program, None, idle), program.problem.support()
    drawer.seed(random_words(1, 0, 0, SEED_BLOCKS))
    for _ in range(30):
        rows = bytearray(64 * (len(support) + 1))
        drawer.copy_hits(rows, array("i", range(len(support) + 1)), 100, 30_000)
        seen.update(assignments_in(rows, support)[:100])
    assert set(seen) == brute_force.problem_models(program.problem)
    assert chisquare(list(seen.values())).pvalue > 1e-3


@pytest.mark.parametrize("epsilon", [0.02, 0.2, 0.8, 13])
@pytest.mark.parametrize("delta", [0.9, 0.2, 1e-3, 1e-30])
def test_the_stopping_rule_meets_delta_with_little_to_spare(epsilon, delta):
    def failure(hits, c):
        return gamma.cdf(c / (1 + epsilon), hits) + gamma.sf(c * (1 + epsilon), hits)

    hits = fewest_hits(epsilon, delta)
    assert failure(hits, numerator(hits, epsilon, delta)) <= delta
    fewer = int(0.9 * hits) - 1
    assert fewer < 1 or failure(fewer, fewer) > delta


@pytest.mark.parametrize("window", [3, 5, 30])
def test_a_relaxation_has_every_model_and_is_drawn_from_uniformly(window):
    looser = 0
    for seed in range(12):
        problem = problem_of({"clauses": formulas.random_cnf(8, 14, seed)})
        (count, circuit), _ = relax(problem, window, 10**8, idle)
        seen = Counter()
        for batch in range(20):
            rows = bytearray(64 * len(problem.roles))
            circuit.draw(random_words(seed, 0, batch, 1), rows, 512)
            seen.update(assignments_in(rows, problem.support()))
        models, mean = brute_force.problem_models(problem), seen.total() / count
        assert len(seen) == count and models <= set(seen), seed
        assert max(abs(times - mean) for times in seen.values()) < 5 * mean**0.5
        looser += count > len(models)
    assert looser or window == 30


def test_a_tie_with_a_rounded_threshold_is_settled_by_the_exact_fraction():
    (count, circuit), _ = relax(problem_of({"clauses": [[1, 2]]}), 5, 10**6, idle)
    root, share = len(circuit.nodes) // 16 - 1, Fraction(2**64, count)
    words = (memoryview(random_words(1, 0, i, 1)).cast("Q").tolist() for i in range(3000))
    wins = sum(circuit.wins_tie(root, int(share), each) for each in words)
    assert wins / 3000 == pytest.approx(share % 1, abs=0.03)
    assert circuit.wins_tie(root, int(share) - 1, [1] * 4)
    assert not circuit.wins_tie(root, int(share) + 1, [1] * 4)


def test_one_seed_gives_one_count_on_any_number_of_cores(monkeypatch):
    monkeypatch.setattr(tuned, "POOL_AFTER_SECONDS", 0)
    clauses = formulas.random_cnf(150, 120)
    results = [fastmc.count(clauses, engine="montecarlo", epsilon=0.1, jobs=j) for j in (1, 3)]
    assert results[0].count == results[1].count
    assert results[0].answered_by == "montecarlo"


def test_a_pilot_stops_close_to_the_hits_that_it_wants():
    for seed in range(8):
        case = {"clauses": formulas.random_cnf(60, 170, seed), "projection": range(1, 9)}
        drawer = Drawer(Program(problem_of(case), idle), None, idle)
        drawer.seed(random_words(seed, 0, 0, SEED_BLOCKS))
        assert 0 <= draw_within(drawer, 10**9, 10)[1] - 10 < 10, seed


def test_the_pilots_drawer_finds_the_hits_that_a_new_one_does_in_fewer_steps():
    case = {"clauses": formulas.random_cnf(90, 350), "projection": range(1, 9)}
    pilot = Pilot(problem_of(case), idle)
    pilot.advance(10**8)
    drawers, outcomes = pilot.hand_over(), []
    for drawer in (drawers.take(idle), drawers.take(idle)):
        before = drawer.steps
        drawer.seed(random_words(1, 0, 0, SEED_BLOCKS))
        outcomes.append((drawer.hits(500), drawer.steps - before))
    (used_hits, used_steps), (new_hits, new_steps) = outcomes
    assert used_hits == new_hits > 0 and used_steps < new_steps


def test_a_count_too_small_to_round_is_made_exactly():
    result = fastmc.count(formulas.triples(2), engine="montecarlo")
    assert (result.count, result.exact) == (49, True)


def test_a_vector_kernel_that_disagrees_with_the_plain_one_is_not_used(monkeypatch):
    clauses, genuine, widest = formulas.random_cnf(60, 60), lanes.fingerprint, INSTRUCTION_SETS[-1]
    expected = fastmc.count(clauses, engine="montecarlo")
    assert lanes.checked_instruction_set() == widest and not expected.warnings
    monkeypatch.setattr(lanes, "fingerprint", lambda name: name == widest or genuine(name))
    lanes.checked_instruction_set.cache_clear()
    result = fastmc.count(clauses, engine="montecarlo")
    assert lanes.checked_instruction_set() == INSTRUCTION_SETS[-2]
    lanes.checked_instruction_set.cache_clear()
    assert result.count == expected.count and widest in result.warnings[0]
