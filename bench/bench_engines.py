"""The kernels of each engine, of the solver and of sampling."""

from array import array

import families
import formulas
import pytest

import fastmc
from fastmc import _tuning as tuned
from fastmc._core import random_words
from fastmc._engines.exact.buckets import Buckets
from fastmc._engines.exact.counter import arithmetic_for
from fastmc._engines.exact.decomposition import Decomposition
from fastmc._engines.exact.form import arranged
from fastmc._engines.exact.lookahead import Lookahead
from fastmc._engines.exact.relaxation import relax
from fastmc._engines.exact.search import Search
from fastmc._engines.exact.sweep import Sweep
from fastmc._engines.hashing.cells import CellCounter
from fastmc._engines.hashing.solvers import CRYPTOMINISAT, LEARNING, TREE, Solvers
from fastmc._engines.montecarlo.drawer import Drawer
from fastmc._engines.montecarlo.lanes import INSTRUCTION_SETS, SEED_BLOCKS
from fastmc._engines.montecarlo.program import Program
from fastmc._model.problem import from_formula
from fastmc._sat.cdcl import Cdcl
from fastmc._simplify.backbone import find_backbone
from fastmc._simplify.padoa import find_definitions
from fastmc._simplify.pipeline import simplify

AMPLE = 10**12


def idle():
    pass


def problem_of(clauses, **details):
    return simplify(from_formula(fastmc.Formula(clauses, **details)), idle)


@pytest.mark.parametrize("instruction_set", INSTRUCTION_SETS)
def test_a_million_draws(benchmark, instruction_set):
    problem = problem_of(**families.random_cnf(200, 5, 300)[0])
    drawer = Drawer(Program(problem, idle), None, idle, instruction_set)
    drawer.seed(random_words(1, 0, 0, SEED_BLOCKS))
    assert benchmark(drawer.hits, 10**6)


def test_draws_from_a_relaxation(benchmark):
    problem = problem_of(formulas.random_cnf(150, 200))
    (_, circuit), _ = relax(problem, 16, AMPLE, idle)
    rows = bytearray(64 * len(problem.roles))
    benchmark(circuit.draw, random_words(1, 0, 0, 1), rows, 512)
    assert any(rows)


def test_decomposition(benchmark):
    problem = problem_of(**families.grid(12, 100)[0])
    assert benchmark(Decomposition, problem.num_vars, problem.clauses, 0, AMPLE, idle).width < 40


@pytest.mark.parametrize("weights", [None, dict.fromkeys(range(1, 56), 0.3)], ids=["int", "float"])
def test_search(benchmark, weights):
    problem = problem_of(formulas.random_cnf(55, 110), weights=weights)
    form, ranks = arranged(
        problem, Decomposition(problem.num_vars, problem.clauses, 0, AMPLE, idle)
    )

    def search():
        return Search(form, ranks, arithmetic_for(form, idle), 1 << 30, idle).advance(AMPLE)

    assert benchmark.pedantic(search, rounds=3)


def test_lookahead(benchmark):
    form = problem_of(formulas.random_cnf(180, 760))

    def cube_and_conquer():
        return Lookahead(form, arithmetic_for(form, idle), 1 << 30, idle).advance(AMPLE)

    assert benchmark.pedantic(cube_and_conquer, rounds=3) is not None


@pytest.mark.parametrize("shown", [None, range(1, 61, 2)], ids=["all", "projected"])
def test_diagrams(benchmark, shown):
    form = problem_of(formulas.random_cnf(60, 100), projection=shown)
    order = Decomposition(form.num_vars, form.clauses, 0, AMPLE, idle).elimination()

    def eliminate():
        return Buckets(form, *order, arithmetic_for(form, idle), 1 << 30, idle).advance(AMPLE)

    assert benchmark.pedantic(eliminate, rounds=3)


def test_sweep(benchmark):
    problem = problem_of(**families.grid(12, 40)[0])
    order = array("i", range(1, problem.num_vars + 1))

    def sweep():
        return Sweep(problem.clauses, order, arithmetic_for(problem, idle), 1 << 30, idle).advance(
            AMPLE
        )

    assert benchmark(sweep)


def test_backbone(benchmark):
    problem = problem_of(formulas.circuit(200, 20_000))
    assert benchmark(find_backbone, problem, [], range(1, problem.num_vars + 1), AMPLE, idle)[0][0]


def test_padoa(benchmark):
    problem = problem_of(**families.permutations(12)[0])
    assert benchmark(find_definitions, problem, problem.support(), [], AMPLE, idle)[0]


@pytest.mark.parametrize("full", [False, True])
def test_sampling(benchmark, full):
    formula = fastmc.Formula(formulas.circuit(60, 1500), projection=range(1, 61))
    assert len(benchmark.pedantic(fastmc.sample, (formula, 10_000), {"full": full}, rounds=3))


CELLS = {"random": formulas.random_cnf(60, 130), "circuit": formulas.circuit(60, 1500)}


@pytest.mark.parametrize("kind", [LEARNING, TREE, CRYPTOMINISAT], ids=["learning", "tree", "cms"])
@pytest.mark.parametrize("name", CELLS)
def test_listing_a_cell(benchmark, name, kind):
    problem = problem_of(CELLS[name])
    level = round(fastmc.count(CELLS[name]).log2) - problem.factor.bit_length() - 4

    def cell():
        solvers = Solvers(problem, "auto", leader=kind)
        solvers.choose = lambda *_: (kind, AMPLE)
        return CellCounter(solvers, 1, 0).list_cell(level, AMPLE)

    assert benchmark.pedantic(cell, rounds=3)


@pytest.mark.parametrize(
    "setting", [("WIDEST_VECTORS", 1), ("WIDEST_VECTORS", 0), ("TALLY_VARIABLES", 0)],
    ids=["tally", "plain tally", "watches"],
)  # fmt: skip
def test_a_long_search_of_the_solver(benchmark, monkeypatch, setting):
    monkeypatch.setattr(tuned, *setting)
    problem = problem_of(formulas.random_cnf(200, 900))
    solver = Cdcl(problem.num_vars, problem.clauses, idle)
    assert benchmark.pedantic(solver.solve_all, (AMPLE,))[0] == 0


WIDTHS = {"wide": ("WIDEST_VECTORS", 1), "plain wide": ("WIDEST_VECTORS", 0),
          "one at a time": ("WIDE_MOST_LITERALS", 0)}  # fmt: skip


@pytest.mark.parametrize("width", WIDTHS)
def test_a_long_cell_of_the_tree_search(benchmark, monkeypatch, width):
    monkeypatch.setattr(tuned, *WIDTHS[width])
    solvers = Solvers(problem_of(formulas.random_cnf(100, 300)), "native", leader=TREE)
    solvers.choose = lambda *_: (TREE, AMPLE)
    assert benchmark.pedantic(CellCounter(solvers, 1, 0).list_cell, (30, AMPLE))


@pytest.mark.parametrize("width", WIDTHS)
def test_draws_that_need_a_search(benchmark, monkeypatch, width):
    monkeypatch.setattr(tuned, *WIDTHS[width])
    problem = problem_of(formulas.random_cnf(130, 480), projection=range(1, 15))
    drawer = Drawer(Program(problem, idle), None, idle)
    drawer.seed(random_words(1, 0, 0, SEED_BLOCKS))
    assert benchmark.pedantic(drawer.hits, (20_000,))
