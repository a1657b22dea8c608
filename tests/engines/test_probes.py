"""The trial's guess, and what it costs."""

import formulas

import fastmc
from fastmc import _tuning as tuned
from fastmc._engines.contract import GAINING
from fastmc._engines.hashing.probes import Aims, Findings, Prober
from fastmc._engines.hashing.solvers import TREE
from fastmc._model.loops import no_limit
from fastmc._model.problem import from_formula


def findings_of(formula):
    start = Findings(filled=-1, empty=formula.num_vars + 1, outlook=GAINING, leader=TREE)
    aims = Aims(cell_size=20, models=3, may_list=False)
    return Prober(from_formula(formula), aims, start, [], no_limit).run(10**10)


def test_a_guess_without_refuting_is_close_and_cheaper(monkeypatch):
    cases = [fastmc.Formula(formulas.random_cnf(60, 150, seed)) for seed in range(6)]
    found = [*map(findings_of, cases)]
    for formula, each in zip(cases, found, strict=True):
        assert abs(each.log2_guess - fastmc.count(formula).log2) < 4
    monkeypatch.setattr(tuned, "PROBE_ENOUGH_SHARE", 1)
    assert sum(each.steps for each in found) < 0.9 * sum(findings_of(f).steps for f in cases)
