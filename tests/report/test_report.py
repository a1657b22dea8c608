"""`fastmc report`, on records whose measures can be worked out on paper."""

import csv
import json

import pytest
from commands import run, run_json

HUGE = "1" + "0" * 5000


def record(file, method, seconds, count=None, timeout=100):
    return {
        "format_version": 1,
        "fastmc_version": "1.0.0",
        "file": file,
        "sha256": file,
        "settings": {"method": method, "epsilon": 0.8, "delta": 0.2, "seed": 1},
        "timeout": timeout,
        "memory": None,
        "status": "ok" if count else "timeout",
        "count": count,
        "exact": count == HUGE,
        "wall_seconds": seconds,
    }


@pytest.fixture
def results(tmp_path):
    lines = [
        record("set/a", "flexmc", 10, None, 10),
        record("set/a", "flexmc", 20, "110"),
        record("=b()", "flexmc", 0.5, HUGE),
        record("set/c", "flexmc", 9.5, "20"),
        record("set/a", "approxmc6", 40, "100"),
        record("=b()", "approxmc6", 4, HUGE),
        record("set/c", "approxmc6", 100),
    ]
    (tmp_path / "true.csv").write_text(f"file,count\na,100\n=b(),{HUGE}\nset/c,40\nd,\n")
    (tmp_path / "results.jsonl").write_text("".join(json.dumps(line) + "\n" for line in lines))
    return tmp_path / "results.jsonl"


def test_the_measures(results):
    options = ("report", results, "--exact-counts", results.with_name("true.csv"))
    baseline, ours = run_json(*options)
    expected = {"solved": 3, "par2": 10, "speedup": 4, "speedup_long": 2, "outside": 1}
    expected |= {"error": 0.2, "error_hashed": 0.3}
    assert {name: ours[name] for name in expected} == pytest.approx(expected)
    assert (baseline["solved"], baseline["par2"]) == (2, pytest.approx(244 / 3))
    assert run_json(*options, "--baseline", "flexmc")[0]["speedup"] == pytest.approx(1 / 4)
    line = run(*options).stdout.splitlines()[2]
    assert " ".join(line.split()) == "flexmc e=0.8 d=0.2 3/3 10.00 4.00 2.00 0.2000 0.3000 1/3"


def test_csv_keeps_digits_and_runs_no_formula(results):
    run("report", results, "--csv", results.with_name("runs.csv"))
    with open(results.with_name("runs.csv"), newline="") as stream:
        row = list(csv.DictReader(stream))[1]
    assert (row["file"], row["count"], row["count_text"]) == ("'=b()", HUGE, f"'{HUGE}")


def test_the_plots(results):
    options = "--cactus c.svg --scatter s.svg --accuracy a.svg --exact-counts true.csv"
    assert run("report", results, *options.split(), cwd=results.parent).returncode == 0
    for name in "csa":
        assert "flexmc e=0.8 d=0.2" in results.with_name(f"{name}.svg").read_text()


def test_results_are_never_overwritten(results):
    before = results.read_bytes()
    assert run("report", results, "--csv", results).returncode == 2
    assert results.read_bytes() == before


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_exact_counts_from_a_spreadsheet(results, encoding):
    truth = results.with_name("true.csv")
    truth.write_text("File;Count\r\n\r\na; 100\r\n", encoding)
    assert run_json("report", results, "--exact-counts", truth)[1]["error"] == pytest.approx(0.1)
    truth.write_text("file,count\na,1.2E+20\n", encoding)
    assert "true.csv:2: the count" in run("report", results, "--exact-counts", truth).stderr


@pytest.mark.parametrize(
    "table",
    [
        "True counts, 2024\n\nfile,count\na,100\n",
        "sep=;\nfile;count\na;100,0\n",
        "file,count\nset\\a,100.0\ncafé,1\n",
        '"file","count"\na,1.00E+02\n',
    ],
)
def test_exact_counts_as_people_save_them(results, table):
    truth = results.with_name("true.csv")
    truth.write_text(table, "cp1252")
    assert run_json("report", results, "--exact-counts", truth)[1]["error"] == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("count", "cause"), [("1.2E+02", "rounded"), ("1.5", "whole"), ("100.000", "separator")]
)
def test_a_count_that_may_not_be_exact_is_refused(results, count, cause):
    truth = results.with_name("true.csv")
    truth.write_text(f"title\nfile,count\na,{count}\n")
    message = run("report", results, "--exact-counts", truth).stderr
    assert "true.csv:3: " in message
    assert cause in message


def test_a_damaged_line_is_named(results):
    results.write_text(results.read_text().replace('"wall_seconds": 0.5', '"wall_seconds": "x"'))
    done = run("report", results)
    assert (done.returncode, "results.jsonl:3: " in done.stderr) == (2, True)


def test_weighted_counts_are_checked_against_their_own_column(tmp_path):
    weighted = {"format_version": 2, "weighted": True}
    lines = [
        record("a", "flexmc", 1, "1.5e-800") | weighted,
        record("b", "flexmc", 1, "0.25") | weighted,
        record("c", "flexmc", 1, "6"),
    ]
    (tmp_path / "r").write_text("".join(json.dumps(line) + "\n" for line in lines))
    (tmp_path / "t").write_text("file,count,weighted_count\na,9,1e-800\nb,9,\nc,6,0.1\n")
    outputs = ("--accuracy", tmp_path / "a.png", "--csv", tmp_path / "runs.csv")
    [row] = run_json("report", tmp_path / "r", "--exact-counts", tmp_path / "t", *outputs)
    assert (row["checked"], row["error"]) == (2, 0.25)
    assert "'1.5e-800" in (tmp_path / "runs.csv").read_text()
