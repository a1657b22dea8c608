"""Every query of a circuit, against brute force."""

import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import brute_force
import families
import formulas
import numpy
import pytest
from scipy.stats import chisquare

import fastmc
from fastmc import _tuning as tuned
from fastmc._api import compiling


def weighed(case, assumptions=()):
    """The weight of each model, which is a tuple of literals."""
    every = range(1, case["num_vars"] + 1)
    shown = sorted(set(every if case["projection"] is None else case["projection"]))
    models = {
        tuple(v if model >> i & 1 else -v for i, v in enumerate(shown)): weight
        for model, weight in brute_force.weighed_models(case).items()
    }
    return {model: weight for model, weight in models.items() if set(assumptions) <= set(model)}


def is_close(found, truth):
    if isinstance(found, int):
        return found == truth
    return abs(Fraction(found) - truth) <= Fraction(truth) / 10**14


def check(circuit, case, assumptions, **options):
    models, options = weighed(case, assumptions), {"assumptions": assumptions, **options}
    heavy = {model for model, weight in models.items() if weight}
    result = circuit.count(**options)
    assert Fraction(result.lower) <= sum(models.values()) <= Fraction(result.upper)
    assert is_close(result.count, sum(models.values())) and result.satisfiable == bool(models)
    assert result.weighted == (not isinstance(result.count, int))
    marginals, gradient = circuit.marginals(**options), circuit.gradient(**options)
    assert tuple(marginals) == circuit.variables and len(gradient) == 2 * len(marginals)
    for variable, count in marginals.items():
        assert is_close(count, sum(w for model, w in models.items() if variable in model))
    weights = {x: Fraction(weight) for x, weight in (case.get("weights") or {}).items()}
    for literal, slope in gradient.items():
        rests = [set(model) - {literal} for model in models if literal in model]
        assert is_close(slope, sum(math.prod(weights.get(x, 1) for x in rest) for rest in rests))
    assert sorted(circuit.models(**options)) == sorted(heavy)
    assert set(map(tuple, (2 * circuit.sample(20, **options) - 1) * circuit.variables)) <= heavy
    if not heavy:
        assert circuit.backbone(**options) is circuit.best(**options) is None
        return
    assert set(circuit.backbone(**options)) == set.intersection(*map(set, heavy))
    best, weight = circuit.best(**options)
    assert is_close(weight, models[best]) and models[best] * (1 + Fraction(1, 10**9)) >= max(
        models.values()
    )


@pytest.mark.kernels
@pytest.mark.parametrize("method", ["search", "bottom-up"])
@pytest.mark.parametrize("new_case", [formulas.small_case, formulas.weighted_case])
def test_every_query_agrees_with_brute_force(new_case, method, monkeypatch):
    kinds = set()

    def assemble(variables, trail, checkpoint, original=compiling.assemble):
        kinds.update(type(entry).__name__ for entry in trail)
        return original(variables, trail, checkpoint)

    monkeypatch.setattr(compiling, "assemble", assemble)
    monkeypatch.setattr(tuned, "SEARCH_FIRST_VARIABLES", 300 * (method == "search"))
    for seed in range(250):
        case, rng = new_case(seed, most_vars=9), random.Random(seed)
        circuit = fastmc.compile(fastmc.Formula(**case))
        check(circuit, case, [])
        literals = [sign * variable for variable in circuit.variables for sign in (1, -1)]
        case["weights"] = {x: rng.choice(("0", "0.3", "1", "2.5", "1e-400")) for x in literals}
        assumptions = rng.sample(literals, min(len(literals), 2))
        check(circuit, case, assumptions, weights=case["weights"])
        check(circuit, new_case(seed, most_vars=9), assumptions)
    assert kinds >= {"Fixed", "Replaced", "Eliminated", "Solved", "Freed", "Traced"}


@pytest.mark.parametrize(
    ("family", "sizes"),
    [
        (families.grid, [7, 60]),
        (families.long_clause, [400]),
        (families.at_most_sequential, [6, 30]),
        (families.permutations, [7]),
    ],
)
def test_larger_formulas_agree_with_their_counts(family, sizes):
    case, truth = family(*sizes)
    circuit = fastmc.compile(formula := fastmc.Formula(**case, multiplier=3))
    assert circuit.count().count == 3 * truth
    given = [1, -3, -5, -9, -12]
    assert (
        circuit.count(assumptions=given).count
        == fastmc.count(formula, assumptions=given, engine="exact").count
    )
    assert circuit.marginals(assumptions=given)[20] == circuit.count(assumptions=[*given, 20]).count


@pytest.mark.kernels
def test_a_matrix_of_cases_agrees_with_single_queries_and_finite_differences():
    circuit, rng = fastmc.compile(formulas.random_cnf(12, 25)), numpy.random.default_rng(1)
    literals = [sign * variable for variable in circuit.variables for sign in (1, -1)]
    matrix = rng.random((19, 24)) * (rng.random((19, 24)) > 0.1)
    found = circuit.evaluate(matrix, assumptions=[-2])
    for row, count, slopes in zip(matrix, found.log_counts, found.log_gradients, strict=True):
        options = {"weights": dict(zip(literals, row, strict=True)), "assumptions": [-2]}
        assert math.exp(count) == pytest.approx(float(circuit.count(**options).count), 1e-12)
        assert numpy.exp(slopes) == pytest.approx(
            [*map(float, circuit.gradient(**options).values())], 1e-12
        )
    moved = circuit.evaluate(matrix[0] + 1e-4 * numpy.eye(24), assumptions=[-2]).log_counts
    differences = (numpy.exp(moved) - math.exp(found.log_counts[0])) / 1e-4
    assert differences == pytest.approx(numpy.exp(found.log_gradients[0]), abs=1e-9)


def test_a_matrix_of_cases_does_not_underflow():
    clauses, truth = formulas.no_adjacent_zeros(2000)
    found = fastmc.compile(clauses).evaluate(numpy.full((1, 4000), 1e-300))
    assert found.log_counts[0] == pytest.approx(math.log(truth) + 2000 * math.log(1e-300), 1e-14)
    assert numpy.isfinite(found.log_gradients).all()


@pytest.mark.parametrize("weights", [None, {1: 0.2, 2: 0.9, -4: 0}])
def test_samples_follow_the_weights(weights):
    circuit = fastmc.compile([[1, 2, 3], [-1, 4, 5], [-2, -5]], weights=weights)
    models = list(circuit.models(assumptions=[3]))
    drawn = [*map(tuple, (2 * circuit.sample(20_000, assumptions=[3]) - 1) * circuit.variables)]
    shares = numpy.array([float(circuit.count(assumptions=model).count) for model in models])
    assert chisquare([*map(drawn.count, models)], 20_000 * shares / shares.sum()).pvalue > 1e-4


def test_a_circuit_can_be_pickled_and_shared_between_threads():
    circuit = fastmc.compile(formulas.random_cnf(40, 90))
    copy = pickle.loads(pickle.dumps(circuit))
    with ThreadPoolExecutor(8) as pool:
        counts = list(pool.map(lambda v: copy.count(assumptions=[v]).count, range(1, 41)))
    assert counts == list(circuit.marginals().values())


def test_limits_hold_while_compiling_and_listing():
    with pytest.raises(fastmc.TimeLimitError):
        fastmc.compile(formulas.random_cnf(200, 400), timeout=0.3)
    with pytest.raises(fastmc.MemoryLimitError):
        fastmc.compile([[1]], num_vars=40_000_000, memory=2000)
    circuit = fastmc.compile(formulas.triples(3000))
    with pytest.raises(fastmc.TimeLimitError):
        sum(1 for _ in circuit.models(timeout=0.1))
    with pytest.raises(fastmc.MemoryLimitError):
        circuit.marginals(memory=1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"assumptions": [3]}, "variable 3 is not one of the circuit's"),
        ({"assumptions": [0]}, "0 is not a literal"),
        ({"weights": {9: 0.5}}, "variable 9 is not one"),
        ({"weights": {1: -1}}, "a weight of its own"),
    ],
)
def test_a_bad_query_is_refused(options, cause):
    with pytest.raises(fastmc.InputError, match=cause):
        fastmc.compile([[1, 2, 3]], projection=[1, 2]).count(**options)
