"""Each cell solver against brute force, and against the others on larger formulas."""

import math
import pickle
import random

import brute_force
import formulas
import pytest
import twins

import fastmc
from fastmc import _tuning as tuned
from fastmc._engines.hashing.cells import CellCounter
from fastmc._engines.hashing.solvers import CRYPTOMINISAT, LEARNING, TREE, Solvers
from fastmc._model.problem import from_formula
from fastmc._simplify.pipeline import simplify

pytestmark = pytest.mark.kernels


def only(kind, problem, turn=10**7):
    solvers = Solvers(problem, "auto", leader=kind)
    solvers.choose = lambda *_: (kind, turn)
    return solvers


@pytest.mark.parametrize("slack", [0, 8])
@pytest.mark.parametrize("kind", [LEARNING, TREE, CRYPTOMINISAT, "race"])
def test_queries_that_are_paused_and_dropped_agree_with_brute_force(kind, slack, monkeypatch):
    monkeypatch.setattr(tuned, "TABLEAU_SLACK", slack)
    monkeypatch.setattr(tuned, "MOST_TABLEAU_BITS", 3 * slack)
    full = 0
    for seed in range(60 if kind in (CRYPTOMINISAT, "race") else 200):
        rng = random.Random(seed)
        problem = from_formula(fastmc.Formula(**formulas.small_case(seed, 15)))
        problem = simplify(problem, lambda: None) if seed % 2 else problem
        if problem.solved:
            continue
        width, points = len(problem.support()), brute_force.problem_models(problem)
        solvers = only(kind, problem, 300) if kind != "race" else Solvers(problem, "auto")
        if kind == "race":
            solvers.choose = lambda *_, rng=rng: (rng.randrange(3), rng.choice((1, 500)))
        for number in range(3):
            counter = CellCounter(solvers, seed, number)
            for _ in range(4):
                level, limit = rng.randint(0, width // 2 + 2), rng.choice((1, 5, 70))
                sibling = level > 0 and rng.random() < 0.4
                rows = [twins.row(width, seed, number, i) for i in range(level)]
                rows = [(c, odd ^ (sibling and i == level - 1)) for i, (c, odd) in enumerate(rows)]
                cell = twins.satisfying(points, rows)
                counter.count_within(200, rng.randint(0, 3), False, 9)
                while (size := counter.count_within(300, level, sibling, limit)) is None:
                    pass
                assert size == min(len(cell), limit), seed
                full += 1 < size < limit
            assert set(counter.models_from(0)) <= points, seed
            assert len(set(counter.models_from(0))) == counter.models_seen, seed
    assert full > 50


@pytest.mark.parametrize("kind", [LEARNING, TREE, CRYPTOMINISAT, "race"])
def test_the_parts_that_a_search_gives_away_hold_the_rest_of_the_cell(kind):
    gifts = missed = 0
    for seed in range(25):
        rng = random.Random(seed)
        shown = range(1, rng.choice((20, 31)))
        problem = from_formula(fastmc.Formula(formulas.random_cnf(30, 90, seed), projection=shown))
        whole = CellCounter(only(CRYPTOMINISAT, problem), seed, 0).list_cell(4, 10**6)
        found, waiting = set(), [()]
        while waiting:
            solvers = only(kind, problem, 500) if kind != "race" else Solvers(problem, "auto")
            if kind == "race":
                solvers.choose = lambda *_, rng=rng: (rng.randrange(3), 500)
            counter = CellCounter(solvers, seed, 0)
            counter.start(
                4, False, cube := waiting.pop(), rng.sample(sorted(found), len(found) // 2)
            )
            while not counter.is_done(10**6):
                counter.take_turn(counter.size + 2, 500)
                solvers.leader = rng.randrange(3) if kind == "race" else kind
                free = sorted(set(problem.support()) - set(map(abs, counter.cube)))
                if len(counter.cube) < 4 and rng.random() < 0.2:
                    waiting += filter(None, [counter.give_away(rng.choice(free))])
            found.update(counter.inside_from(0))
            gifts, missed = gifts + bool(cube), missed + (not cube and len(found) < len(whole))
        assert sorted(found) == whole, seed
    assert gifts > 50 and missed > 10


@pytest.mark.parametrize("kind", [LEARNING, TREE])
def test_a_solver_that_starts_from_anothers_experience_lists_the_same_cells(kind, monkeypatch):
    monkeypatch.setattr(tuned, "MOST_TABLEAU_BITS", 300)
    models = 0
    for seed in range(24):
        clauses, xors = formulas.random_cnf(40, 140, seed), [range(v, 41, 5) for v in range(1, 4)]
        shown = range(1, 41 - 15 * (seed % 2))
        problem = from_formula(fastmc.Formula(clauses, xors=xors[: seed % 4], projection=shown))
        earlier = only(kind, problem)
        CellCounter(earlier, seed, 0).count(4, False, 3 + 50 * (seed % 3))
        later = Solvers(problem, "auto", leader=kind, experience=earlier.experience())
        later = pickle.loads(pickle.dumps(later))
        later.choose = earlier.choose
        assert later.steps == earlier.steps > 0
        for number, level in ((0, 2), (1, 4)):
            cell = CellCounter(only(CRYPTOMINISAT, problem), seed, number).list_cell(level, 10**6)
            assert CellCounter(later, seed, number).list_cell(level, 10**6) == cell, seed
            models += len(cell)
    assert models > 500


def test_the_race_goes_on_from_anothers_experience_with_the_wide_searches_promise():
    problem = from_formula(fastmc.Formula(formulas.random_cnf(110, 330)))
    earlier = only(TREE, problem)
    CellCounter(earlier, 1, 0).count_within(50_000_000, 36, False, 10**6)
    later = Solvers(problem, "auto", leader=LEARNING, experience=earlier.experience())
    assert later._speed_up() == earlier._speed_up() > 1


def test_others_follow_the_tree_search_until_a_rival_has_led_for_long():
    solvers = Solvers(from_formula(fastmc.Formula([[1, 2]])), "native", leader=TREE)
    solvers.record(TREE, 10, 10**9, 1)
    followed = []
    for _ in range(10):
        solvers.record(LEARNING, 10, 10**8, 1)
        followed.append(solvers.steady_leader)
        assert solvers.leader == LEARNING
    assert followed[:3] == [TREE] * 3 and followed[-3:] == [LEARNING] * 3
    solvers.record(TREE, 1000, 10**6, 1)
    assert solvers.steady_leader == TREE


def test_experience_shortens_a_refutation_that_another_solver_has_made():
    clauses = [[*clause, 121] for clause in formulas.random_cnf(120, 560)]
    problem = from_formula(fastmc.Formula(clauses, projection=[121]))
    earlier = only(LEARNING, problem)
    assert CellCounter(earlier, 1, 0).count(0, False, 9) == 1
    later = Solvers(problem, "auto", leader=LEARNING, experience=earlier.experience())
    assert CellCounter(later, 1, 0).count(0, False, 9) == 1
    assert 2 * later.take_work()["conflicts"] < earlier.take_work()["conflicts"]


@pytest.mark.parametrize(("kind", "finishes"), [(LEARNING, False), (CRYPTOMINISAT, True)])
def test_only_a_native_solver_has_its_turn_cut_short(kind, finishes):
    problem = from_formula(fastmc.Formula(formulas.random_cnf(56, 130)))
    counter = CellCounter(only(kind, problem, 10**12), 1, 0)
    counter.start(4, False)
    counter.take_turn(50, 1)
    assert counter.is_done(50) == finishes


LARGER = {
    "random": {"clauses": formulas.random_cnf(56, 130)},
    "projected": {"clauses": formulas.random_cnf(70, 200), "projection": range(1, 31)},
    "circuit": {"clauses": formulas.circuit(200, 700)},
    "xors": {
        "clauses": formulas.random_cnf(150, 25),
        "xors": [range(v, 151, 7) for v in range(1, 70, 2)],
    },
}


@pytest.mark.parametrize("name", LARGER)
def test_all_solvers_list_the_same_cells(name):
    problem = simplify(from_formula(fastmc.Formula(**LARGER[name])), lambda: None)
    level = max(
        0, round(fastmc.count(fastmc.Formula(**LARGER[name])).log2 - math.log2(problem.factor)) - 4
    )
    solvers = [only(kind, problem) for kind in (LEARNING, TREE, CRYPTOMINISAT)]
    for number in range(3):
        first, *others = (CellCounter(each, 5, number).list_cell(level, 500) for each in solvers)
        assert first and others == [first, first]


@pytest.mark.parametrize(
    "options", [{}, {"sparse": True}, {"method": "sequential"}, {"simplify": False}], ids=str
)
def test_the_solver_changes_no_count(options, monkeypatch):
    monkeypatch.setattr(tuned, "RACE_AFTER_SECONDS", 0)
    monkeypatch.setattr(tuned, "RACE_QUERY_SECONDS", 0)
    clauses, names = formulas.random_cnf(50, 100), ("auto", "native", "cryptominisat")
    results = [fastmc.count(clauses, engine="hashing", solver=name, **options) for name in names]
    assert len({result.count for result in results}) == 1 and not results[0].exact
    with pytest.raises(fastmc.OptionError, match="solver"):
        fastmc.count(clauses, solver="other")


@pytest.mark.parametrize("kind", [LEARNING, TREE])
@pytest.mark.parametrize("name", LARGER)
def test_a_search_that_goes_deeper_midway_misses_no_model(name, kind):
    formula = fastmc.Formula(**LARGER[name])
    problem = simplify(from_formula(formula), lambda: None)
    level = round(fastmc.count(formula).log2 - math.log2(problem.factor)) - 4
    solvers, afresh = only(kind, problem), only(LEARNING, problem)
    for number in range(6):
        counter = CellCounter(solvers, 5, number)
        for above in range(4, 0, -1):
            counter.count_within(3000 * 4**number, max(level - above, 0), False, 25)
        expected = CellCounter(afresh, 5, number).list_cell(level, 500)
        assert counter.list_cell(level, 500) == expected


@pytest.mark.parametrize("kind", [LEARNING, TREE])
def test_going_deeper_repeats_little_of_the_search(kind):
    problem = from_formula(fastmc.Formula(formulas.random_cnf(60, 150)))
    level, steps = round(fastmc.count(formulas.random_cnf(60, 150)).log2) - 6, []
    for goes_on in (True, False):
        counter = CellCounter(solvers := only(kind, problem), 1, 0)
        size = CellCounter(only(TREE, problem), 1, 0).count(level, False, 999)
        counter.count(level, False, size * 9 // 10)
        before = solvers.steps
        if not goes_on:
            counter.start(level + 1, False)
        counter.count(level + 1, False, 999)
        steps.append(solvers.steps - before)
    assert 1.3 * steps[0] < steps[1]


@pytest.mark.parametrize("kind", [LEARNING, TREE])
def test_an_interrupt_amid_many_models_loses_none_and_repeats_none(kind):
    formula = fastmc.Formula(formulas.random_cnf(40, 124))
    truth = fastmc.count(formula, engine="exact").count
    counter = CellCounter(solvers := only(kind, from_formula(formula)), 1, 0)

    def interrupt():
        if counter.models_seen > counter.size:
            raise KeyboardInterrupt

    solvers.checkpoint.target = interrupt
    with pytest.raises(KeyboardInterrupt):
        counter.count(0, False, truth + 1)
    assert 0 < counter.size == counter.models_seen < truth
    solvers.checkpoint.target = lambda: None
    assert counter.count(0, False, truth + 1) == counter.models_seen == truth


def test_the_tree_search_reckons_how_far_it_is_and_errs_low():
    problem, ratios = from_formula(fastmc.Formula(formulas.random_cnf(60, 150))), []
    for number in range(8):
        counter, shares = CellCounter(solvers := only(TREE, problem), 1, number), {}
        while counter.count_within(200_000, 22, False, 10**6) is None:
            shares[solvers.steps] = counter.searched
        ratios += [share * solvers.steps / steps for steps, share in shares.items()][2:]
    assert len(ratios) > 40 and min(ratios) > 0.2 and max(ratios) < 1.5


def test_the_tree_search_is_credited_with_models_that_a_rival_found_first():
    problem = from_formula(fastmc.Formula(formulas.random_cnf(20, 60)))
    solvers, successes = only(LEARNING, problem), []
    counter = CellCounter(solvers, 1, 0)
    assert counter.count(1, False, 10) == 10
    solvers.choose = lambda *_: (TREE, 10**9)
    solvers.record = lambda kind, number, *_: successes.append(number)
    size = counter.count(1, False, 10**6)
    assert successes == [size + 1]  # The end of the cell is one more.


@pytest.mark.parametrize(
    ("variables", "followed", "is_tried"),
    [(100, None, True), (1000, None, False), (100, LEARNING, False), (1000, TREE, True)],
)
def test_the_tree_search_gets_a_fair_try_if_small_or_followed(variables, followed, is_tried):
    problem = from_formula(fastmc.Formula([[v, v + 1] for v in range(1, variables)]))
    solvers, tree_steps = Solvers(problem, "native", leader=LEARNING), 0
    solvers.follow(followed)
    while solvers.steps < 4 * tuned.RACE_TREE_STEPS:
        kind, steps = solvers.choose(0, 0)
        solvers.record(kind, 1000 * (kind == LEARNING), steps, 0)
        tree_steps += steps * (kind == TREE)
    assert (tree_steps >= tuned.RACE_TREE_STEPS) == is_tried
