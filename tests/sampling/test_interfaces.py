"""`fastmc.sample` and `fastmc sample`."""

import csv
import io
import os
import pickle
import pty
import signal

import formulas
import numpy
import pytest
from commands import run, started

import fastmc
from fastmc import _tuning as tuned

ENDLESS = 10**12


def literals_of(text):
    return [[*map(int, line.split())] for line in text.splitlines()]


@pytest.mark.parametrize("full", [False, True])
@pytest.mark.parametrize(("engine", "n"), [("exact", 1500), ("montecarlo", 1500), ("hashing", 12)])
def test_one_seed_gives_one_sequence(engine, n, full, monkeypatch):
    monkeypatch.setattr(tuned, "LOG2_LISTED", -1)
    monkeypatch.setattr(tuned, "POOL_AFTER_SECONDS", 0)
    formula = fastmc.Formula(formulas.random_cnf(30, 70), projection=[*range(1, 21), 33])
    options = {"engine": engine, "full": full}
    samples = fastmc.sample(formula, n, **options)
    assert numpy.array_equal(fastmc.sample(formula, n, jobs=3, **options), samples)
    assert numpy.array_equal(fastmc.sample(formula, n // 2, **options), samples[: n // 2])
    assert not numpy.array_equal(fastmc.sample(formula, n, seed=2, **options), samples)


def test_the_array():
    samples = fastmc.sample([[1], [-3, 9]], 6, projection=[7, 1, 3], assumptions=[-9])
    assert isinstance(samples, numpy.ndarray)
    assert (samples.shape, samples.dtype, samples.variables) == ((6, 3), bool, (1, 3, 7))
    assert samples[:, :2].tolist() == [[True, False]] * 6
    assert type(samples.mean(0)) is type(samples[:, 1:]) is numpy.ndarray
    assert pickle.loads(pickle.dumps(samples)).variables == samples.copy().variables == (1, 3, 7)


@pytest.mark.parametrize("engine", ["auto", "hashing", "montecarlo"])
def test_edge_cases(engine):
    def shape(clauses, n=4, **options):
        return fastmc.sample(clauses, n, engine=engine, **options).shape

    assert shape(formulas.pigeonhole(4)) == (0, 20)
    assert shape(formulas.pigeonhole(4), projection=[]) == (0, 0)
    assert shape(formulas.random_cnf(30, 70), projection=[]) == (4, 0)
    assert shape([[1]], weights={1: 0}) == (0, 1)
    assert shape([[1, 2]], n=0) == (0, 2)
    assert shape([]) == (4, 0)


@pytest.mark.parametrize("options", [{"n": -1}, {"n": 1.5}, {"epsilon": 0}, {"engine": "x"}])
def test_bad_options(options):
    with pytest.raises(fastmc.OptionError):
        fastmc.sample([[1]], **options)


def test_a_limit_keeps_the_samples_that_were_drawn(cnf):
    clauses = formulas.random_cnf(60, 120)
    with pytest.raises(fastmc.TimeLimitError) as caught:
        fastmc.sample(clauses, ENDLESS, timeout=2, engine="montecarlo")
    assert numpy.array_equal(
        caught.value.samples[:5], fastmc.sample(clauses, 5, engine="montecarlo")
    )
    done = run("sample", cnf(clauses), "-n", ENDLESS, "--timeout", 2, "--engine", "montecarlo")
    lines = literals_of(done.stdout)
    assert done.returncode == 124 and {len(line) for line in lines} == {61}
    assert f"stopped after {len(lines)} of" in done.stderr


def test_the_command_writes_the_librarys_samples(cnf, tmp_path):
    path = cnf(formulas.triples(4), projection=[1, 2, 10, 11, 1234], num_vars=1234)
    samples = fastmc.sample(path, 600, seed=5)
    done = run("sample", path, "--samples", 600, "--seed", 5)
    signs = numpy.where(samples, 1, -1) * samples.variables
    assert literals_of(done.stdout) == [[*row, 0] for row in signs.tolist()]
    assert "exactly uniform" in done.stderr
    quiet = run("sample", path, "-n600", "-s5", "-v0", "--sampleout", tmp_path / "out")
    assert (quiet.stdout, quiet.stderr, (tmp_path / "out").read_text()) == ("", "", done.stdout)
    assert len(run("sample", path, "--full").stdout.split()) == 1235


def test_the_command_says_when_it_is_almost_uniform(cnf):
    done = run("sample", cnf(formulas.triples(8)), "--engine", "hashing", "-e", 0.5)
    assert "almost uniform" in done.stderr and "factor 1.5" in done.stderr


def test_csv_has_names_that_stay_text():
    names = ["Radio", "=1+1", 'Wi-Fi, "5 GHz"', "1E5", "MAR1", "true", "Größe"]
    text = "".join(f"c {v} {name}\n" for v, name in enumerate(names, 1)) + "p cnf 8 2\n1 0\n-8 0\n"
    done = run("sample", "-n", 3, "--format", "csv", input=text, encoding="utf-8")
    header, *rows = csv.reader(io.StringIO(done.stdout.removeprefix("\ufeff")))
    assert header == ["Radio", "'=1+1", names[2], "'1E5", "'MAR1", "'true", "Größe", "8"]
    assert [(row[0], row[7]) for row in rows] == [("1", "0")] * 3


@pytest.mark.parametrize(
    ("text", "output", "note"),
    [
        ("p cnf 1 2\n1 0\n-1 0\n", "s UNSATISFIABLE\n", "unsatisfiable"),
        ("p cnf 1 1\nc p weight 1 0 0\n1 0\n", "", "no model has a weight above 0"),
        ("p cnf 1 1\nc p show 0\n1 0\n", "0\n0\n", "exactly uniform"),
    ],
)
def test_the_commands_edge_cases(text, output, note):
    done = run("sample", "-n", 2, input=text)
    assert (done.returncode, done.stdout) == (0, output) and note in done.stderr


def test_bad_input_and_output_harm_no_file(cnf, tmp_path):
    path, kept = cnf([[1, 2]]), tmp_path / "kept"
    kept.write_text("kept")
    assert run("sample", path, "-o", path).returncode == 2
    assert run("sample", "-o", kept, input="p cnf 1 1\n1 x 0\n").returncode == 2
    assert (path.read_text()[:5], kept.read_text()) == ("p cnf", "kept")
    assert "cannot be written" in run("sample", path, "-o", tmp_path).stderr


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_closed_pipe_ends_it_quietly(cnf, jobs):
    with started("sample", cnf(formulas.triples(9)), "-n", ENDLESS, "-v0", "-j", jobs) as process:
        assert process.stdout.readline().endswith(" 0\n")
        process.stdout.close()
        assert process.stderr.read() == ""


def test_a_terminal_gets_a_bar_and_an_interrupt_ends_it(cnf):
    reader, terminal = pty.openpty()
    arguments = ("sample", cnf(formulas.triples(9)), "-n", ENDLESS, "-o", os.devnull)
    with started(*arguments, "--timeout", 60, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while f"/{ENDLESS} samples".encode() not in shown:
            shown += os.read(reader, 1000)
        process.send_signal(signal.SIGINT)
        assert process.wait(20) == 130
    os.close(reader)
