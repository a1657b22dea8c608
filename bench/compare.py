"""Times fastmc beside pyapproxmc on a folder of CNF files: whole processes, one at a time.

The records go to a results file, which `fastmc report` can plot. Given one that exists, only the
missing runs are made.
"""

from __future__ import annotations

import argparse
import csv
import json
import os
import re
import select
import shlex
import subprocess
import sys
import tempfile
import time
from array import array
from collections import defaultdict
from contextlib import closing
from pathlib import Path
from statistics import geometric_mean, median

import fastmc
from fastmc._batch.files import content_hash, find_files
from fastmc._batch.results import Entry, ResultsFile, read_results
from fastmc._batch.tasks import Ledger, Task
from fastmc._model.problem import from_formula
from fastmc._parallel.resources import megabytes_of
from fastmc._report.runs import Configuration, configurations_of
from fastmc._report.statistics import rows_of, seconds, speedups
from fastmc._report.tables import aligned
from fastmc._report.text import table
from fastmc._simplify.parity import without_xors

PEERS = ("pyapproxmc", "pyganak")
PEER_SCRIPT = str(Path(__file__).with_name("peer.py"))


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder")
    add("--out", help="keep the records in this file")
    add("--tier", help="only the files of this tier in the folder's manifest.csv")
    add("--match", default="", help="only the paths that match this regular expression")
    add("-e", "--epsilon", type=float, default=0.8)
    add("-d", "--delta", type=float, default=0.2)
    add("-s", "--seed", type=int, default=1)
    add("--timeout", type=float, default=60, help="seconds for each run (default: 60)")
    add("--ganak", type=float, metavar="S", help="also run pyganak alone, for S seconds")
    add("--no-peer", action="store_true", help="compare with the first variant instead")
    add("--variant", action="append", help="fastmc's options, as in --variant='--method tight'")
    return parser.parse_args()


def files_of(options: argparse.Namespace) -> list[str]:
    files = [file for file in find_files([options.folder]) if re.search(options.match, file)]
    if options.tier:
        with open(Path(options.folder, "manifest.csv"), newline="") as stream:
            names = [row["path"] for row in csv.DictReader(stream) if row["tier"] == options.tier]
        files = [file for file in files if os.path.relpath(file, options.folder) in names]
    return files


def write_parsed(file: str, target: str) -> None:
    """The input of peer.py. The peers take no XOR clauses, so those become plain ones."""
    formula = fastmc.read(file, ignore_weights=True)
    num_vars, projection, clauses = formula.num_vars, formula._projection, formula._clauses
    if formula._xors:
        problem = without_xors(from_formula(formula))
        num_vars, projection, clauses = problem.num_vars, problem.support(), problem.clauses
    head = [num_vars, -1] if projection is None else [num_vars, len(projection), *projection]
    Path(target).write_bytes((array("i", head) + clauses).tobytes())


def timed_run(task: Task, command: list[str]) -> Entry:
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        handle = os.pidfd_open(process.pid)
        in_time = bool(select.select([handle], [], [], task.timeout)[0])
        if not in_time:
            process.kill()
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - started
        process.returncode = status
        os.close(handle)
        output.seek(0)
        # A peer's count is not kept: pyapproxmc's lacks the factor of variables that it frees.
        summary = {"status": "timeout" if not in_time else "error" if status else "ok"}
        if summary["status"] == "ok" and task.settings["method"] not in PEERS:
            summary = json.load(output)
    cpu = usage.ru_utime + usage.ru_stime
    return task.entry({"count": None, **summary}, 1, wall, cpu, megabytes_of(usage.ru_maxrss))


def run_all(options: argparse.Namespace, results: ResultsFile, scratch: str) -> None:
    shared = {"epsilon": options.epsilon, "delta": options.delta, "seed": options.seed}
    tools = [] if options.no_peer else [("pyapproxmc", options.timeout)]
    tools += [("pyganak", options.ganak)] if options.ganak else []
    tools += [(f"fastmc {flags}".strip(), options.timeout) for flags in options.variant or [""]]
    ledger = Ledger(results.recover())
    parsed = os.path.join(scratch, "parsed")
    for file in files_of(options):
        write_parsed(file, parsed)
        for tool, limit in tools:
            settings = {"method": tool, **shared}
            sha256 = content_hash(file)
            task = Task(file=file, sha256=sha256, settings=settings, timeout=limit, memory=None)
            if ledger.settled(task):
                continue
            if tool in PEERS:
                arguments = [PEER_SCRIPT, tool, parsed, *map(str, shared.values())]
            else:
                arguments = ["-m", "fastmc", file, "--format=json", "--ignore-weights", "--jobs=1"]
                arguments += [f"--{name}={value}" for name, value in shared.items()]
                arguments += shlex.split(tool)[1:]
            entry = timed_run(task, [sys.executable, *arguments])
            results.append(entry)
            print(f"{file}: {tool}: {entry['status']}, {seconds(entry):.2f} s", file=sys.stderr)


def print_files(baseline: Configuration, rival: Configuration) -> None:
    rows = [["file", "baseline s", "s", "ratio", "baseline MB", "MB"]]
    families = defaultdict(list)
    for ours, theirs in rival.pairs(baseline):
        path, runs, shown = Path(ours["file"]), (theirs, ours), "-"
        if ours["status"] == theirs["status"] == "ok":
            families[path.parent.name].append(ratio := seconds(theirs) / seconds(ours))
            shown = f"{ratio:.2f}"
        times = [f"{seconds(r):.2f}" if r["status"] == "ok" else r["status"] for r in runs]
        rows.append([path.name, *times, shown, *(f"{r['peak_memory_mb']:.0f}" for r in runs)])
    print(f"{rival.label}, against {baseline.label}", *aligned(rows), "", sep="\n")
    ratios = [ratio for _, ratio in speedups(rival, baseline)]
    rows = [["family", "files", "geometric mean", "median", "least"]]
    for family, values in [*families.items(), ("all", ratios)] if ratios else []:
        figures = (geometric_mean(values), median(values), min(values))
        rows.append([family, str(len(values)), *(f"{figure:.2f}" for figure in figures)])
    print(*aligned(rows), "", sep="\n")


def main() -> None:
    options = parse_options()
    with tempfile.TemporaryDirectory() as scratch:
        path = options.out or os.path.join(scratch, "results.jsonl")
        with closing(ResultsFile(path)) as results:
            run_all(options, results, scratch)
        found = configurations_of(read_results(path))
    for rival in found[1:]:
        print_files(found[0], rival)
    print(*table(rows_of(found, None, None)), sep="\n")


if __name__ == "__main__":
    main()
