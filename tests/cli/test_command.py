"""`fastmc FILE` and `fastmc params`: options, output lines and exit statuses."""

import gzip
import math
import os
import re

import formulas
import pytest
from commands import run, run_json

import fastmc

HASHED = ("--arjun", 0, "-j", 1)


@pytest.mark.parametrize("verbosity", [0, 1, 2])
def test_approxmcs_lines_come_last(cnf, verbosity):
    path = cnf(formulas.triples(20))
    done = run(path, *HASHED, "--verb", verbosity)
    *notes, product, verdict, count = done.stdout.splitlines()
    a, b = re.fullmatch(r"c \[appmc\] Number of solutions is: (\d+)\*2\*\*(\d+)", product).groups()
    assert (verdict, count) == ("s SATISFIABLE", f"s mc {int(a) << int(b)}")
    assert int(a) << int(b) == fastmc.count(path, simplify=False).count
    assert all(note.startswith("c o ") for note in notes)
    assert ("With probability at least 0.8, the true count is" in done.stdout) == (verbosity > 0)
    assert ("counting" in done.stderr) if verbosity == 2 else not done.stderr


def test_no_models(cnf):
    path = cnf([[1], [-1]])
    done = run(path, "-v", 0)
    assert done.stdout == "c [appmc] Number of solutions is: 0*2**0\ns UNSATISFIABLE\ns mc 0\n"
    assert done.returncode == 0
    assert "c s log10-estimate -inf" in run(path, "--format", "mcc").stdout
    assert run_json(path)["log2"] is None


def test_the_competitions_format(cnf):
    path = cnf(formulas.triples(4), projection=range(1, 10))
    assert run(path, "--format", "mcc", "-v", 0).stdout.splitlines() == [
        "s SATISFIABLE",
        "c s type pmc",
        f"c s log10-estimate {math.log10(343):.15g}",
        "c s exact arb int 343",
    ]
    assert "c s approx arb int" in run(path, "--format", "mcc", *HASHED).stdout


def test_the_competitions_way_of_calling(cnf, tmp_path):
    options = (f"--tmpdir={tmp_path}", "--maxtmp=1", "--task=pmc", "--format=mcc")
    done = run(*options, "--maxrss=4", input="c t pmc\np cnf 2 1\n1 2 0\n")
    assert "c s type pmc\n" in done.stdout
    endless = cnf(formulas.pigeonhole(), projection=[1, 2])
    assert run(endless, *options, "--timeout=1.5").stdout.endswith("s UNKNOWN\nc s type pmc\n")
    assert "memory limit" in run(endless, *options, "--maxrss=0.001").stdout


@pytest.mark.parametrize("option", ["--dumpintercnf", "--log", "--arjundebug", "--detachxor"])
def test_approxmcs_debugging_options_are_accepted(option):
    assert f"{option} is accepted" in run(option, 0, input="p cnf 1 0\n").stdout


def test_json_has_the_same_fields_for_a_count_and_for_an_error(cnf):
    fields = run_json(cnf(formulas.triples(30)), *HASHED, "-e", 0.5, "-d", 0.01, "-s", 9)
    assert int(fields["lower"]) <= 7**30 <= int(fields["upper"])
    expected = {"status": "ok", "exact": False, "epsilon": 0.5, "delta": 0.01, "seed": 9}
    assert expected.items() <= fields.items()
    assert {"count", "log2", "method", "thresh", "rounds", "sat_calls", "seconds"} < fields.keys()
    failed = run_json("absent.cnf")
    assert (failed.keys(), failed["status"]) == (fields.keys(), "error")


def test_approxmcs_ways_of_calling(cnf):
    path = cnf([[1, 2], [3, 4]], projection=[1, 2])
    done = run("--input", path, "--reusemodels", 1, "--sparse", 1, "--ignore", 1, "--seed=3")
    assert done.stdout.endswith("s mc 9\n")
    assert "--reusemodels is accepted" in done.stdout
    for arguments in ([], ["-"]):
        piped = run(*arguments, input=gzip.compress(path.read_bytes()), text=False)
        assert piped.stdout.endswith(b"s mc 3\n")


@pytest.mark.parametrize(
    ("options", "word"),
    [
        ("-e 1e-12", "epsilon"),
        ("-e nan", "epsilon"),
        ("-d 0", "delta"),
        ("--timeout -1", "timeout"),
        ("--jobs 0", "jobs"),
        ("--method tight --sparse 1", "dense rows"),
        ("--frobnicate", "--frobnicate"),
        ("second.cnf", "second.cnf"),
    ],
)
def test_bad_usage_gets_one_line_and_status_2(cnf, options, word):
    done = run(cnf([[1]]), *options.split())
    [message] = done.stderr.splitlines()
    assert (done.returncode, done.stdout) == (2, "")
    assert word in message


def test_a_count_of_a_million_digits():
    digits = run(input="p cnf 3400000 0\n").stdout.split()[-1]
    assert len(digits) == 1_023_502
    assert int(digits[-9:]) == pow(2, 3_400_000, 10**9)


@pytest.mark.parametrize("arguments", [["--help"], ["params"], []], ids=str)
def test_a_full_disk_or_a_closed_pipe_is_no_success(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    with open("/dev/full", "w") as full, open(writer, "w") as closed:
        for sink in (full, closed):
            assert run(*arguments, input="p cnf 1 0\n", stdout=sink).returncode == 1


@pytest.mark.parametrize("command", [[], ["params"], ["batch"], ["report"]], ids=str)
def test_help_fits_80_columns_and_starts_with_an_example(command):
    text = run(*command, "--help").stdout
    assert max(map(len, text.splitlines())) < 80
    assert text.index("example") < text.index("options:")


@pytest.mark.parametrize(
    ("epsilon", "flexmc", "approxmc6"), [(0.8, (13, 52), (19, 72)), (0.4, (13, 163), (37, 155))]
)
def test_params_gives_the_papers_table(epsilon, flexmc, approxmc6):
    options = ("params", "-e", epsilon, "-d", 0.001)
    rows = [line.split() for line in run(*options, "--compare").stdout.splitlines()[2:4]]
    found = {row[0]: (int(row[1]), int(row[2])) for row in rows}
    assert found == {"flexmc": flexmc, "approxmc6": approxmc6}
    fields = run_json(*options)
    assert (fields["rounds"], fields["thresh"]) == flexmc
    assert {"method", "rnd", "p_lower", "p_upper"} < fields.keys()


def test_params_plots(tmp_path):
    assert run("params", "--plot", tmp_path / "bounds.svg").returncode == 0
    assert "Slices of the objective" in (tmp_path / "bounds.svg").read_text()


@pytest.mark.parametrize(
    ("name", "variables", "cause"),
    [("a.svg", {"MPLBACKEND": "none such"}, "MPLBACKEND"), ("a.pgf", {"PATH": ""}, "cannot draw")],
)
def test_a_fault_of_the_plotting_set_up_is_named(tmp_path, name, variables, cause):
    done = run("params", "--plot", tmp_path / name, env={**os.environ, **variables})
    assert (done.returncode, cause in done.stderr) == (1, True)


@pytest.mark.parametrize(
    ("module", "advice"), [("pycryptosat", "--force-reinstall"), ("psutil", "install fastmc again")]
)
def test_a_missing_package_is_named_with_its_repair(cnf, tmp_path, module, advice):
    (tmp_path / f"{module}.py").write_text(f"raise ModuleNotFoundError('No module {module}')")
    environment = {**os.environ, "PYTHONPATH": str(tmp_path)}
    done = run(
        cnf(formulas.triples(9)),
        *HASHED,
        "--memory",
        999,
        "--solver",
        "cryptominisat",
        env=environment,
    )
    assert (done.returncode, advice in done.stderr) == (1, True)
