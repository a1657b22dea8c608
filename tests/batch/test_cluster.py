"""A real Dask scheduler and two workers, as separate processes on loopback."""

import json
import subprocess
import sys
from contextlib import ExitStack, suppress

import formulas
import psutil
import pytest
from commands import children, records, run, run_json, started, wait_for
from distributed import Client

import fastmc

DASK = [sys.executable, "-m", "dask"]
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Cluster:
    def __init__(self, folder, stack):
        self._options = {"cwd": folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self._stack = stack
        contact = folder / "scheduler.json"
        self._start("scheduler", "--port", 0, "--scheduler-file", contact)
        wait_for(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        self.address = json.loads(contact.read_text())["address"]
        self.client = stack.enter_context(Client(self.address, set_as_default=False))
        self.workers = []

    def _start(self, *arguments):
        process = started(*arguments, *LOOPBACK, program=DASK, **self._options)
        return self._stack.enter_context(process)

    def replenish(self):
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        while len(self.workers) < 2:
            self.workers.append(self._start("worker", self.address, "--nthreads", 1, "--no-nanny"))
        self.client.wait_for_workers(2, 60)

    def is_idle(self):
        return not any(
            self.client.run(lambda dask_worker: dask_worker.state.executing_count).values()
        )


@pytest.fixture(scope="module")
def running_cluster(tmp_path_factory):
    with ExitStack() as stack:
        yield Cluster(tmp_path_factory.mktemp("dask"), stack)


@pytest.fixture
def cluster(running_cluster):
    running_cluster.replenish()
    return running_cluster


def counts(path):
    return sorted((record["file"], record["count"], record["sha256"]) for record in records(path))


def test_a_batch_equals_the_local_one_though_a_worker_is_killed(cluster, cnf, tmp_path):
    """The paths are relative and the workers run elsewhere, so they cannot open the files."""
    for number in range(16):
        cnf(formulas.random_cnf(40, 80, number), f"set/{number}.cnf")
    command = ("batch", "set", "--arjun", 0, "--out")
    run(*command, "local.jsonl", cwd=tmp_path)
    with started(*command, "dask.jsonl", "--scheduler", cluster.address, cwd=tmp_path) as process:
        wait_for(lambda: records(tmp_path / "dask.jsonl") and children(cluster.workers[0]))
        cluster.workers[0].kill()
        cluster.workers[0].wait()
        assert len(records(tmp_path / "dask.jsonl")) < 16
        assert process.wait(100) == 0
    assert counts(tmp_path / "dask.jsonl") == counts(tmp_path / "local.jsonl")


def test_limits_hold_on_the_workers(cluster, cnf, tmp_path):
    out = tmp_path / "results.jsonl"
    command = ("batch", cnf(formulas.pigeonhole()), "-o", out, "--scheduler", cluster.address)
    assert run(*command, "--timeout", 0.5).returncode == 1
    assert run(*command, "--memory", 5).returncode == 1
    assert [record["status"] for record in records(out)] == ["timeout", "memout"]


def test_a_helper_that_keeps_dying_becomes_a_record(cluster, cnf, tmp_path):
    def kill_helpers():
        for worker in cluster.workers:
            for helper in psutil.Process(worker.pid).children():
                with suppress(psutil.NoSuchProcess):
                    helper.kill()
        return process.poll() is not None

    out = tmp_path / "results.jsonl"
    command = ("batch", cnf(formulas.pigeonhole()), "-o", out, "--scheduler", cluster.address)
    with started(*command) as process:
        wait_for(kill_helpers, 30)
    assert "signal 9" in records(out)[0]["message"]


def test_a_closed_client_is_a_worker_error(cluster):
    client = Client(cluster.address, set_as_default=False)
    client.close()
    with pytest.raises(fastmc.WorkerError, match="closed"):
        fastmc.count(formulas.triples(9), simplify=False, executor=client)


@pytest.mark.parametrize("delta", [0.2, 0.01])
def test_the_rounds_of_one_formula(cluster, cnf, delta):
    path = cnf(formulas.random_cnf(50, 110))
    expected = fastmc.count(path, delta=delta, simplify=False).count
    assert (
        fastmc.count(path, delta=delta, simplify=False, executor=cluster.client).count == expected
    )
    fields = run_json(path, "-d", delta, "--arjun", 0, "--scheduler", cluster.address)
    assert fields["count"] == str(expected)


def test_rounds_survive_a_killed_worker(cluster):
    def kill(progress):
        if progress.rounds_done == 2:
            cluster.workers[0].kill()
            cluster.workers[0].wait()

    options = {"source": formulas.triples(20), "delta": 0.001, "simplify": False}
    remote = fastmc.count(**options, executor=cluster.client, progress=kill, timeout=100)
    assert remote.count == fastmc.count(**options).count
    assert cluster.workers[0].returncode == -9


@pytest.mark.parametrize("command", [["--arjun", 0], ["batch", "-o", "out.jsonl"]], ids=str)
def test_a_killed_client_leaves_the_workers_idle(cluster, cnf, tmp_path, command):
    arguments = (*command, cnf(formulas.pigeonhole()), "--scheduler", cluster.address)
    with started(*arguments, cwd=tmp_path):
        wait_for(lambda: not cluster.is_idle())
        wait_for(
            lambda: any(
                psutil.Process(w.pid).cpu_percent(0.2) > 20 or children(w) for w in cluster.workers
            )
        )
    wait_for(cluster.is_idle)
    assert not any(map(children, cluster.workers))
