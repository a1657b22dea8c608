"""Diagrams on several cores: their cubes, their helpers, and who gets the cores."""

import os
import signal
import time
from fractions import Fraction

import brute_force
import formulas
import pytest
from test_bottom_up import orders_of
from test_exact import clausal, harder_case, idle

import fastmc
from fastmc import _tuning as tuned
from fastmc._engines.exact.bottom_up import BottomUp
from fastmc._engines.exact.branching import Branching
from fastmc._engines.exact.cores import Cores
from fastmc._engines.exact.counter import arithmetic_for
from fastmc._engines.exact.cutting import cubes_for
from fastmc._engines.exact.diagram_team import DiagramTeam
from fastmc._engines.exact.top_down import TopDown
from fastmc._model.problem import HIDDEN


@pytest.mark.parametrize("new_case", [harder_case, formulas.weighted_case])
def test_the_cubes_add_up_to_the_count(new_case, monkeypatch):
    monkeypatch.setattr(tuned, "CUTTING_COVERAGE", 0.3)
    monkeypatch.setattr(tuned, "FILTERED_NODES", 5)
    cut = 0
    for seed in range(30):
        if (form := clausal(case := new_case(seed))).solved:
            continue
        order = [*orders_of(form, seed)][seed % 3]
        team = DiagramTeam(form, order, order, arithmetic_for, 1 << 30, 1 + seed % 3, idle)
        while (count := team.advance(1000)) is None:
            assert not team.has_failed
        team.close()
        count, truth = count * form.factor, brute_force.weighted_count(case)
        lower, upper = (count, count) if isinstance(count, int) else count.shown(0)[1:]
        assert Fraction(lower) <= truth <= Fraction(upper) <= truth * Fraction(1 + 1e-13), seed
        cubes = cubes_for(form, order, 8, idle)
        assert all(form.roles[abs(x)] != HIDDEN for x in cubes[0])
        cut += len(cubes) > 2
    assert cut > 5


def test_a_long_formula_is_not_cut():
    form = clausal({"clauses": formulas.no_adjacent_zeros(300)[0]})
    assert cubes_for(form, [*orders_of(form, 0)][2], 8, idle) == [[]]


@pytest.fixture
def teams(monkeypatch):
    """The teams that were formed. The search makes no progress, so only diagrams can answer."""
    formed, original = [], DiagramTeam.__init__

    def noted(self, *arguments):
        formed.append(self)
        original(self, *arguments)
        while not self.has_failed and self.advance(10**6) is None:  # No other order may overtake.
            time.sleep(0.001)

    monkeypatch.setattr(DiagramTeam, "__init__", noted)
    monkeypatch.setattr(Branching, "advance", lambda *_: None)
    monkeypatch.setattr(TopDown, "steps_in_all", lambda _: 1e30)
    monkeypatch.setattr(tuned, "SHARE_FROM_STEPS", 1)
    return formed


def count(jobs, weights=None):
    return fastmc.count(formulas.random_cnf(52, 90), engine="exact", weights=weights, jobs=jobs)


@pytest.mark.parametrize("coverage", [0.5, 2])
@pytest.mark.parametrize("weights", [None, {v: f"0.{v}7" for v in range(1, 53)}])
def test_any_number_of_jobs_gives_the_same_digits(teams, monkeypatch, weights, coverage):
    monkeypatch.setattr(tuned, "CUTTING_COVERAGE", coverage)
    results = [count(jobs, weights) for jobs in (1, 2, 3)]
    assert len({(each.count, each.lower, each.upper) for each in results}) == 1
    assert any(team.count is not None for team in teams)


def test_a_killed_helper_changes_nothing(teams, monkeypatch):
    def exchange(self, original=DiagramTeam.exchange):
        if not killed:
            os.kill(self.helpers[0].pid, signal.SIGKILL)
            killed.append(self)
        original(self)

    truth, killed = count(1).count, []
    monkeypatch.setattr(DiagramTeam, "exchange", exchange)
    assert count(2).count == truth
    assert [team.has_failed for team in teams] == [True]


def test_cores_that_keep_changing_hands_keep_the_count(monkeypatch):
    def share_out(self, steps, original=Cores.share_out):
        stops.extend(each for each in self._rival.with_search() if each.team)
        self._take_from_branching()
        self._bottom_up.stop_sharing()
        original(self, steps)

    truth, stops = count(1).count, []
    monkeypatch.setattr(tuned, "SHARE_FROM_STEPS", 1)
    monkeypatch.setattr(Cores, "share_out", share_out)
    monkeypatch.setattr(BottomUp, "can_be_shared", False)
    assert count(2).count == truth
    assert stops
