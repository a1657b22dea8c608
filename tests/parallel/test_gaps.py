"""On two cores the exact engine works in the others' gaps, which may not change what it finds."""

import os
import signal
import time

import formulas
import psutil
import pytest

import fastmc
from fastmc import _tuning as tuned
from fastmc._engines.contract import Budget, Facts, Plan
from fastmc._engines.monitor import Monitor
from fastmc._model.problem import from_formula
from fastmc._parallel.limits import Limits
from fastmc._parallel.workers import Worker, WorkerProcess
from fastmc._schedule import gaps, shares, wiring

FIRST = 200_000


@pytest.fixture(autouse=True)
def children_start_at_once(monkeypatch):
    monkeypatch.setattr(tuned, "POOL_AFTER_SECONDS", 0)


@pytest.fixture(params=["forked", "new interpreter"])
def any_child(request, monkeypatch):
    for module in ("_schedule.background", "_parallel.children"):
        monkeypatch.setattr(f"fastmc.{module}.may_fork", lambda: request.param == "forked")


def problem_of(*size):
    return from_formula(fastmc.Formula(formulas.random_cnf(*size)))


def engine_with(jobs):
    plan = Plan(epsilon=0.8, delta=0.2, engine="auto", cores=2)
    return gaps.InGaps(wiring.ENTRIES[0], plan, Monitor(jobs=jobs))


def take_turn(engine, problem, number):
    """Its answer, once every turn that counts has ended."""
    engine.advance(problem, Budget(steps=FIRST << number, share=shares.whole), Facts())
    return engine.finish()


def run_until_idle(engine):
    found = engine.poll()
    while engine._child and engine._child.is_busy:
        found = engine.poll(0.01)
    return found


def turn_of_the_answer(engine, problems, between=lambda engine: None):
    for number in range(20):
        if found := take_turn(engine, problems[min(number, len(problems) - 1)], number):
            return number, found.count
        assert between(engine) is None
    raise AssertionError("no answer")


def test_an_early_answer_counts_only_once_its_turn_has_come(any_child):
    def run_ahead(engine):
        found = run_until_idle(engine)
        early.append([turn.answer is not None for turn in engine._early])
        return found

    problems, early = [problem_of(60, 170)], []
    expected = turn_of_the_answer(engine_with(1), problems)
    assert turn_of_the_answer(engine_with(2), problems, run_ahead) == expected
    assert expected[1] == fastmc.count(formulas.random_cnf(60, 170), engine="exact").count
    assert early[0] == [False] * tuned.MOST_TURNS_EARLY and early[-2:] == [[False, True], [True]]


@pytest.mark.parametrize("between", [run_until_idle, gaps.InGaps.poll], ids=["ended", "in hand"])
def test_early_turns_on_a_form_that_is_given_up_change_no_later_one(between):
    problems = [problem_of(200, 500)] * 2 + [problem_of(60, 170)]
    expected = turn_of_the_answer(engine_with(1), problems)
    assert turn_of_the_answer(engine_with(2), problems, between) == expected


def test_the_turns_of_a_child_that_dies_are_taken_again():
    def kill(engine):
        run_until_idle(engine)
        if engine._child and len(engine._calls) == 2:
            os.kill(engine._child.pid, signal.SIGKILL)

    engine, problems = engine_with(2), [problem_of(60, 170)]
    expected = turn_of_the_answer(engine_with(1), problems)
    assert turn_of_the_answer(engine, problems, kill) == expected and engine._child is None


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_turn_that_it_runs_on_to_counts_and_is_not_taken_twice(jobs):
    problem, engine = problem_of(60, 170), engine_with(jobs)
    last, count = turn_of_the_answer(engine_with(1), [problem])
    for number in range(last):
        assert take_turn(engine, problem, number) is None
        engine.run_on()
        assert (engine.finish() is None) == (number < last - 1)
    assert engine.finish().count == count and len(engine._calls) == last + 1


def test_an_engine_that_lags_takes_a_core_from_turns_that_use_every_one():
    problem, engine = problem_of(200, 500), engine_with(2)
    take_turn(engine, problem, 5)
    engine._monitor.use_cores(2)
    for number in (6, 7):
        assert engine._monitor.filler and not engine.busy_cores
        assert engine._monitor.free_cores == (2 if number == 6 else 1)
        engine.advance(problem, Budget(steps=FIRST << number, share=shares.whole), Facts())
    assert engine._monitor.filler is None and engine.busy_cores
    deadline = time.monotonic() + 30
    while engine.busy_cores and time.monotonic() < deadline:
        engine.poll(0.01)
    assert engine._finished >= 2 and engine._monitor.filler


def test_an_estimate_stops_an_early_turn():
    engine = engine_with(2)
    take_turn(engine, problem_of(200, 500), 6)
    child = psutil.Process(engine._child.pid)
    engine.close()
    assert not child.is_running() and engine.finish() is None and not engine.busy_cores


@pytest.mark.parametrize(("size", "is_exact"), [((70, 240), True), ((120, 400), False)])
def test_the_gaps_change_no_count(size, is_exact, any_child, monkeypatch):
    def submit(self, task):
        original(self, task)
        sent.append(task)

    original, sent = WorkerProcess.submit, []
    monkeypatch.setattr(WorkerProcess, "submit", submit)
    monkeypatch.setattr(tuned, "FIRST_STEPS", 100_000)
    options = {"cores": 2, "epsilon": 0.05 if is_exact else 0.8}
    results = [fastmc.count(formulas.random_cnf(*size), jobs=jobs, **options) for jobs in (1, 2)]
    assert {(result.count, result.exact) for result in results} == {(results[0].count, is_exact)}
    assert any(isinstance(task, list) and isinstance(task[0], tuple) for task in sent)


class Counting(Worker):
    """Counts its checkpoints without end, and tells of each."""

    def __init__(self, checkpoint):
        self.checkpoint, self.number = checkpoint, 0

    def run(self, task):
        while True:
            self.number += 1
            self.checkpoint()

    def news(self):
        return self.number


def test_a_filler_runs_only_while_a_core_is_free():
    def is_running():
        """A held worker may still have news on the way."""
        deadline = time.monotonic() + 0.5
        while time.monotonic() < deadline:
            if not (news := limits.filler.replies(0.2)):
                return False
            numbers.extend(news)
        return True

    limits, numbers = Limits(jobs=2), []
    limits.filler = WorkerProcess(Counting)
    limits.filler.submit("go")
    assert limits.filler.connection.poll(30)
    limits.use_cores(2)
    assert not is_running()
    limits.busy_cores = 1
    with limits.waiting():
        assert limits.filler.replies(30)
    assert not is_running()
    assert numbers == sorted(set(numbers))
