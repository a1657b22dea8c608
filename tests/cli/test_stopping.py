"""Signals, limits and deaths, with real processes."""

import json
import os
import pty
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress

import formulas
import psutil
import pytest
from commands import children, is_running, run, run_json, started, wait_for

# The promise is 2 s. A test only tells stopping from hanging, since the machine may be busy.
PATIENCE = 15


@pytest.fixture
def endless(cnf):
    return cnf(formulas.pigeonhole())


def wait_until_solving(process, jobs):
    while "counting" not in process.stderr.readline():
        assert process.poll() is None
    time.sleep(0.3)
    return wait_for(lambda: children(process)) if jobs > 1 else []


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_during_a_sat_call(endless, jobs, number, status):
    with started(endless, "--arjun", 0, "-j", jobs, "-v", 2) as process:
        workers = wait_until_solving(process, jobs)
        os.killpg(process.pid, number)
        output, errors = process.communicate(timeout=PATIENCE)
    assert process.returncode == status
    assert output == f"c o Stopped without a count: interrupted by {number.name}\ns UNKNOWN\n"
    assert all(line.startswith("fastmc: ") for line in errors.splitlines())
    assert not any(map(is_running, workers))


def test_ctrl_c_reaches_a_program_that_uses_the_library(endless):
    code = (
        "import fastmc, sys\n"
        "try: fastmc.count(sys.argv[1], simplify=False,"
        " progress=lambda p: print(p.phase, file=sys.stderr))\n"
        "except KeyboardInterrupt: print('stopped')"
    )
    with started(endless, program=[sys.executable, "-c", code]) as process:
        wait_until_solving(process, 1)
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=PATIENCE)[0] == "stopped\n"


@pytest.mark.parametrize(("simplify", "phase"), [(1, "simplifying"), (0, "counting")])
def test_a_timeout_in_each_phase(endless, simplify, phase):
    done = run(endless, "--arjun", simplify, "--timeout", 1.5, "-v", 2, timeout=PATIENCE)
    assert done.returncode == 124
    assert f"s: {phase}," in done.stderr
    assert done.stdout.endswith("s UNKNOWN\n")


def test_a_timeout_on_a_silent_pipe():
    with started("--timeout", 0.5, "--format", "json", stdin=subprocess.PIPE) as process:
        assert process.wait(PATIENCE) == 124
        assert json.load(process.stdout)["status"] == "timeout"


def test_the_memory_limit(endless):
    done = run(endless, "--memory", 5, "--format", "json")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (124, "memout")


def test_a_stopped_count_reports_what_it_knows(cnf):
    options = ("--arjun", 0, "-j", 1, "-v", 2, "-d", 1e-12, "-e", 0.5, "--format", "json")
    with started(cnf(formulas.triples(30)), *options) as process:
        for line in process.stderr:
            if re.search(r"\d to \d", line):  # It has bounds on both sides.
                break
        process.terminate()
        fields = json.loads(process.communicate(timeout=PATIENCE)[0])
    assert (fields["status"], fields["count"]) == ("interrupted", None)
    assert 0 < int(fields["at_least"]) <= int(fields["lower"]) <= 7**30
    assert int(fields["upper"]) >= 7**30


def test_a_killed_worker_changes_nothing(cnf):
    arguments = (cnf(formulas.random_cnf(60, 120)), "--arjun", 0, "-d", 1e-9, "-j", 2)
    with started(*arguments, "--format", "json") as process:
        wait_for(lambda: children(process))[0].kill()
        assert json.loads(process.communicate()[0])["count"] == run_json(*arguments)["count"]


@pytest.mark.parametrize("options", [["--arjun", 0, "-j", 3], ["--exact", 100, "-j", 1]], ids=str)
def test_no_worker_outlives_a_killed_parent(endless, options):
    with started(endless, *options) as process:
        wait_for(lambda: children(process))
        time.sleep(0.5)
        workers = children(process)
        process.kill()
    try:
        assert workers
        wait_for(lambda: not any(map(is_running, workers)), PATIENCE)
    finally:
        for worker in workers:
            with suppress(psutil.NoSuchProcess):
                worker.kill()


def test_a_terminal_shows_progress(endless):
    ours, theirs = pty.openpty()
    with started(endless, "--arjun", 0, "--timeout", 2, stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        with suppress(OSError):
            while chunk := os.read(ours, 4096):
                shown += chunk
        os.close(ours)
        assert "rounds" not in process.stdout.read()
    assert b"counting, level" in shown
    assert b"0/1 rounds" in shown
