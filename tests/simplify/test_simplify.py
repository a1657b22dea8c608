"""Each simplification step keeps the count, and does the job that it is there for."""

import random
from collections import Counter
from fractions import Fraction

import brute_force
import formulas
import pytest
import twins

import fastmc
from fastmc import _tuning as tuned
from fastmc._model.problem import SUPPORT, from_formula
from fastmc._model.record import replace
from fastmc._parallel.limits import Limits
from fastmc._simplify import refiner, support
from fastmc._simplify.components import join, split
from fastmc._simplify.congruence import equate_gates
from fastmc._simplify.database import Database
from fastmc._simplify.elimination import eliminate
from fastmc._simplify.equivalences import merge_equivalences
from fastmc._simplify.gates import choose_support
from fastmc._simplify.oracle import delete_implied, shorten_clauses
from fastmc._simplify.parity import reduce_xors, without_xors
from fastmc._simplify.pipeline import compress, simplify, tidy_narrowly
from fastmc._simplify.probing import probe
from fastmc._simplify.subsumption import subsume

pytestmark = pytest.mark.kernels

AMPLE = 10**8


def idle():
    pass


def compiled(step, *arguments):
    def apply(problem):
        database = Database(problem, idle)
        step(database, *arguments)
        return database.export()

    return apply


def by_oracle(step, steps):
    return lambda problem: step(Database(without_xors(problem), idle).export(), steps, idle)[0]


STEPS = {
    "propagation": compiled(lambda database: None),
    "equivalences": compiled(merge_equivalences),
    "probing": compiled(probe, AMPLE),
    "subsumption": compiled(subsume, AMPLE),
    "gates": compiled(choose_support),
    "elimination": compiled(eliminate, 4, 20, AMPLE),
    "elimination cut short": compiled(eliminate, 0, 20, 40),
    "components": lambda problem: join(split(problem) if problem.num_vars else [], problem.factor),
    "compress": lambda problem: compress(problem, idle),
    "narrow elimination": lambda problem: tidy_narrowly(problem, idle),
    "shortening": by_oracle(shorten_clauses, AMPLE),
    "deleting": by_oracle(delete_implied, AMPLE),
    "deleting cut short": by_oracle(delete_implied, 600),
    "gauss": lambda problem: reduce_xors(problem, idle),
    "xors as clauses": without_xors,
    "backbone": lambda problem: refiner.Refiner(Limits()).add_backbone(problem, AMPLE),
    "padoa": lambda problem: refiner.Refiner(Limits()).shrink_support(problem, AMPLE),
    "padoa cut short": lambda problem: refiner.Refiner(Limits()).shrink_support(problem, 500),
    "both": lambda problem: refiner.Refiner(Limits()).refine(problem, AMPLE),
    "pipeline": lambda problem: simplify(problem, idle),
}


def problem_of(clauses, **details):
    return from_formula(fastmc.Formula(clauses, **details))


@pytest.mark.parametrize("name", STEPS)
def test_a_step_keeps_the_count(name):
    """Half of the cases have been through `gates`, so that they hold defined variables."""
    changed = 0
    for seed in range(500):
        case = formulas.small_case(seed)
        problem = problem_of(**case)
        problem = STEPS["gates"](problem) if seed % 2 else problem
        after = STEPS[name](problem)
        assert brute_force.problem_count(after) == brute_force.count(case), seed
        changed += after != problem
    assert changed > 20 or name == "components"


@pytest.mark.parametrize("name", STEPS)
def test_a_step_keeps_the_weighted_count(name):
    for seed in range(200):
        case = formulas.weighted_case(seed, most_vars=8)
        problem = problem_of(**case)
        problem = STEPS["gates"](problem) if seed % 2 else problem
        found = brute_force.problem_weighted_count(STEPS[name](problem))
        truth = brute_force.weighted_count(case)
        assert abs(found - truth) <= truth * Fraction(1, 10**30), seed


@pytest.mark.parametrize("name", [name for name in STEPS if name != "components"])
def test_the_trail_turns_each_model_that_is_left_into_one_of_the_formula(name):
    for seed in range(200):
        case = formulas.small_case(seed, 9)
        if (given := problem_of(**case)).solved:
            continue
        problem = replace(given, trail=())
        after = STEPS[name](STEPS["gates"](problem) if seed % 2 else problem)
        assert len(set(after.origin)) == len(after.origin), seed
        shown = [v for v, role in enumerate(given.roles) if role == SUPPORT]
        models = brute_force.problem_models(given, (0, 1, 2))
        found = set(twins.models_by_the_trail(after, given.origin)) if after.factor else set()
        assert found <= models, seed
        projected = {tuple(model >> v - 1 & 1 for v in shown) for model in found}
        assert len(projected) == len(brute_force.problem_models(given)), seed


def test_equal_gates_are_merged_however_they_are_written():
    for seed in range(400):
        rng, clauses = random.Random(seed), []
        wires = [[1, 2, 3], [1, 2, 3]]
        for out in (4, 6, 8):
            kind, chosen = (
                rng.choice(("and", "or", "xor", "ite")),
                formulas.literals(rng, out // 2 + 1, 3),
            )
            for copy, own in enumerate(wires):
                inputs = [own[abs(x) - 1] * (1 if x > 0 else -1) for x in chosen]
                if seed % 2 and rng.random() < 0.3:  # a near miss
                    inputs = [rng.choice((x, -x)) for x in rng.sample(inputs, 3)]
                own.append(rng.choice((1, -1)) * (out + copy))
                clauses += formulas.gate(kind, own[-1], *inputs)
        rng.shuffle(clauses)
        database = Database(problem := problem_of(clauses), idle)
        assert equate_gates(database, AMPLE) >= 3 or seed % 2, seed
        assert brute_force.problem_models(database.export()) == brute_force.problem_models(problem)


def test_added_variables_are_told_apart():
    for seed in range(150):
        case = formulas.small_case(seed, 9)
        case["xors"] += [[1, 2, 3, -4, 5, 6, 7], [-1, 2, 3, 4, 5, 8]]
        case["num_vars"] = max(case["num_vars"], 8)
        after = STEPS["both"](without_xors(problem_of(**case)))
        assert brute_force.problem_count(after) == brute_force.count(case), seed


def test_chunks_that_prove_each_other_redundant_keep_the_count(monkeypatch):
    monkeypatch.setattr(tuned, "CHUNK_STEPS", 1)
    monkeypatch.setattr(tuned, "PADOA_CHUNK", 1)
    test_a_step_keeps_the_count("padoa")
    test_a_step_keeps_the_count("both")


@pytest.mark.parametrize(("share", "solvers"), [(0, 0), (10, 1)])
def test_proofs_that_use_much_of_the_support_keep_one_solver(share, solvers, monkeypatch):
    calls = []
    monkeypatch.setattr(support, "call_each", lambda *given: calls.append(given) or [])
    monkeypatch.setattr(tuned, "PADOA_USED_SHARE", share)
    monkeypatch.setattr(tuned, "PADOA_CHUNK", 1)
    tests = support.SupportTests(Limits(), 1, Counter())
    tests._take_in(form := problem_of(formulas.random_cnf(30, 60)), [({}, {1: [2, 3, 4]}, {})])
    tests.fixed_origins(form, 100 * tuned.CHUNK_STEPS)
    assert len(calls) == solvers


def test_whole_counts_of_small_formulas_are_exact():
    for seed in range(1000, 1600):
        case = formulas.small_case(seed, 14)
        result = fastmc.count(fastmc.Formula(**case))
        assert (result.count, result.exact) == (brute_force.count(case), True), seed


def test_large_components_are_parts_of_their_own_and_tiny_ones_share_one():
    chain = [[v, v + 1] for v in range(1, 80) if v != 30]
    problem = problem_of([*chain, [90, 91], [92, 93]], xors=[[94, 95, 96]])
    parts = split(problem)
    assert [part.num_vars for part in parts] == [7, 30, 50]
    assert list(parts[0].origin[1:]) == list(range(90, 97))
    assert parts[0].xors == [([5, 6, 7], True)]


@pytest.mark.parametrize("kind", ["and", "or", "xor", "ite", "equal"])
def test_a_gates_output_leaves_the_support(kind):
    problem = problem_of(
        [*formulas.gate(kind, 1, 2, -3, 4), [1, 2, 4, 5], [-1, 4, -5], [-1, 2, 3, -5]]
    )
    after = STEPS["gates"](problem)
    assert (after.num_vars, len(after.support())) == (5, 4)


def test_definitions_that_nothing_uses_leave_only_a_factor():
    clauses = [clause for clause in formulas.circuit(30, 400) if len(clause) <= 3]
    result = fastmc.count(clauses)
    assert (result.count, result.sat_calls) == (2**30, 0)


def test_a_large_circuit_is_cut_down_to_its_inputs():
    assert len(simplify(problem_of(formulas.circuit(200, 20_000)), idle).support()) <= 220


def test_a_failed_literal_becomes_a_unit():
    problem = problem_of([[-1, 2], [-1, 3], [-2, -3, -1], [1, 4, 5], [2, 3, 4]])
    assert STEPS["probing"](problem).num_vars == 4


def test_padoa_finds_a_definition_that_runs_through_hidden_variables():
    clauses = formulas.gate("xor", 4, 1, 2, 0) + formulas.gate("and", 5, 4, 3, 0)
    assert list(STEPS["padoa"](problem_of(clauses, projection=[1, 2, 3, 5])).support()) == [1, 2, 3]
