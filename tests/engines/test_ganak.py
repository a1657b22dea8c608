"""The race with Ganak."""

import sys

import brute_force
import formulas
import psutil
import pytest

import fastmc
from fastmc import _schedule as plan
from fastmc._model.problem import SUPPORT, from_formula


def test_ganak_agrees_with_brute_force():
    for seed in range(25):
        case = formulas.small_case(seed)
        formula = fastmc.Formula(**case, multiplier=3)
        result = fastmc.count(formula, exact=60)
        assert result.lower == result.count == result.upper == 3 * brute_force.count(case), seed
        assert result.exact == (result.answered_by != "ganak")
        assert (result.answered_by == "ganak") == (SUPPORT in from_formula(formula).roles)


def test_beside_the_hashing_the_first_answer_wins(monkeypatch):
    def never(problem, plan, monitor):
        while True:
            monitor.checkpoint()

    before = psutil.Process().children()
    assert fastmc.count(formulas.triples(9), exact=60, jobs=2).answered_by == "fastmc-exact"
    monkeypatch.setattr(plan, "_own_answer", never)
    result = fastmc.count(formulas.triples(9), exact=60, jobs=2, timeout=60)
    assert (result.count, result.answered_by) == (7**9, "ganak")
    assert psutil.Process().children() == before


def test_when_ganaks_time_is_up_the_hashing_answers():
    clauses = formulas.random_cnf(300, 40) + formulas.random_cnf(300, 25, 1)
    clauses += [list(range(start, start + 60, 2)) for start in range(1, 240)]
    result = fastmc.count(clauses, exact=0.01, simplify=False, xors=[range(1, 300, 3)])
    assert result.answered_by == "hashing"


def test_without_the_extra_it_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyganak", None)
    with pytest.raises(fastmc.OptionError, match=r"fastmc\[exact\]"):
        fastmc.count([[1]], exact=1)
