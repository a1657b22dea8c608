"""`fastmc batch` and its results file."""

import hashlib
import os
import random
import resource
import signal
import time
from pathlib import Path

import formulas
import pytest
from commands import children, records, run, run_json, started, wait_for

from fastmc._batch.results import read_results


@pytest.fixture
def out(tmp_path):
    return tmp_path / "results.jsonl"


@pytest.fixture
def folder(cnf):
    return [cnf(formulas.triples(size), f"set/{size}.cnf") for size in (1, 2, 3)][0].parent  # noqa: RUF015


def by_name(out, field):
    return {Path(record["file"]).name: record[field] for record in records(out)}


def test_a_record_holds_the_json_fields_and_more(folder, out):
    (folder / "notes.txt").write_text("not a formula")
    assert run("batch", folder, "--out", out).returncode == 0
    assert by_name(out, "count") == {"1.cnf": "7", "2.cnf": "49", "3.cnf": "343"}
    record = records(out)[0]
    assert run_json(record["file"]).keys() < record.keys()
    assert record["sha256"] == hashlib.sha256(Path(record["file"]).read_bytes()).hexdigest()
    assert record["format_version"] == 1
    assert min(record["cpu_seconds"], record["peak_memory_mb"], record["wall_seconds"]) > 0


def test_only_what_is_missing_is_done(folder, out):
    def added(*options):
        before = len(records(out))
        assert run("batch", folder, "--out", out, *options).returncode == 0
        return len(records(out)) - before

    assert [added(), added(), added("--timeout", 50, "-j", 1)] == [3, 0, 0]
    (folder / "1.cnf").write_text("p cnf 2 0\n")
    assert [added(), added("-e", 0.5), added("--seed", "1-2", "--method", "flexmc,tight")] == [
        1,
        3,
        9,
    ]


def test_each_failure_is_a_record_and_the_rest_go_on(folder, cnf, out):
    (folder / "malformed.cnf").write_text("p cnf 2 1\n1 two 0\n")
    cnf(formulas.pigeonhole(), "set/endless.cnf")
    (folder / "large.cnf").write_text("p cnf 3 12000000\n" + "1 2 3 0\n" * 12_000_000)
    os.mkfifo(folder / "pipe.cnf")
    command = ("batch", folder, "--out", out, "--memory", 120)
    assert run(*command, "--timeout", 3).returncode == 1
    failed = {name: status for name, status in by_name(out, "status").items() if status != "ok"}
    assert failed == {
        "malformed.cnf": "error",
        "endless.cnf": "timeout",
        "large.cnf": "memout",
        "pipe.cnf": "error",
    }
    assert ":2: 'two'" in by_name(out, "message")["malformed.cnf"]
    assert (run(*command, "--timeout", 1).returncode, len(records(out))) == (1, 7)
    run(*command, "--timeout", 3.1)
    assert [Path(record["file"]).name for record in records(out)[7:]] == ["endless.cnf"]


def test_a_count_that_keeps_crashing_becomes_a_record(cnf, out):
    path = cnf(formulas.pigeonhole())
    with started("batch", path, "--out", out, "-j", 1) as process:
        victims = []
        for _ in range(2):
            victims += wait_for(lambda old=(*victims,): [*set(children(process)) - set(old)])
            victims[-1].kill()
        assert process.wait(60) == 1
    assert "signal 9" in records(out)[0]["message"]
    run("batch", path, "--out", out, "--retry-failed", "--timeout", 0.1)
    assert [record["status"] for record in records(out)] == ["error", "timeout"]


def test_a_count_that_hangs_is_killed_at_its_limit(cnf, out):
    with started("batch", cnf(formulas.pigeonhole()), "-o", out, "-j1", "--timeout", 1) as process:
        wait_for(lambda: children(process))[0].suspend()
        assert process.wait(60) == 1
    assert [record["status"] for record in records(out)] == ["timeout"]


def test_killed_at_random_it_ends_with_one_record_for_each_file(cnf, tmp_path, out):
    for number in range(40):
        cnf(formulas.random_cnf(40, 80, number), f"set/{number}.cnf")
    command = ("batch", tmp_path / "set", "--arjun", 0, "-j", 2, "--out")
    run(*command, tmp_path / "calm.jsonl")
    rng, kills = random.Random(0), 0
    while (target := len(records(out)) + rng.randint(0, 4)) < 38:
        with started(*command, out) as process:
            wait_for(lambda: len(records(out)) >= target)
            time.sleep(rng.random() / 30)
            (os.killpg if kills % 2 else os.kill)(process.pid, signal.SIGKILL)
        kills += 1
    assert run(*command, out).returncode == 0
    assert kills >= 2
    assert len(records(out)) == 40
    assert by_name(out, "count") == by_name(tmp_path / "calm.jsonl", "count")


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_records_no_failure_and_a_second_run_is_refused(folder, cnf, out, number, status):
    cnf(formulas.pigeonhole(), "set/endless.cnf")
    with started("batch", folder, "--out", out) as process:
        wait_for(lambda: len(records(out)) == 3)
        second = run("batch", folder, "--out", out)
        os.killpg(process.pid, number)
        assert process.wait(60) == status
        assert "run again" in process.stderr.read()
    assert (second.returncode, "another run" in second.stderr) == (2, True)
    assert [record["status"] for record in records(out)] == ["ok"] * 3


@pytest.mark.parametrize(("kept", "padding"), [(3, b""), (200, b""), (-1, b""), (40, b"\0" * 99)])
def test_a_half_written_last_line_is_survived(folder, out, kept, padding):
    run("batch", folder, "--out", out)
    *whole, last = out.read_bytes().splitlines(keepends=True)
    out.write_bytes(b"".join(whole) + last[:kept] + padding)
    assert len(list(read_results(str(out)))) == 2 + (kept == -1)
    assert run("batch", folder, "--out", out).returncode == 0
    assert sorted(record["count"] for record in records(out)) == ["343", "49", "7"]


def test_a_full_disk_loses_no_record(folder, out):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1200, 1200))

    done = run("batch", folder, "--out", out, preexec_fn=limit_file_size)
    assert done.returncode == 1
    assert 'not saved: {"format_version": 1' in done.stderr
    assert run("batch", folder, "--out", out).returncode == 0
    assert len(records(out)) == 3


@pytest.mark.parametrize(
    "content",
    [
        b"p cnf 1 0\n",
        b"notes",
        b'{"file": "a"}',
        b"\0\0\0",
        b"\n\nnotes\n",
        b'{"format_version": 2, "fastmc_version": "9"}\n',
    ],
)
def test_another_kind_of_file_is_left_as_it_is(folder, out, content):
    out.write_bytes(content)
    assert run("batch", folder, "--out", out).returncode == 2
    assert out.read_bytes() == content


@pytest.mark.parametrize("indices", [(1, 2, 3), (0, 1, 2)])
def test_shards_of_a_list_cover_each_file_once(cnf, tmp_path, out, indices):
    files = [str(cnf([[1, 2]], f"{number}.cnf")) for number in range(30)]
    (tmp_path / "list").write_text("\ufeff" + "\r\n".join(["# all", *files, "", files[0]]))
    shards = []
    for index in indices:
        run("batch", "--list", tmp_path / "list", "--out", out, "--shard", f"{index}/3")
        shards.append([record["file"] for record in records(out)])
        out.unlink()
    assert all(shards)
    assert sorted(file for shard in shards for file in shard) == sorted(files)


def test_a_list_as_windows_saves_it(cnf, tmp_path, out):
    for name in ("set/a b.cnf", "set/café.cnf", "back\\slash.cnf"):
        cnf([[1]], name)
    (tmp_path / "list").write_text('"set\\a b.cnf"\r\nset/café.cnf\r\nback\\slash.cnf', "cp1252")
    assert run("batch", "--list", "list", "--out", out, cwd=tmp_path).returncode == 0
    assert by_name(out, "count").keys() == {"a b.cnf", "café.cnf", "back\\slash.cnf"}


def test_links_and_macos_attribute_files_are_not_counted(folder, out):
    (folder / "0.cnf").symlink_to("2.cnf")
    (folder / "._1.cnf").write_bytes(b"\0\5\x16\7")
    assert run("batch", folder, "--out", out).returncode == 0
    assert by_name(out, "count").keys() == {"1.cnf", "2.cnf", "3.cnf"}


def test_results_with_a_byte_order_mark_resume(folder, out):
    run("batch", folder / "1.cnf", "--out", out)
    out.write_bytes(b"\xef\xbb\xbf" + out.read_bytes())
    assert "1 stored earlier" in run("batch", folder, "--out", out).stdout
    assert len(list(read_results(str(out)))) == 3


def test_a_doubled_slash_leaves_a_path_relative(folder, out):
    assert run("batch", ".//1.cnf", "--out", out, cwd=folder).returncode == 0
    assert [record["file"] for record in records(out)] == ["1.cnf"]


def test_spare_cores_go_to_rounds(folder, out):
    run("batch", folder, "--out", out, "-j", 7)
    assert sorted(by_name(out, "jobs").values()) == [2, 2, 3]


@pytest.mark.parametrize("options", ["-e 0", "--shard 4/3", "--seed 5-1", "--method no", "absent"])
def test_bad_usage_writes_nothing(folder, out, options):
    assert run("batch", folder, "--out", out, *options.split()).returncode == 2
    assert not out.exists()


def test_results_of_format_1_still_open_and_resume(out):
    """results_v1.jsonl was written by the first release. Never regenerate it."""
    tests = Path(__file__).parents[1]
    out.write_bytes(stored := (tests / "results_v1.jsonl").read_bytes())
    assert list(read_results(str(out))) == records(out)
    assert {record["status"] for record in records(out)} == {"ok", "error", "timeout", "memout"}
    done = run("batch", "inputs/few_models.cnf", "inputs/word_in_clause.cnf", "-o", out, cwd=tests)
    assert "2 stored earlier" in done.stdout
    assert out.read_bytes() == stored
    assert sum(row["runs"] for row in run_json("report", out)) == len(records(out))


def test_a_weighted_file_that_the_first_release_refused_is_counted_on_resuming(out):
    """results_v1_weights.jsonl was written by the first release. Never regenerate it."""
    tests = Path(__file__).parents[1]
    out.write_bytes((tests / "results_v1_weights.jsonl").read_bytes())
    command = ("batch", "inputs/cachet_weights.cnf", "inputs/weights_tiny.cnf", "-o", out)
    run(*command, cwd=tests)
    assert "2 stored earlier" in run(*command, cwd=tests).stdout
    assert list(read_results(str(out))) == records(out)
    assert [record["format_version"] for record in records(out)] == [1, 1, 2, 2]
    assert {record["count"] for record in records(out)} == {None, "1.25", "3e-800"}
