"""The backbone and Padoa's test, which mostly repair a known model, find all that is so."""

import random
from collections import Counter
from operator import itemgetter

import formulas
import pytest
from pysat.solvers import Minisat22

import fastmc
from fastmc import _tuning as tuned
from fastmc._model.problem import DEFINED, from_formula
from fastmc._model.record import replace
from fastmc._parallel.limits import Limits
from fastmc._simplify import stretches, support
from fastmc._simplify.backbone import BackboneSearch, find_backbone
from fastmc._simplify.padoa import DefinitionSearch, find_definitions
from fastmc._simplify.refiner import Refiner

pytestmark = pytest.mark.kernels
AMPLE = 10**10


def idle():
    pass


def case_of(seed):
    """Gates and tight clauses, so that repairs meet conflicts, with all of their models."""
    rng = random.Random(seed)
    size = rng.randint(25, 45)
    clauses = [formulas.literals(rng, size, 3) for _ in range(3 * size)]
    for _ in range(size // 4):
        clauses += formulas.gate(rng.choice(("and", "xor")), *formulas.literals(rng, size, 4))
    clauses += [[v, -v] for v in range(1, size + 1)]
    models = list(Minisat22(bootstrap_with=clauses).enum_models())
    return from_formula(fastmc.Formula(clauses)), models


def count_over(variables, models):
    places = [v - 1 for v in variables]
    return len(set(map(itemgetter(*places), models))) if places else min(len(models), 1)


def test_each_variable_is_in_the_backbone_or_varies():
    sizes = []
    for problem, models in filter(lambda case: case[1], map(case_of, range(300))):
        variables = list(range(1, problem.num_vars + 1))
        (model, always, varying), _ = find_backbone(problem, [], variables, AMPLE, idle)
        assert model in models
        assert set(always) == set(model).intersection(*models)
        assert sorted([*map(abs, always), *varying]) == variables
        sizes.append(min(len(always), len(varying)))
    assert sum(size > 5 for size in sizes) > 30


def test_a_search_that_refutes_nothing_ends_early_and_claims_no_more_than_it_knows(monkeypatch):
    monkeypatch.setattr(tuned, "BACKBONE_DEAR_STEPS", 1)
    monkeypatch.setattr(tuned, "BACKBONE_PATIENCE", 2)
    ended_early = 0
    for problem, models in filter(lambda case: case[1], map(case_of, range(100))):
        search = BackboneSearch(problem, range(1, problem.num_vars + 1), idle)
        (model, always, varying), _ = search.advance([], AMPLE)
        backbone = set(model).intersection(*models)
        assert backbone >= set(always) and not {*map(abs, backbone)} & set(varying)
        assert search.is_done or search.is_in_vain
        ended_early += not search.is_done
    assert ended_early > 5


def test_padoas_test_leaves_a_support_with_nothing_to_spare():
    kept = 0
    for problem, models in filter(lambda case: case[1], map(case_of, range(300))):
        needed, fixed, _ = find_definitions(problem, list(problem.support()), [], AMPLE, idle)
        assert all(needed.values()) and len(needed) + len(fixed) == problem.num_vars
        assert count_over(needed, models) == len(models)
        assert all(count_over(needed.keys() - {v}, models) < len(models) for v in needed)
        kept += len(needed)
    assert kept > 300


def test_a_search_for_definitions_that_goes_on_in_short_turns_leaves_nothing_to_spare():
    turns = []
    for seed, (problem, models) in enumerate(map(case_of, range(200))):
        rng, left = random.Random(seed), set(problem.support())
        search = DefinitionSearch(problem, problem.support(), idle)
        turns.append(0)
        while models and search.doubtful:
            some = rng.sample(search.doubtful, rng.randint(1, len(search.doubtful)))
            _, fixed, _ = search.advance(some, 200 << turns[-1] // 4)
            left -= fixed.keys()
            assert count_over(left, models) == len(models)
            turns[-1] += 1
        assert all(count_over(left - {v}, models) < len(models) for v in left if models)
    assert sum(number > 5 for number in turns) > 30


def test_a_solver_that_outlasts_the_form_that_it_was_built_for_keeps_the_count(monkeypatch):
    class Watched:
        def __init__(self, *arguments):
            self.search, self.turns = DefinitionSearch(*arguments), 0
            searches.append(self)

        doubtful = property(lambda self: self.search.doubtful)

        def advance(self, *arguments):
            self.turns += 1
            return self.search.advance(*arguments)

    monkeypatch.setattr(support, "DefinitionSearch", Watched)
    searches = []
    for problem, models in filter(lambda case: case[1], map(case_of, range(200))):
        refiner = Refiner(Limits())
        refiner.is_in_first_search = False
        for turn in range(12):
            problem = problem if problem.solved else refiner.refine(problem, 300 << turn // 2)
            origins = support.support_origins(problem)
            assert problem.factor * count_over(origins, models) == len(models)
    assert sum(search.turns > 1 for search in searches) > 30


@pytest.mark.parametrize("cores", [2, 3, 4])
def test_every_proof_of_stretches_stands_and_the_search_goes_on_to_the_end(cores):
    later_proofs = later_failures = 0
    for problem, models in filter(lambda case: case[1], map(case_of, range(100))):
        left, form = set(problem.support()), problem
        search = DefinitionSearch(problem, problem.support(), idle)
        left -= search.advance(search.doubtful[:3], AMPLE)[1].keys()
        for length in (3, 6):
            parts = [search.doubtful[i * length : (i + 1) * length] for i in range(cores)]
            roles = [role if v in left else min(role, DEFINED) for v, role in enumerate(form.roles)]
            form, parts = replace(form, roles=bytes(roles)), [part for part in parts if part]
            outcomes, search = stretches.find_in_stretches(form, search, parts, AMPLE, Limits())
            for number, (needed, fixed, _) in enumerate(outcomes):
                assert all(left.issuperset(used) for used in fixed.values())
                left -= fixed.keys()
                later_proofs += len(fixed) * (number > 0)
                later_failures += len(needed) * (number > 0)
            assert count_over(left, models) == len(models)
        if search.doubtful:
            left -= search.advance(search.doubtful, AMPLE)[1].keys()
        assert count_over(left, models) == len(models)
        assert all(count_over(left - {v}, models) < len(models) for v in left)
    assert later_proofs > 100 and later_failures > 20


@pytest.mark.parametrize(
    ("proofs", "steps", "cores", "lengths"),
    [
        (90, 10**8, 2, [400, 400]),
        (90, 10**10, 3, [334, 334, 332]),
        (90, 10**10, 32, [250] * 4),
        (90, 10**8, 1, []),
        (50, 10**8, 2, []),
        (90, 4 * 10**6, 2, []),
    ],
)
def test_stretches_are_as_long_as_a_core_gets_through(proofs, steps, cores, lengths):
    needed, fixed = dict.fromkeys(range(100 - proofs), True), {v: [] for v in range(proofs)}
    latest = [(needed, fixed, {"steps": 10**8})]
    found = stretches.stretches_of(list(range(1000)), steps, cores, latest)
    assert [len(each) for each in found] == lengths
    assert [v for each in found for v in each] == list(range(sum(lengths)))


def test_a_refiner_with_stretches_keeps_the_count_and_does_alike_for_any_jobs(monkeypatch):
    for name in ("LEAST_STRETCH", "CHUNK_STEPS_FOR_A_CORE", "POOL_AFTER_SECONDS"):
        monkeypatch.setattr(tuned, name, name != "POOL_AFTER_SECONDS")
    shared = 0
    for problem, models in filter(lambda case: case[1], map(case_of, range(60))):
        forms = []
        for jobs in (1, 2):
            refiner, form = Refiner(Limits(jobs), cores=2), problem
            for turn in range(4):
                form = refiner.shrink_support(form, 600 << turn)
                assert count_over(support.support_origins(form), models) == len(models)
            forms.append(form)
        assert forms[0] == forms[1]
        shared += refiner.tests.cores_taken == 2
    assert shared > 5


def test_a_rare_variable_has_its_tries_before_a_busier_one_goes_first(monkeypatch):
    class Undecided:
        def __init__(self, problem, doubtful, checkpoint):
            self.doubtful = doubtful

        def advance(self, candidates, steps):
            firsts.append(candidates[0])
            return {candidates[0]: False}, {}, {}

    monkeypatch.setattr(support, "DefinitionSearch", Undecided)
    problem = from_formula(fastmc.Formula([[1, 2, 3], [-1, -3], [-1, 3, -2], [1, -3], [-3, 1]]))
    firsts, tests = [], support.SupportTests(Limits(), 1, Counter())
    for _ in range(3 * tuned.PADOA_TRIES):
        assert not tests.fixed_origins(problem, 1000)
    assert firsts == [v for v in (2, 3, 1) for _ in range(tuned.PADOA_TRIES)]
