"""Planning for cores, which may change a count, while the jobs that then run it may not."""

import os
import signal
import subprocess
import sys

import formulas
import psutil
import pytest
import replay

import fastmc
from fastmc import _tuning as tuned
from fastmc._engines.contract import Answer, Budget, Engine, Facts, Plan, Turn
from fastmc._engines.hashing import trial
from fastmc._engines.hashing.probes import Aims
from fastmc._engines.monitor import Monitor
from fastmc._engines.montecarlo import beside, shared
from fastmc._model.problem import from_formula
from fastmc._parallel import repeatable
from fastmc._parallel.children import own_children, stopping_children
from fastmc._parallel.limits import Limits
from fastmc._parallel.workers import Worker
from fastmc._schedule import shares, wiring
from fastmc._schedule.turns import _Schedule


@pytest.fixture
def eager(monkeypatch):
    """Every helper joins at once. Gives the names of those that did."""
    used = set()

    def watch(kind, method):
        def call(self, *arguments):
            used.add(kind.__name__)
            return original(self, *arguments)

        original = getattr(kind, method)
        monkeypatch.setattr(kind, method, call)

    monkeypatch.setattr(tuned, "POOL_AFTER_SECONDS", 0)
    monkeypatch.setattr(tuned, "TRIAL_WAITS_STEPS", 3_000_000)
    monkeypatch.setattr(tuned, "CHUNK_STEPS_FOR_A_CORE", 100_000)
    monkeypatch.setattr(tuned, "PADOA_CHUNK", 5)
    watch(trial.TrialBeside, "_take_turn")
    watch(beside.PilotBeside, "advance")
    watch(trial.SpareProbers, "best_with")
    return used


@pytest.mark.parametrize(("cores", "method"), [(2, "flexmc"), (4, "sequential"), (32, "flexmc")])
def test_the_jobs_change_no_count(cores, method, eager, monkeypatch):
    if cores > 4:  # So that the trial lasts until the spare probers join it.
        monkeypatch.setattr(tuned, "FIRST_STEPS", 100_000)
        monkeypatch.setattr(tuned, "TRIAL_WAITS_STEPS", 400_000)
    clauses = formulas.random_cnf(90, 290)
    options = {"cores": cores, "method": method, "delta": 0.01}
    results = [fastmc.count(clauses, jobs=jobs, **options) for jobs in (1, 5)]
    assert len({(result.count, result.answered_by) for result in results}) == 1
    assert results[0].lower <= fastmc.count(clauses, engine="exact").count <= results[0].upper
    assert eager == {"TrialBeside", *["PilotBeside"] * (cores > 2), *["SpareProbers"] * (cores > 4)}


def test_draws_from_a_pilot_beside_keep_the_tolerance(eager):
    clauses = formulas.random_cnf(66, 82)
    options = {"cores": 4, "epsilon": 0.2, "delta": 1e-4}
    results = [fastmc.count(clauses, jobs=jobs, **options) for jobs in (1, 4)]
    assert results[0].count == results[1].count
    assert results[0].answered_by == "montecarlo" and "PilotBeside" in eager
    assert results[0].lower <= fastmc.count(clauses, engine="exact").count <= results[0].upper


def test_a_shared_pilot_finds_the_same_for_any_jobs(eager, monkeypatch):
    monkeypatch.setattr(tuned, "PILOT_PART_STEPS", 200_000)
    monkeypatch.setattr(tuned, "PILOT_ENOUGH_HITS", 400)
    clauses, truth = formulas.no_adjacent_zeros(60)
    problem, findings = from_formula(fastmc.Formula(clauses)), set()
    for jobs in (1, 3):
        with stopping_children():
            pilot = shared.SharedPilot(problem, Limits(jobs))
            pilot.may_relax = False
            pilot.advance(10_000)
            spent = [pilot.advance(steps)["steps"] for steps in (2_000_000, 10**10)]
        findings.add((pilot.hits, pilot.draws, *spent))
    [(hits, draws, first, _)] = findings
    assert pilot._parts and first == pytest.approx(2_000_000, rel=0.2) and 400 <= hits < 450
    assert hits / draws == pytest.approx(truth / 2**60, rel=0.2)


def test_helpers_end_with_a_call_that_is_stopped(eager):
    before = set(psutil.Process().children())
    with pytest.raises(fastmc.TimeLimitError):
        fastmc.count(formulas.random_cnf(300, 700), cores=4, jobs=4, timeout=1)
    assert eager == {"TrialBeside", "PilotBeside"}
    assert set(psutil.Process().children()) <= before


class Summing(Worker):
    def __init__(self, checkpoint):
        self.total, self.maker = 0, os.getpid()

    def run(self, task):
        self.total += task
        return self.total, os.getpid(), self.maker


@pytest.mark.parametrize("forks", [False, True])
def test_a_worker_that_moves_or_dies_loses_no_task(forks, monkeypatch):
    monkeypatch.setattr(repeatable, "may_fork", lambda: forks)
    monkeypatch.setattr("fastmc._parallel.children.may_fork", lambda: True)
    monkeypatch.setattr(tuned, "POOL_AFTER_SECONDS", 1000)
    with stopping_children():
        worker, replies = repeatable.Repeatable(Summing, Limits(2, None, None), has_core=True), []
        for task in (1, 2, 4, 8, 16):
            if task == 2:
                monkeypatch.setattr(tuned, "POOL_AFTER_SECONDS", 0)
            if task == 8:
                [child] = own_children()
                os.kill(child.pid, signal.SIGKILL)
            worker.start(task)
            replies.append(worker.reply())
    assert [total for total, _, _ in replies] == [1, 3, 7, 15, 31]
    assert [pid == os.getpid() for _, pid, _ in replies] == [True, False, False, True, True]
    assert (replies[2][2] == os.getpid()) == forks


def test_a_replay_waits_for_each_message():
    trace = """\
1 1.0 start 2
1 1.0 submit 2
1 2.0 read 2
1 3.0 end 1
2 9.0 started 2
2 0.0 task 2
2 4.0 reply 2
"""
    assert replay.replay(trace, 2) == pytest.approx(1 + 4 + 1)
    assert replay.replay(trace, 1) == pytest.approx(3 + 4)


def test_a_real_trace_can_be_replayed(cnf, tmp_path):
    settings = {"FASTMC_TRACE": str(tmp_path / "trace"), "FASTMC_TUNING": "POOL_AFTER_SECONDS=0"}
    command = [cnf(formulas.random_cnf(90, 290)), "-d1e-4", "-j3", "--cores=3", "--engine=hashing"]
    subprocess.run(
        [sys.executable, "-m", "fastmc", *command], env=os.environ | settings, check=True
    )
    trace = (tmp_path / "trace").read_text()
    assert 0 < replay.replay(trace, 3) < replay.replay(trace, 1)


def test_a_trial_beside_is_waited_for_once_an_earlier_one_has_guessed():
    problem = from_formula(fastmc.Formula(formulas.random_cnf(40, 100)))
    aims = Aims(cell_size=50, models=3, may_list=False)
    budget = Budget(steps=10 * tuned.TRIAL_WAITS_STEPS, share=shares.whole)
    first = trial.TrialBeside(problem, aims, Limits(), Facts(), None)
    first.advance(budget)
    assert not first.found.is_done
    first.advance(budget)
    second = trial.TrialBeside(problem, aims, Limits(), Facts(), first)
    second.advance(budget)
    assert second.found.log2_guess == pytest.approx(first.found.log2_guess, abs=2)


def test_spare_probers_end_a_trial_in_fewer_turns_and_alike_for_any_jobs(eager, monkeypatch):
    monkeypatch.setattr(tuned, "TRIAL_WAITS_STEPS", 0)

    def outcome(seed, cores, jobs):
        problem = from_formula(fastmc.Formula(formulas.random_cnf(70, 190, seed)))
        aims, turns = Aims(cell_size=50, models=3, may_list=False, cells=13, cores=cores), 0
        with stopping_children():
            climb = trial.TrialBeside(problem, aims, Limits(jobs), Facts(), None)
            while not climb.found.is_done:
                climb.advance(Budget(steps=100_000, share=shares.whole))
                turns += 1
        return turns, climb.found.log2_guess

    alone, spread = ([outcome(seed, cores, 1) for seed in range(4)] for cores in (7, 16))
    assert sum(turns for turns, _ in spread) < 0.8 * sum(turns for turns, _ in alone)
    assert all(abs(a[1] - b[1]) < 7 for a, b in zip(alone, spread, strict=True))
    assert spread == [outcome(seed, 16, 4) for seed in range(4)]


def test_of_two_trials_beside_in_a_row_the_second_is_read_before_it_ends():
    problem = from_formula(fastmc.Formula(formulas.random_cnf(40, 100)))
    aims, trials = Aims(cell_size=50, models=3, may_list=False), [None]
    for _ in range(2):
        trials.append(trial.TrialBeside(problem, aims, Limits(), Facts(), trials[-1]))
        trials[-1].advance(Budget(steps=10 * tuned.TRIAL_WAITS_STEPS, share=shares.whole))
        trials[-1].hand_over()
    assert [each.found.is_done for each in trials[1:]] == [False, True]


@pytest.mark.parametrize(("turns", "is_awaited"), [(1, False), (tuned.LONG_TRIAL_TURNS, True)])
def test_a_trial_that_follows_a_long_one_is_waited_for(turns, is_awaited):
    problem = from_formula(fastmc.Formula(formulas.random_cnf(70, 190)))
    aims = Aims(cell_size=50, models=3, may_list=False)
    first = trial.TrialBeside(problem, aims, Limits(), Facts(), None)
    for _ in range(turns):
        first.advance(Budget(steps=1000, share=shares.whole))
    first.hand_over()
    second = trial.TrialBeside(problem, aims, Limits(), Facts(), first)
    second.advance(Budget(steps=100 * tuned.TRIAL_WAITS_STEPS, share=shares.whole))
    assert (first.found.is_done, second.found.is_done) == (False, is_awaited)


def test_a_trial_that_may_not_run_ahead_is_waited_for_and_leaves_its_core_free(eager):
    problem = from_formula(fastmc.Formula(formulas.random_cnf(120, 330)))
    aims = Aims(cell_size=50, models=3, may_list=False)
    climb = trial.TrialBeside(problem, aims, Limits(2), Facts(), None)
    climb.may_run_ahead = False
    climb.advance(Budget(steps=tuned.TRIAL_WAITS_STEPS, share=shares.whole))
    assert climb.found.filled > 0 and not climb.found.is_done and not climb.busy_cores


@pytest.mark.parametrize(
    ("cores", "turns", "is_exact"), [(2, 20, True), (2, 15, False), (8, 70, True), (8, 60, False)]
)
def test_the_exact_engine_gets_a_turn_beside_a_long_estimate(cores, turns, is_exact):
    class Exact(Engine):
        def advance(self, problem, budget, known):
            return Turn(left=problem, answer=Answer(count=budget.steps))

    class Rounds(Engine):
        def complete(self, seed, steps):
            return Turn(left=problem, answer=Answer(count=1))

    problem = from_formula(fastmc.Formula([[1, 2]]))
    plan, monitor = Plan(epsilon=0.8, delta=0.2, engine="auto", cores=cores), Monitor()
    schedule = _Schedule(plan, 1, monitor, Facts())
    schedule._engines = {"exact": Exact(plan, monitor), "hashing": Rounds(plan, monitor)}
    _, turn = schedule._complete(wiring.ENTRIES[-1], turns * 1000, problem, 1000)
    assert turn.answer.count == (2000 if is_exact else 1)


@pytest.mark.parametrize(("cores", "starts"), [(1, False), (2, True)])
def test_a_plan_for_cores_starts_its_processes_sooner(cores, starts, monkeypatch):
    seconds, seen = (1 + tuned.PLANNED_POOL_SHARE) / 2 * tuned.POOL_AFTER_SECONDS, set()
    has_proved_long = Limits.has_proved_long
    monkeypatch.setattr(Limits, "elapsed", lambda _: seconds)
    monkeypatch.setattr(Limits, "has_proved_long", lambda self: seen.add(has_proved_long(self)))
    fastmc.count(formulas.random_cnf(90, 290), jobs=2, cores=cores)
    assert seen == {starts}
