"""Nothing outlives a call, and the limits hold on extreme input."""

import json
import os
import random
import subprocess
import sys
import time
from pathlib import Path

import formulas
import pytest
from commands import run, run_json, started

import fastmc

TESTS = Path(__file__).parents[1]
LARGE = TESTS / "inputs/large"
ENGINES = ("auto", "exact", "hashing", "montecarlo")


def python(*arguments):
    environment = {**os.environ, "PYTHONPATH": str(TESTS)}
    return subprocess.check_output([sys.executable, *arguments], env=environment, timeout=200)


def test_hundreds_of_calls_leave_memory_descriptors_and_children_flat():
    before, after, in_cycles = json.loads(python(TESTS / "api/leaks.py"))
    assert in_cycles == []
    assert after[0] <= before[0] + 8
    assert after[1:] == [before[1], 0]


def extreme_file(seed):
    rng = random.Random(seed)
    clauses = formulas.random_cnf(150, 400, seed)
    size = rng.choice((150, 150, 10**6, 50_000_000))
    lines = [
        formulas.dimacs(clauses, num_vars=size, projection=range(1, 151) if seed % 2 else None)
    ]
    for variable in rng.sample(range(1, 151), rng.choice((1, 1, 100))):
        weight = rng.choice(("1e-99999", "1e99999", "1e-9000", "1/" + "7" * 3000))
        lines.append(f"c p weight {variable} {weight} 0\nc p weight {-variable} 1 0\n")
    return "".join(lines) + rng.choice(("", "c MUST MULTIPLY BY 2**50000000\n"))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("seed", range(3))
def test_extreme_input_ends_at_the_limits(engine, seed, tmp_path):
    """In a process of its own, and through the library, which has no timer to fall back on."""
    (tmp_path / "f").write_text(extreme_file(seed + 10 * ENGINES.index(engine)))
    code = f"""if True:
        import contextlib, fastmc, resource, sys, time
        for function, more in ((fastmc.count, ()), (fastmc.sample, (10**12,))):
            with contextlib.suppress(fastmc.LimitError):
                function(sys.argv[1], *more, engine="{engine}", timeout=0.4, memory=150)
        print(time.process_time(), open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
    """
    seconds, kilobytes = map(float, python("-c", code, tmp_path / "f").split())
    assert seconds < 10 and kilobytes < 300_000


@pytest.mark.parametrize("name", ["one_tiny_weight.cnf", "tiny_weight_by_equivalence.cnf.xz"])
def test_one_extreme_weight_does_not_stall_the_other_engines(name):
    assert run_json(LARGE / name, "--timeout", 30, "--memory", 300, "-j1")["status"] == "ok"


def test_a_long_call_of_the_solver_ends_at_the_limit():
    began = time.process_time()
    with pytest.raises(fastmc.TimeLimitError):
        fastmc.count([], xors=[range(1, 400_000)], simplify=False, timeout=2)
    assert time.process_time() - began < 20


def test_monte_carlo_alone_finds_that_there_is_no_model():
    clauses = [[1, 2], [1, -2], [-1, 2], [-1, -2]]
    result = fastmc.count(clauses, engine="montecarlo", simplify=False, timeout=5)
    assert (result.count, result.exact) == (0, True)


def test_a_sample_takes_no_memory_for_variables_that_it_does_not_show():
    done = run("sample", "--memory", 80, input="p cnf 50000000 1\nc ind 1 2 0\n1 0\n2 0\n")
    assert done.stdout == "1 2 0\n"


def test_more_samples_than_memory_holds_are_refused():
    code = """if True:
        import fastmc, resource
        resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
        try:
            fastmc.sample([[1, 2]], 10**13)
        except fastmc.OptionError as error:
            print(error)
    """
    assert b"more than this machine has" in python("-c", code)


@pytest.mark.parametrize("stderr", [subprocess.PIPE, subprocess.STDOUT])
def test_a_time_limit_ends_a_sampler_whose_pipe_is_not_read(cnf, stderr):
    arguments = ("sample", cnf(formulas.triples(9)), "-n", 10**9, "--timeout", 1, "-v0")
    with started(*arguments, stderr=stderr) as process:
        assert process.wait(20) == 124
        lines = [line for line in process.stdout if "stopped" not in line]
        assert {len(line.split()) for line in lines} == {28} and lines[-1].endswith("\n")
        assert not process.stderr or f"after {len(lines)} of" in process.stderr.read()
