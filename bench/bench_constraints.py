"""Linear constraints, DNF and signed weights."""

import random

import families
import formulas
import kinds
import pytest

import fastmc
from fastmc._model.problem import from_formula
from fastmc._simplify.tseitin import as_dnf

TERMS = families.random_cnf(1000, 30, 10_000)[0]["clauses"]


@pytest.mark.parametrize("engine", ["exact", "montecarlo"])
def test_a_knapsack(benchmark, engine):
    sizes = random.Random(1).choices(range(1, 1000), k=60)
    rows = [(sizes, range(1, 61), "<=", 8000), ([1] * 60, range(1, 61), ">=", 20)]
    assert benchmark(fastmc.count, [], linear=rows, engine=engine, epsilon=0.05).count


def test_draws_from_a_dnf(benchmark):
    formula = fastmc.Formula.from_dnf(TERMS)
    assert benchmark(fastmc.count, formula, engine="montecarlo").count


def test_finding_a_dnf(benchmark):
    clauses, _ = kinds.tseitin(TERMS, 1000, "flat")
    assert benchmark(as_dnf, from_formula(fastmc.Formula(clauses)), lambda: None)


@pytest.mark.parametrize("weight", ["-1/3", "1/3+1/7i"])
def test_signed_weights(benchmark, weight):
    weights = {x: weight if x > 0 else 1 for v in range(1, 46) for x in (v, -v)}
    formula = fastmc.Formula(formulas.random_cnf(45, 90), weights=weights)
    assert benchmark.pedantic(fastmc.count, (formula,), rounds=3).count
