"""The methods that branch: giving cubes away, sharing them over cores, and trying trees out."""

import os
import random
import signal
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from functools import partial

import brute_force
import formulas
import pytest
from test_exact import circuit_case, clausal, harder_case, idle

import fastmc
from fastmc import _tuning as tuned
from fastmc._engines.exact import team
from fastmc._engines.exact.cores import Cores
from fastmc._engines.exact.counter import arithmetic_for
from fastmc._engines.exact.few_models import FewModels
from fastmc._engines.exact.lookahead import Lookahead
from fastmc._engines.exact.plain_tree import PlainTree
from fastmc._engines.exact.rival import Rival
from fastmc._engines.exact.search import Search
from fastmc._engines.exact.top_down import TopDown
from fastmc._model.real import Real

KINDS = {
    "search": lambda form: partial(Search, form, None),
    "lookahead": lambda form: partial(Lookahead, form),
    "plain": lambda form: partial(PlainTree, form),
    "list": lambda form: partial(FewModels, form),
}


def count_by_three(kind, form, rng):
    """Members that advance and give at random. Returns the count, and the number of gifts."""
    members = [kind(arithmetic_for(form, idle), 1 << 20, idle) for _ in range(3)]
    counts, cubes, gifts = [None, 0, 0], [], 0
    while None in counts or cubes:
        member = members[at := rng.randrange(3)]
        if counts[at] is None and rng.random() < 0.5 and (cube := member.give_away()) is not None:
            cubes, gifts = [*cubes, cube], gifts + 1
        elif counts[at] is None:
            counts[at] = member.advance(rng.randint(1, 300))
        elif cubes:
            member.add_cube(cubes.pop())
            counts[at] = None
    return sum(counts) * form.factor, gifts


@pytest.mark.kernels
@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("new_case", [harder_case, circuit_case, formulas.weighted_case])
def test_cubes_given_away_add_up_to_the_count(name, new_case, monkeypatch):
    monkeypatch.setattr(tuned, "LEAST_GIVEN_STEPS", 0)
    monkeypatch.setattr(tuned, "MOST_BLOCKED_MODELS", 5)
    gifts = 0
    for seed in range(100):
        case = new_case(seed) | ({"weights": None} if name == "plain" else {})
        if (form := clausal(case, simplified=seed % 3 == 0)).solved:
            continue
        count, more = count_by_three(KINDS[name](form), form, random.Random(seed))
        truth, gifts = brute_force.weighted_count(case), gifts + more
        lower, upper = (count, count) if isinstance(count, int) else count.shown(0)[1:]
        assert Fraction(lower) <= truth <= Fraction(upper) <= truth * Fraction(1 + 1e-13), seed
    assert gifts > 20


@pytest.fixture
def teams(monkeypatch):
    """The teams that were formed, which is done as soon as the search has settled on its tree."""
    formed, original = [], team.Team.__init__

    def noted(self, *arguments):
        formed.append(self)
        original(self, *arguments)

    monkeypatch.setattr(team.Team, "__init__", noted)
    monkeypatch.setattr(tuned, "SHARE_FROM_STEPS", 5_000_000)
    monkeypatch.setattr(Cores, "are_due_to_diagrams", lambda _: False)
    monkeypatch.setattr(Rival, "leads", lambda *_: False)
    return formed


@pytest.mark.parametrize("is_weighted", [False, True])
def test_any_number_of_jobs_gives_the_same_digits(teams, is_weighted):
    weights = {v: f"0.{v}7" for v in range(1, 67)} if is_weighted else None
    count = partial(fastmc.count, formulas.random_cnf(66, 190), engine="exact", weights=weights)
    results = [count(jobs=jobs) for jobs in (1, 2, 4)]
    assert len({(each.count, each.lower, each.upper) for each in results}) == 1
    assert len(teams) == 2
    assert all(any(report.count for report in each._reports.values()) for each in teams)


def test_a_count_next_to_a_tie_is_made_again_on_one_core(teams, monkeypatch):
    assert Real(Decimal("0.123456789012345495")).is_near_a_tie()
    assert not Real(Decimal("0.1234567890123455")).is_near_a_tie()
    monkeypatch.setattr(Real, "is_near_a_tie", lambda _: True)
    notes = []
    options = {"weights": {1: 0.3}, "jobs": 2, "progress": lambda state: notes.append(state.note)}
    fastmc.count(formulas.random_cnf(60, 175), engine="exact", **options)
    assert len(teams) == 1 and sum("which answered" in (note or "") for note in notes) == 2


def test_a_checkpoint_while_a_cube_is_taken_loses_no_cube():
    taken = []

    class Method:
        def add_cube(self, cube):
            members.exchange()
            taken.append(cube)

    members = team.Team(Method(), (), 0, idle)
    members._count, members._cubes = 0, [[1], [-1]]
    members.exchange()
    assert (taken, members._cubes) == ([[-1]], [[1]])


def test_a_killed_helper_changes_nothing(teams, monkeypatch):
    def exchange(self, original=team.Team.exchange):
        original(self)
        if len(teams) == 1 and self.helpers[0].is_busy and not self.has_lost_a_cube:
            os.kill(self.helpers[0].pid, signal.SIGKILL)

    monkeypatch.setattr(team.Team, "exchange", exchange)
    count = partial(fastmc.count, formulas.random_cnf(66, 190), engine="exact")
    assert count(jobs=2).count == count().count
    assert teams[0].has_lost_a_cube


def test_a_plain_tree_keeps_its_lead_in_a_team(monkeypatch):
    starts = "LOOKAHEAD_START", "LOOKAHEAD_VARIABLES", "FEW_MODELS_START"
    for name, value in (dict.fromkeys(starts, 0) | {"PLAIN_MODEL_STEPS": 1}).items():
        monkeypatch.setattr(tuned, name, value)
    monkeypatch.setattr(Rival, "_search_rate", lambda _: 1e-9)
    details = arithmetic_for, 1 << 24, idle
    top_down = TopDown(form := clausal({"clauses": formulas.random_cnf(90, 250)}), *details)
    top_down.improve_tree(10**6)
    top_down.advance(100_000, Counter())
    rival = Rival(form, top_down, *details)
    assert rival.advance(100_000) is None and rival.leads(100_000)
    rival.branching.share_out(1)
    assert rival.leads(100_000)
    assert rival.steps_ahead_of(rival.branching) < rival.steps_ahead_of(top_down.search)


def test_trying_other_trees_keeps_the_count(monkeypatch):
    case = {"clauses": formulas.circuit(24, 60, 3)}
    truth, searches = fastmc.count(case["clauses"], engine="exact").count, set()
    for name, value in {"PROMISING_BITS": 0, "STRUCTURED": 1, "TRYING_STEPS": 20}.items():
        monkeypatch.setattr(tuned, name, value)
    monkeypatch.setattr(TopDown, "is_slow", True)
    top_down = TopDown(form := clausal(case), arithmetic_for, 1 << 24, idle)
    top_down.improve_tree(10**6)
    while (count := top_down.advance(100_000, Counter())) is None:
        searches.add(top_down.search)
    assert count * form.factor == truth
    assert len(searches) > 1


@pytest.mark.kernels
def test_a_search_that_pauses_within_sat_calls_takes_the_same_course():
    def outcome(steps):
        search, pauses = Search(form, None, arithmetic_for(form, idle), 1 << 20, idle), 0
        while (count := search.advance(steps)) is None:
            pauses += 1
        return count, search.take_work()["conflicts"], pauses

    form = clausal({"clauses": formulas.random_cnf(150, 625)})
    whole, paused = outcome(10**12), outcome(2000)
    assert paused[0] == whole[0] and paused[2] > 100
    assert paused[1] < 1.5 * whole[1]


@pytest.mark.parametrize(("hopeful_looks", "eighths"), [(0, 0), (3, 3), (99, 8)])
def test_overtime_ends_once_the_end_looks_too_far(hopeful_looks, eighths, monkeypatch):
    form = clausal({"clauses": formulas.random_cnf(90, 250)})
    top_down = TopDown(form, arithmetic_for, 1 << 24, idle)
    top_down.improve_tree(100_000)
    top_down.advance(100_000, Counter())
    looks, before = iter(range(99)), top_down.steps
    monkeypatch.setattr(top_down, "is_within", lambda steps: next(looks) < hopeful_looks)
    assert top_down.try_to_end(8_000_000, Counter()) is None
    assert round((top_down.steps - before) / 1_000_000) == eighths
