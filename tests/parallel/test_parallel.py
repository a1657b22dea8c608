"""One seed gives one count, wherever the rounds run and whatever happens to the workers."""

import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import formulas
import psutil
import pytest

import fastmc
from fastmc import _tuning as tuned
from fastmc._engines.hashing import sharing
from fastmc._parallel import pool
from fastmc._parallel.calls import run_each
from fastmc._parallel.limits import Limits
from fastmc._parallel.resources import _cgroup_quotas
from fastmc._parallel.workers import Worker, WorkerProcess

CLAUSES = formulas.random_cnf(52, 112, 3)


@pytest.fixture(autouse=True)
def eager_pool(monkeypatch):
    monkeypatch.setattr(tuned, "POOL_AFTER_SECONDS", 0)


@pytest.fixture(autouse=True)
def started(monkeypatch):
    """The workers that the test starts. None may be left at its end."""

    class Recorded(WorkerProcess):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            processes.append(psutil.Process(self.pid))

    processes = []
    monkeypatch.setattr(pool, "WorkerProcess", Recorded)
    yield processes
    assert not any(process.is_running() for process in processes)


def count(**options):
    return fastmc.count(CLAUSES, **{"simplify": False, "delta": 0.01, **options}).count


@pytest.mark.parametrize("delta", [0.2, 0.01])
@pytest.mark.parametrize("seed", [1, 2])
def test_jobs_do_not_change_the_count(delta, seed, started):
    assert len({count(delta=delta, seed=seed, jobs=jobs) for jobs in (1, 2, 5)}) == 1
    assert len(started) >= 3


@pytest.mark.parametrize("kind", [ThreadPoolExecutor, ProcessPoolExecutor])
@pytest.mark.parametrize("delta", [0.2, 0.01])
def test_executors_do_not_change_the_count(kind, delta):
    with kind(2) as executor:
        assert count(executor=executor, jobs=2, delta=delta) == count(delta=delta)


def test_a_daemonic_worker_can_count():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply(count, (), {"jobs": 2}) == count()


@pytest.mark.parametrize("method", ["spawn", "forkserver"])
def test_other_start_methods(method):
    code = (
        "import fastmc, multiprocessing as m; from fastmc import _tuning;"
        f"m.set_start_method('{method}'); _tuning.POOL_AFTER_SECONDS = 0;"
        f"print(fastmc.count({CLAUSES}, simplify=False, delta=0.01, jobs=2).count)"
    )
    assert int(subprocess.check_output([sys.executable, "-c", code], timeout=100)) == count()


def killer(started, victims, most):
    def kill(_):
        for process in started:
            if len(victims) < most and process.is_running():
                victims.add(process.pid)
                process.kill()

    return kill


def test_a_killed_workers_round_is_run_again(started):
    victims = set()
    assert count(jobs=2, progress=killer(started, victims, 2)) == count()
    assert len(victims) == 2


def test_repeated_deaths_give_a_clear_error(started):
    kill = killer(started, set(), 99)
    with pytest.raises(fastmc.WorkerError, match="signal 9"):
        fastmc.count(formulas.pigeonhole(), simplify=False, jobs=2, progress=kill)


def test_cgroup_quotas_are_read_up_to_the_root(tmp_path):
    (tmp_path / "job/step").mkdir(parents=True)
    (tmp_path / "cgroup").write_text("0::/job/step\n")
    (tmp_path / "job/cpu.max").write_text("250000 100000\n")
    (tmp_path / "job/step/cpu.max").write_text("max 100000\n")
    assert list(_cgroup_quotas(str(tmp_path / "cgroup"), str(tmp_path))) == [3]


class Whereabouts(Worker):
    def run(self, task):
        self.checkpoint()
        return os.getpid()


def test_a_long_task_moves_to_a_child_even_while_the_other_core_is_busy(started):
    limits = Limits(jobs=2)
    limits.busy_cores = 1
    assert list(run_each(Whereabouts, [0], limits)) == [started[0].pid]


def test_workers_that_keep_few_models_still_list_them_all(monkeypatch, started):
    monkeypatch.setattr(tuned, "MOST_KEPT_MODELS", 5)
    monkeypatch.setattr(tuned, "SHARING_STEPS", 20_000)
    monkeypatch.setattr(sharing, "_SHARED_BYTES", 200)
    clauses = formulas.random_cnf(170, 714, 2)
    result = fastmc.count(clauses, engine="hashing", simplify=False, epsilon=0.01, jobs=3)
    assert result.exact and 500 < result.count == fastmc.count(clauses, jobs=1).count
    assert len(started) == 3
