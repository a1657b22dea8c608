"""The trial's guess, and what it costs."""

from statistics import mean

import brute_force
import formulas

import fastmc
from fastmc import _tuning as tuned
from fastmc._engines.contract import GAINING
from fastmc._engines.hashing.probes import Aims, Findings, Prober
from fastmc._engines.hashing.solvers import LEARNING, TREE
from fastmc._model.loops import no_limit
from fastmc._model.problem import from_formula


def findings_of(formula, leader=TREE, may_list=False, cells=0, models=3):
    start = Findings(filled=-1, empty=formula.num_vars + 1, outlook=GAINING, leader=leader)
    aims = Aims(cell_size=20, models=models, may_list=may_list, cells=cells)
    return Prober(from_formula(formula), aims, start, [], no_limit).run(10**10)


def test_a_guess_without_refuting_is_close_and_cheaper(monkeypatch):
    cases = [fastmc.Formula(formulas.random_cnf(60, 150, seed)) for seed in range(6)]
    found = [*map(findings_of, cases)]
    for formula, each in zip(cases, found, strict=True):
        assert abs(each.log2_guess - fastmc.count(formula).log2) < 4
    monkeypatch.setattr(tuned, "PROBE_ENOUGH_SHARE", 1)
    assert sum(each.steps for each in found) < 0.9 * sum(findings_of(f).steps for f in cases)


def test_a_trial_that_stops_at_a_late_first_model_is_close_and_cheaper(monkeypatch):
    cases = [fastmc.Formula(formulas.random_cnf(75, 210, seed)) for seed in range(6)]
    monkeypatch.setattr(tuned, "PROBE_FEW_MODELS", -1)
    whole = [*map(findings_of, cases)]
    monkeypatch.setattr(tuned, "PROBE_DEAR_CELL_STEPS", 0)
    short = [*map(findings_of, cases)]
    pairs = zip(cases, short, strict=True)
    assert mean(abs(each.log2_guess - fastmc.count(formula).log2) for formula, each in pairs) < 4
    assert sum(each.steps for each in short) < 0.6 * sum(each.steps for each in whole)


def test_a_trial_for_a_single_round_stops_sooner_than_one_for_many():
    cases = [fastmc.Formula(formulas.random_cnf(75, 210, seed)) for seed in range(6)]
    one, many = ([findings_of(formula, cells=cells) for formula in cases] for cells in (1, 13))
    assert sum(each.steps for each in one) < 0.9 * sum(each.steps for each in many)


def test_dear_models_are_priced_by_a_few_and_cheap_ones_by_many(monkeypatch):
    def extra_steps():
        few, many = (findings_of(formula, LEARNING, models=models) for models in (3, 15))
        return many.steps - few.steps

    formula = fastmc.Formula(formulas.random_cnf(60, 150))
    monkeypatch.setattr(tuned, "PRICING_SHARE", 0)
    monkeypatch.setattr(tuned, "PRICING_STEPS", 10**9)
    assert extra_steps() > 0
    monkeypatch.setattr(tuned, "PRICING_STEPS", 1)
    assert extra_steps() == 0


def test_a_listing_is_not_priced_by_its_first_easy_models_alone():
    # With variable 1 true there are 128 models, and nothing to search for.
    hard = [[1, *clause] for clause in formulas.random_cnf(170, 650) if 1 not in map(abs, clause)]
    easy = [[-1, -variable] for variable in range(9, 171)]
    formula = fastmc.Formula(hard + easy, projection=range(1, 14))
    quick, checked = (findings_of(formula, LEARNING, True, cells) for cells in (0, 10**6))
    assert checked.log2_guess == quick.log2_guess
    assert checked.listing_steps() > 3 * quick.listing_steps()


def test_a_guess_rises_to_the_models_that_the_check_of_the_listing_has_seen(monkeypatch):
    monkeypatch.setattr(tuned, "LISTING_DOUBT_SHARE", 0)
    monkeypatch.setattr(tuned, "LISTING_TRIAL_SHARE", 10)
    problem = from_formula(fastmc.Formula(formulas.random_cnf(40, 40)))
    start = Findings(filled=6, empty=8, outlook=GAINING, leader=TREE)
    aims = Aims(cell_size=20, models=3, may_list=True, cells=1000)
    found = Prober(problem, aims, start, [], no_limit).run(10**10)
    assert 9 < found.log2_guess < fastmc.count(formulas.random_cnf(40, 40)).log2


def test_a_cell_that_was_taken_for_empty_is_looked_at_before_a_listing(monkeypatch):
    def filled():
        return Prober(problem, aims, start, [], no_limit).run(10**10).filled

    problem = from_formula(fastmc.Formula(formulas.random_cnf(40, 40)))
    start = Findings(filled=6, empty=8, outlook=GAINING, leader=TREE)
    aims = Aims(cell_size=20, models=3, may_list=True, cells=1000)
    assert filled() > 8
    monkeypatch.setattr(tuned, "LISTING_DOUBT_SHARE", 0)
    assert filled() == 6


def test_a_check_of_the_listing_that_comes_to_the_end_has_every_model(monkeypatch):
    monkeypatch.setattr(tuned, "LISTING_TRIAL_SHARE", 10)
    clauses = formulas.random_cnf(18, 25)
    formula = fastmc.Formula(clauses, num_vars=18)
    assert findings_of(formula, may_list=True).all_models is None
    found = findings_of(formula, may_list=True, cells=10**6)
    assert found.all_models == sorted(brute_force.models(18, clauses, [], range(1, 19)))
