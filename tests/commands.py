"""Running fastmc as a real process."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil

FASTMC = [sys.executable, "-m", "fastmc"]


def run(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "text": True, "timeout": 120, **options}
    if "input" not in options:
        options.setdefault("stdin", subprocess.DEVNULL)
    done = subprocess.run([*FASTMC, *map(str, arguments)], stderr=subprocess.PIPE, **options)
    assert "Traceback" not in str(done.stderr)
    assert "internal error" not in str(done.stderr)
    return done


def run_json(*arguments, **options):
    return json.loads(run(*arguments, "--format", "json", **options).stdout)


@contextmanager
def started(*arguments, program=FASTMC, **options):
    """A process that leads a group of its own, as a shell's job does."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
    command = [*program, *map(str, arguments)]
    with subprocess.Popen(command, start_new_session=True, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return value


def children(process):
    return [child for child in psutil.Process(process.pid).children(True) if is_running(child)]


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def records(path):
    lines = path.read_text().split("\n")[:-1] if path.exists() else []
    return [json.loads(line) for line in lines]
