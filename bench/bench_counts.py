"""The reader, the simplifier and whole counts, on generated formulas."""

import formulas
import pytest

import fastmc
from fastmc._model.problem import from_formula
from fastmc._simplify.pipeline import simplify


def test_reader_on_50_mb(benchmark, tmp_path):
    body = formulas.dimacs(formulas.random_cnf(100_000, 10_000)).partition("\n")[2]
    path = tmp_path / "large.cnf"
    path.write_text("p cnf 100000 0\n" + body * (50_000_000 // len(body)))
    assert benchmark(fastmc.read, path).num_vars == 100_000


@pytest.mark.parametrize("gates", [20_000, 200_000])
def test_simplifying_a_circuit(benchmark, gates):
    problem = from_formula(fastmc.Formula(formulas.circuit(gates // 100, gates)))
    assert benchmark.pedantic(simplify, (problem, lambda: None), rounds=3).size < problem.size


COUNTS = {
    "three clauses": formulas.triples(3),
    "random 3-CNF": formulas.random_cnf(70, 130),
    "circuit": formulas.circuit(60, 1500),
}


@pytest.mark.parametrize("delta", [0.2, 0.001])
@pytest.mark.parametrize("name", COUNTS)
def test_whole_count(benchmark, name, delta):
    assert benchmark.pedantic(fastmc.count, (COUNTS[name],), {"delta": delta}, rounds=3).count
