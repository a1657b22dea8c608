"""Times fastmc beside its peers on a folder of CNF files: whole processes, one at a time.

The records go to a results file, which `fastmc report` can plot. Given one that exists, only the
missing runs are made.
"""

from __future__ import annotations

import argparse
import csv
import json
import multiprocessing
import os
import pickle
import re
import resource
import select
import shlex
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import closing
from pathlib import Path
from statistics import geometric_mean, median

import fastmc
from fastmc._batch.files import content_hash, find_files
from fastmc._batch.results import Entry, ResultsFile, read_results
from fastmc._batch.tasks import Ledger, Task
from fastmc._model.literals import split_clauses
from fastmc._model.problem import from_formula
from fastmc._parallel.resources import megabytes_of
from fastmc._report.runs import Configuration, configurations_of
from fastmc._report.statistics import rows_of, seconds, speedups
from fastmc._report.tables import aligned
from fastmc._report.text import table
from fastmc._simplify.parity import without_xors

PEERS = ("pyapproxmc", "pyganak", "pyunigen", "tididi")
MEMORY_CAP = 10 << 30
PEER_SCRIPT = str(Path(__file__).with_name("peer.py"))


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder")
    add("--out", help="keep the records in this file")
    add("--tier", nargs="+", help="only the files of these tiers in the folder's manifest.csv")
    add("--type", nargs="+", help="only the files of these types in the manifest")
    add("--match", default="", help="only the paths that match this regular expression")
    add("-e", "--epsilon", type=float, default=0.8)
    add("-d", "--delta", type=float, default=0.2)
    add("-s", "--seed", type=int, default=1)
    add("--timeout", type=float, default=60, help="seconds for each run (default: 60)")
    add("--weights", action="store_true", help="count with the files' weights")
    add("--samples", type=int, default=0, metavar="N", help="draw N samples instead of counting")
    add("--peer", action="append", default=[], metavar="NAME=PYTHON",
        help=f"{', '.join(PEERS)} or a name for another fastmc, and its interpreter")  # fmt: skip
    add("--variant", action="append", help="options and tuned values, as in 'FILL=0.7 --arjun 0'")
    return parser.parse_args()


def files_of(options: argparse.Namespace) -> list[str]:
    files = [file for file in find_files([options.folder]) if re.search(options.match, file)]
    if options.tier or options.type:
        column, wanted = ("tier", options.tier) if options.tier else ("type", options.type)
        with open(Path(options.folder, "manifest.csv"), newline="") as stream:
            names = [row["path"] for row in csv.DictReader(stream) if row[column] in wanted]
        files = [file for file in files if os.path.relpath(file, options.folder) in names]
    return files


def write_parsed(file: str, target: str, weighted: bool) -> None:
    """The input of peer.py. The peers take no XOR clauses, so those become plain ones."""
    formula = fastmc.read(file, ignore_weights=not weighted)
    num_vars, projection, clauses = formula.num_vars, formula.projection, formula._clauses
    weights = {}
    if formula._weights:
        pairs = dict.fromkeys(range(1, formula._weights.halved + 1), (0.5, 0.5))
        for variable, pair in (pairs | formula._weights.pairs).items():
            weights[variable], weights[-variable] = map(float, pair)
    if formula._xors:
        problem = without_xors(from_formula(formula))
        num_vars, projection, clauses = problem.num_vars, problem.support(), problem.clauses
    shown = None if projection is None else list(projection)
    Path(target).write_bytes(pickle.dumps((num_vars, shown, [*split_clauses(clauses)], weights)))


def cap_memory() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))


def timed_run(task: Task, command: list[str], tuning: list[str]) -> Entry:
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        process = subprocess.Popen(
            command,
            stdout=output,
            stderr=subprocess.DEVNULL,
            preexec_fn=cap_memory,
            env={**os.environ, "FASTMC_TUNING": ",".join(tuning)},
        )
        handle = os.pidfd_open(process.pid)
        in_time = bool(select.select([handle], [], [], task.timeout)[0])
        if not in_time:
            process.kill()
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - started
        process.returncode = status
        os.close(handle)
        output.seek(0)
        summary = {"status": "timeout" if not in_time else "error" if status else "ok"}
        if summary["status"] == "ok" and (fields := re.search(rb"^{.*", output.read(), re.M)):
            summary |= json.loads(fields[0])
    cpu = usage.ru_utime + usage.ru_stime
    return task.entry({"count": None, **summary}, 1, wall, cpu, megabytes_of(usage.ru_maxrss))


def run_all(options: argparse.Namespace, results: ResultsFile, scratch: str) -> None:
    shared = {"epsilon": options.epsilon, "delta": options.delta, "seed": options.seed}
    tools = dict(peer.split("=", 1) for peer in options.peer)
    tools |= {f"fastmc {flags}".strip(): sys.executable for flags in options.variant or []}
    ledger = Ledger(results.recover())
    parsed = os.path.join(scratch, "parsed")
    for file in files_of(options):
        for tool, python in tools.items():
            settings = {"method": tool, **shared}
            sha256 = content_hash(file)
            task = Task(
                file=file, sha256=sha256, settings=settings, timeout=options.timeout, memory=None
            )
            if ledger.settled(task):
                continue
            words = shlex.split(tool)[1:]
            tuning = [word for word in words if re.fullmatch(r"[A-Z0-9_]+=.+", word)]
            if tool in PEERS:
                # In a process of its own, since a child's peak memory starts at its parent's.
                writer = multiprocessing.Process(
                    target=write_parsed, args=(file, parsed, options.weights)
                )
                writer.start()
                writer.join()
                arguments = [
                    PEER_SCRIPT,
                    tool,
                    parsed,
                    *map(str, [*shared.values(), options.samples]),
                ]
            else:
                work = (
                    ["sample", f"-n{options.samples}"]
                    if options.samples
                    else [f"--delta={options.delta}", "--format=json"]
                )
                arguments = ["-m", "fastmc", *work, file, "--jobs=1", f"--seed={options.seed}"]
                arguments += [f"--epsilon={options.epsilon}"] * (not options.samples)
                arguments += ["--ignore-weights"] * (not options.weights)
                arguments += [word for word in words if word not in tuning]
            entry = timed_run(task, [python, *arguments], tuning)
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
