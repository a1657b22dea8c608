"""Ganak as an engine."""

import sys
import time

import brute_force
import formulas
import psutil
import pytest
from twins import pass_the_turn

import fastmc
from fastmc._engines.exact.engine import ExactEngine
from fastmc._engines.hashing.engine import HashingEngine
from fastmc._engines.montecarlo.engine import MonteCarloEngine
from fastmc._model.problem import SUPPORT, from_formula


def test_ganak_agrees_with_brute_force(monkeypatch):
    monkeypatch.setattr(HashingEngine, "advance", pass_the_turn)
    for seed in range(25):
        case = formulas.small_case(seed)
        formula = fastmc.Formula(**case, multiplier=3)
        if SUPPORT not in from_formula(formula).roles:
            continue
        result = fastmc.count(formula, exact=60, simplify=False)
        assert result.lower == result.count == result.upper == 3 * brute_force.count(case), seed
        assert (result.answered_by, result.exact) == ("ganak", False)


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_first_answer_wins(monkeypatch, jobs):
    def never(engine, problem, *_):
        engine._monitor.checkpoint()
        time.sleep(0.02)
        return pass_the_turn(engine, problem, *_)

    before = psutil.Process().children()
    clauses = formulas.random_cnf(20, 40)
    ours = fastmc.count(clauses, exact=60, jobs=jobs)
    assert ours.exact
    monkeypatch.setattr(ExactEngine, "advance", never)
    monkeypatch.setattr(HashingEngine, "advance", never)
    monkeypatch.setattr(MonteCarloEngine, "advance", never)
    theirs = fastmc.count(clauses, exact=60, jobs=jobs, timeout=60)
    assert (theirs.count, theirs.answered_by) == (ours.count, "ganak")
    assert psutil.Process().children() == before


def test_with_one_job_our_engines_do_not_wait_for_ganak():
    result = fastmc.count(formulas.random_cnf(70, 110), exact=1000, engine="hashing", timeout=100)
    assert result.answered_by == "hashing"


def test_when_ganaks_time_is_up_the_hashing_answers():
    clauses = formulas.random_cnf(300, 40) + formulas.random_cnf(300, 25, 1)
    clauses += [list(range(start, start + 60, 2)) for start in range(1, 240)]
    result = fastmc.count(clauses, exact=0.01, simplify=False, xors=[range(1, 300, 3)])
    assert result.answered_by == "hashing"


def test_without_the_extra_it_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyganak", None)
    with pytest.raises(fastmc.OptionError, match=r"fastmc\[exact\]"):
        fastmc.count([[1]], exact=1)
