"""Which engine answers."""

import math
import os
import re
import signal
from pathlib import Path

import families
import formulas
import pytest
from commands import records, run

import fastmc
from fastmc import _engines
from fastmc import _tuning as tuned
from fastmc._engines.contract import Engine, Facts, Plan, Turn
from fastmc._engines.monitor import Monitor
from fastmc._model.problem import NO_MODELS
from fastmc._schedule import background, turns, wiring


def test_each_engine_can_be_chosen():
    clauses, truth = formulas.no_adjacent_zeros(30)
    for engine in ("auto", "exact"):
        result = fastmc.count(clauses, engine=engine)
        assert (result.count, result.exact) == (truth, True)
    hashed = fastmc.count(clauses, engine="hashing", delta=0.001)
    assert hashed.answered_by == "hashing"
    assert hashed.lower <= truth <= hashed.upper
    with pytest.raises(fastmc.OptionError, match="engine"):
        fastmc.count(clauses, engine="other")


def test_the_exact_engine_runs_to_its_limit():
    with pytest.raises(fastmc.TimeLimitError):
        fastmc.count(formulas.random_cnf(300, 300), engine="exact", timeout=1)


def test_a_batch_tells_engines_apart(cnf, tmp_path):
    command = ("batch", cnf(formulas.triples(9)), "-o", tmp_path / "out")
    for engine in ("auto", "hashing", "auto"):
        run(*command, "--engine", engine)
    assert [each["answered_by"] for each in records(tmp_path / "out")] == [
        "fastmc-exact",
        "hashing",
    ]


def test_the_log_says_what_was_tried_and_what_it_cost(cnf):
    log = run(cnf(formulas.triples(9)), "--engine", "hashing", "-v", 2).stderr
    assert re.search(r"hashing [\d.]+ s, which answered", log)
    assert "exact" not in log


def with_a_narrow_part(clauses):
    return clauses + [[-v, -v - step] for v in range(200, 330) for step in (1, 11)]


@pytest.mark.parametrize(
    "clauses",
    [
        formulas.random_cnf(55, 110),
        formulas.random_cnf(75, 170),
        with_a_narrow_part(formulas.random_cnf(75, 170)),
        formulas.random_cnf(120, 490, 1),
    ],
    ids=["easy", "hashed", "two parts", "few models"],
)
def test_running_the_exact_engine_on_a_spare_core_changes_nothing(clauses, monkeypatch):
    def outcome(jobs):
        result = fastmc.count(clauses, jobs=jobs)
        return result.count, result.answered_by

    monkeypatch.setattr(tuned, "POOL_AFTER_SECONDS", 0)
    assert outcome(2) == outcome(1)


def test_nor_does_the_death_of_that_process(monkeypatch):
    class Doomed(background.WorkerProcess):
        def send(self, message):
            os.kill(self.pid, signal.SIGKILL)
            deaths.append(self.pid)

    clauses, deaths = formulas.random_cnf(55, 110), []
    alone = fastmc.count(clauses)
    monkeypatch.setattr(tuned, "POOL_AFTER_SECONDS", 0)
    monkeypatch.setattr(background, "WorkerProcess", Doomed)
    assert fastmc.count(clauses, jobs=2).count == alone.count
    assert deaths


def test_a_sweep_that_is_nearly_done_is_not_overtaken_by_an_estimate():
    arguments, truth = families.long_clause(20_000)
    result = fastmc.count(fastmc.Formula(**arguments))
    assert result.exact and result.count == truth


def test_a_search_that_is_nearly_done_ends_in_the_turn_in_hand(monkeypatch):
    def count_and_turns():
        seen = []
        clauses = formulas.random_cnf(50, 100)
        result = fastmc.count(clauses, engine="exact", jobs=1, progress=seen.append)
        return result.count, sum("left:" in (each.note or "") for each in seen)

    count, taken = count_and_turns()
    monkeypatch.setattr(tuned, "SEARCH_OVERTIME", 0)
    assert count_and_turns() == (count, taken + 1)


@pytest.mark.parametrize(
    ("factor", "cores", "chosen"),
    [(2, 1, "montecarlo"), (4, 1, "hashing"), (2, 4, "montecarlo"), (2, 64, "hashing")],
)
def test_draws_are_preferred_unless_they_look_far_dearer_or_come_late(factor, cores, chosen):
    class Draws(Engine):
        def advance(self, problem, budget, known):
            return Turn(left=problem, needs=factor * 1e9)

    plan, monitor = Plan(epsilon=0.8, delta=0.2, engine="auto", cores=cores), Monitor()
    schedule = turns._Schedule(plan, 1, monitor, Facts())
    schedule._engines["montecarlo"] = Draws(plan, monitor)
    entry, _ = schedule._cheapest(wiring.ENTRIES[-1], 1e9, NO_MODELS, 10**7)
    assert entry.name == chosen


@pytest.mark.parametrize(
    ("draws", "rounds", "is_last"),
    [(4, math.inf, True), (40, math.inf, False), (40, 99, True), (60, 99, False), (40, 10, False)],
)
def test_the_draws_start_sooner_once_the_rounds_are_known_to_be_dearer(draws, rounds, is_last):
    schedule = turns._Schedule(Plan(epsilon=0.8, delta=0.2, engine="auto"), 1, Monitor(), Facts())
    schedule._take_in("hashing", Turn(left=NO_MODELS, needs=rounds))
    [entry] = [each for each in wiring.ENTRIES if each.name == "montecarlo"]
    assert schedule._is_last(entry, 1, Turn(left=NO_MODELS, needs=draws)) == is_last


@pytest.mark.parametrize("size", [(70, 130), (75, 200), (100, 370)])
def test_nothing_before_the_choice_of_engine_depends_on_the_seed(size):
    def log(seed):
        seen = []
        result = fastmc.count(formulas.random_cnf(*size), seed=seed, progress=seen.append)
        notes = [re.sub(r" [\d.]+ s\b", "", each.note) for each in seen if each.note]
        chosen_at = max(at for at, note in enumerate(notes) if "expects to need" in note)
        return result.answered_by, notes[: chosen_at + 1]

    assert len(log(1)[1]) > 4
    assert log(1) == log(2) == log(2**63)


def test_the_log_has_the_kernels_counters(cnf):
    log = run(cnf(formulas.random_cnf(75, 200)), "-v", 2, "-j", 1).stderr
    assert re.search(r"exact: .*\d steps.* conflicts.* decisions.* propagations.* cache hits", log)
    assert re.search(r"montecarlo: .* draws", log) and re.search(r"simplifying: .* steps", log)


def test_the_manuals_new_engine_works(tmp_path, monkeypatch):
    page = (Path(__file__).parents[1] / "docs/internals.md").read_text()
    engine, line = re.findall(r"```python\n(.*?)```", page, re.S)
    (tmp_path / "listing").mkdir()
    (tmp_path / "listing/__init__.py").write_text(engine)
    monkeypatch.setattr(_engines, "__path__", [*_engines.__path__, str(tmp_path)])
    monkeypatch.setattr(wiring, "ENTRIES", [eval(line, vars(wiring)), *wiring.ENTRIES])
    result = fastmc.count(formulas.triples(2), engine="listing", simplify=False)
    assert (result.count, result.exact, result.answered_by) == (49, True, "listing")


def test_a_long_run_that_leaves_cores_idle_says_so(monkeypatch):
    monkeypatch.setattr(tuned, "IDLE_CORES_SECONDS", 0.2)
    notes = []
    for jobs in (1, 64):
        with pytest.raises(fastmc.TimeLimitError):
            options = {"engine": "hashing", "jobs": jobs, "timeout": 0.6}
            fastmc.count(formulas.pigeonhole(), progress=lambda p: notes.append(p.note), **options)
    assert sum("cores busy" in (note or "") for note in notes) == 1
