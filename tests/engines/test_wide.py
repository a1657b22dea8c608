"""The wide search, made to take over the smallest branches, against the solver that learns."""

import random
from collections import Counter

import formulas
import pytest

import fastmc
from fastmc import _tuning as tuned
from fastmc._engines.exact.plain_tree import PlainTree
from fastmc._engines.hashing.cells import CellCounter
from fastmc._engines.hashing.solvers import LEARNING, TREE, Solvers
from fastmc._model.problem import from_formula

pytestmark = pytest.mark.kernels


@pytest.fixture(autouse=True)
def always_wide(monkeypatch):
    values = {
        "LEAST_STEPS": 400,
        "START": 0,
        "MARGIN": 10**4,
        "CONTEST_GAP": 1,
        "ORDER_REACH": 9999,
    }
    for name, value in values.items():
        monkeypatch.setattr(tuned, f"WIDE_{name}", value)


def only(kind, problem):
    solvers = Solvers(problem, "native", leader=kind)
    solvers.choose = lambda *_: (kind, 3000)
    return solvers


def with_copies(clauses, size):
    """Of its 40 variables, up to so many, which take more than a word of columns."""
    return clauses + [[s * v, -s * (v - 40)] for v in range(41, size + 1) for s in (1, -1)]


def case(seed):
    """A problem, and a level whose cells have up to some hundred models."""
    rng = random.Random(seed)
    size = rng.choice((30, 50, 80))
    parts = [
        {"clauses": formulas.random_cnf(size, int(3.7 * size), seed)},
        {"clauses": formulas.random_cnf(size, 4 * size, seed), "projection": range(1, 21)},
        {"clauses": with_copies(formulas.random_cnf(40, 140, seed), rng.choice((80, 160)))},
        {
            "clauses": formulas.random_cnf(40, 110, seed),
            "xors": [rng.sample(range(1, 41), 7) for _ in range(6)],
            "projection": range(1, rng.choice((25, 41))),
        },
        {"clauses": formulas.random_cnf(140, 45, seed)},  # more than a word of rows
    ]
    formula = fastmc.Formula(**parts[seed % len(parts)])
    log2 = fastmc.count(formula, seed=1, jobs=1).log2
    return from_formula(formula), int(max(0, log2 - rng.choice((3, 7))))


@pytest.mark.parametrize(
    "settings",
    [{}, {"WIDE_OVERRUN": 10**6, "WIDE_SLACK": 9}, {"WIDE_PATIENCE": 1, "WIDEST_VECTORS": 0}],
    ids=["giving back", "to the end", "plain and impatient"],
)
def test_its_cells_are_right_when_it_is_paused_and_goes_deeper(settings, monkeypatch):
    work, models = Counter(), 0
    for seed in range(40):
        problem, level = case(seed)
        with monkeypatch.context() as patch:
            for name, value in settings.items():
                patch.setattr(tuned, name, value)
            solvers = only(TREE, problem)
            for number in range(2):
                counter = CellCounter(solvers, seed, number)
                counter.count(max(0, level - 2 * number), False, 2 + seed)
                cell = CellCounter(only(LEARNING, problem), seed, number).list_cell(level, 10**5)
                assert counter.list_cell(level, 10**5) == cell, seed
                models += len(cell)
        work += solvers.take_work()
    assert models > 3000 and work["wide passes"] > 10_000


def test_the_branches_that_it_gives_away_hold_the_rest_of_the_cell_once(monkeypatch):
    from_lanes = 0
    for seed in range(20):
        problem, level = case(seed)
        monkeypatch.setattr(tuned, "WIDE_OVERRUN", 10**6)
        solvers, found, waiting, gifts = only(TREE, problem), [], [()], 0
        while waiting:
            counter = CellCounter(solvers, seed, 0)
            counter.start(level, False, waiting.pop())
            while not counter.is_done(10**5):
                counter.take_turn(10**5, 3000)
                is_wide = solvers.take_work()["wide passes"] > 2
                while is_wide and gifts < 40 and (cube := counter.give_away(0)):
                    waiting.append(cube)
                    gifts += 1
            found += counter.inside_from(0)
        from_lanes += gifts == 40
        whole = CellCounter(only(LEARNING, problem), seed, 0).list_cell(level, 10**5)
        assert sorted(found) == whole, seed
    assert from_lanes > 8


def test_a_plain_tree_that_gives_branches_away_counts_each_model_once():
    for seed in range(12):
        shown = range(1, 51 - 25 * (seed % 2))
        problem = from_formula(fastmc.Formula(formulas.random_cnf(50, 180, seed), projection=shown))
        tree, waiting, gifts = PlainTree(problem, None, 0, lambda: None), [[]], 0
        while waiting:
            tree.add_cube(waiting.pop())
            while tree.advance(5000) is None:
                if gifts < 20 and (cube := tree.give_away()):
                    waiting, gifts = [*waiting, cube], gifts + 1
        assert tree.models == CellCounter(only(LEARNING, problem), 1, 0).count(0, False, 10**7)


def test_every_instruction_set_does_the_same_work(monkeypatch):
    def work(is_widest):
        monkeypatch.setattr(tuned, "WIDEST_VECTORS", is_widest)
        solvers = only(TREE, from_formula(fastmc.Formula(formulas.random_cnf(70, 220))))
        return CellCounter(solvers, 1, 0).count(18, False, 10**5), solvers.take_work()

    assert work(0) == work(1) and work(1)[1]["wide passes"] > 100
