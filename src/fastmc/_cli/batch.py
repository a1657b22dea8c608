"""`fastmc batch PATH... --out FILE`"""

from __future__ import annotations

import math
import os
import signal
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from fastmc._api.inputs import check_limits
from fastmc._batch.files import content_hash, find_files, in_shard
from fastmc._batch.local import run_locally
from fastmc._batch.results import Entry, ResultsFile, WriteError
from fastmc._batch.tasks import Ledger, Task, parameters_for
from fastmc._cli import options as shared
from fastmc._cli.parser import Options, Parser, add
from fastmc._cli.progress import new_bar
from fastmc._cli.streams import complain, on_terminal, say
from fastmc._model.errors import InputError, OptionError
from fastmc._model.limits import MAX_JOBS, MAX_SEED
from fastmc._parallel.resources import available_cpus
from fastmc._parallel.signals import Stopped
from fastmc.parameters._parameters import check_integer

_DESCRIPTION = """\
Count many files, each in a process of its own, and append one JSON line for
each count to a results file. Run it again to do only what is missing.
A PATH is a file, or a folder to search for *.cnf and *.dimacs, compressed too.

examples:
  fastmc batch benchmarks/ --out results.jsonl --timeout 5000 --memory 4000
  fastmc batch --list files.txt --method flexmc,tight --seed 1-5 --out r.jsonl"""

_MAX_SEEDS = 100_000


def _parser() -> Parser:
    parser = Parser("fastmc batch", "PATH... --out FILE [options]", _DESCRIPTION)
    parser.hidden["paths"] = {"nargs": "*"}
    common = parser.group("common options")
    add(common, "-o --out", "FILE", "the results file", required=True)
    add(common, "--list", "FILE", "read more paths from FILE, one a line", action="append")
    shared.add_tolerance(common)
    add(common, "-s --seed", "N,N-N", "one or more seeds (default: 1)", action="append")
    shared.add_limits(common, "each count")
    add(common, "--shard", "I/N", "do part I of N; I runs from 1 to N, or 0 to N-1")
    add(common, "--retry-failed", None, "count again whatever has no count yet")
    add(common, "-v --verb", "N", "0: silent; 2: a line for each count", type=int, default=1)
    shared.add_help(common)
    shared.add_input(parser.group("input"))
    counting = parser.group("method")
    add(counting, "--method", "NAME,NAME", "one or more methods (default: flexmc)", action="append")
    shared.add_search(counting)
    shared.add_counting(counting)
    return parser


def main(arguments: list[str]) -> int:
    options = _parser().parse_intermixed(arguments)
    check_limits(options.timeout, options.memory, options.exact)
    cores = check_integer("jobs", available_cpus() if options.jobs is None else options.jobs,
                          1, MAX_JOBS)  # fmt: skip
    configurations = _configurations(options)
    files = _files(options)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _stop)
    with closing(ResultsFile(options.out)) as results:
        batch = _Batch(options, results, len(files) * len(configurations))
        try:
            batch.run(files, configurations, cores)
        except Stopped as stop:
            complain(f"{stop}; finished counts are saved, so run again to go on")
            return stop.exit_status
        except WriteError as error:
            complain(f"this record was not saved: {error.line}")
            raise
    return batch.conclude()


def _stop(number: int, _: object) -> None:
    raise Stopped(number)


def _items(values: list[str]) -> list[str]:
    return list(dict.fromkeys(item.strip() for value in values for item in value.split(",")))


def _configurations(options: Options) -> list[dict[str, Any]]:
    seeds: list[int] = []
    for item in _items(options.seed or ["1"]):
        ends = item.split("-")
        if len(ends) > 2 or not all(end.isdecimal() and len(end) < 30 for end in ends):
            raise OptionError(f"--seed takes numbers and ranges such as 1,2 or 1-5, not {item!r}")
        first, last = (check_integer("seed", int(ends[at]), 0, MAX_SEED) for at in (0, -1))
        if not 0 <= last - first < _MAX_SEEDS:
            raise OptionError(f"a range must rise, and hold at most {_MAX_SEEDS:,} seeds")
        seeds += range(first, last + 1)
    configurations = []
    for method in _items(options.method or ["flexmc"]):
        settings = {"method": method, **shared.count_settings(options)}
        parameters_for(settings)  # Refuse a bad option once, and not once for each file.
        configurations += [{**settings, "seed": seed} for seed in dict.fromkeys(seeds)]
    return configurations


def _files(options: Options) -> list[str]:
    if not options.paths and not options.list:
        raise OptionError("name files or folders, or a --list (see fastmc batch --help)")
    out = os.path.realpath(options.out)
    files = [f for f in find_files(options.paths, options.list or ()) if os.path.realpath(f) != out]
    if not files:
        raise OptionError("no files were found; folders are searched for *.cnf and *.dimacs")
    if options.shard is None:
        return files
    index, _, shards = options.shard.partition("/")
    if not (index.isdecimal() and shards.isdecimal() and int(shards) >= max(int(index), 1)):
        raise OptionError("--shard must read I/N, with I at most N")
    return [file for file in files if in_shard(file, int(index), int(shards))]


class _Batch:
    def __init__(self, options: Options, results: ResultsFile, total: int) -> None:
        self._options = options
        self._results = results
        self._total = total
        self._statuses: Counter[str] = Counter()
        self._reused = 0
        self._bar: Any = None

    def run(self, files: list[str], configurations: list[dict[str, Any]], cores: int) -> None:
        tasks = self._missing(files, configurations, Ledger(self._results.recover()))
        if self._options.scheduler:
            from fastmc._batch.cluster import connect, run_on_cluster

            entries = run_on_cluster(tasks, connect(self._options.scheduler), self._redraw)
        else:
            entries = run_locally(tasks, cores, self._redraw)
        if self._options.verb == 1 and on_terminal():
            self._bar = new_bar(self._total, "{n}/{total} counts |{bar:30}| {elapsed}{postfix}")
        try:
            with closing(entries):
                for entry in entries:
                    self._store(entry)
        finally:
            if self._bar is not None:
                self._bar.close()

    def conclude(self) -> int:
        if self._options.verb > 0:
            tally = "".join(f", {n} {status}" for status, n in self._statuses.most_common())
            say(f"{self._options.out}: {self._total} in all{tally}; {self._reused} stored earlier")
        return int(self._statuses["ok"] < self._total)

    def _missing(
        self, files: list[str], configurations: list[dict[str, Any]], ledger: Ledger
    ) -> Iterator[Task]:
        options = self._options
        timeout, memory = (None if x == math.inf else x for x in (options.timeout, options.memory))
        for file in files:
            try:
                sha256, refusal = content_hash(file), None
            except InputError as error:
                sha256, refusal = None, str(error)
            for settings in configurations:
                task = Task(
                    file=file, sha256=sha256, settings=settings, timeout=timeout, memory=memory
                )
                status = ledger.settled(task)
                if status == "ok" or (status and not options.retry_failed):
                    self._reused += 1
                    self._tally(status)
                elif refusal:
                    self._store(task.entry(task.failure("error", refusal)))
                else:
                    yield task

    def _store(self, entry: Entry) -> None:
        self._results.append(entry)
        self._tally(entry["status"])
        verbosity, file = self._options.verb, entry["file"]
        if entry["status"] == "error" and verbosity > 0:
            if self._bar is not None:
                self._bar.clear()
            message = entry["message"]
            complain(message if message.startswith(file) else f"{file}: {message}")
        if verbosity >= 2:
            done = f"{self._statuses.total()}/{self._total}"
            complain(f"{done} {entry['status']} {entry['wall_seconds']:.2f} s {file}")

    def _tally(self, status: str) -> None:
        self._statuses[status] += 1
        if self._bar is not None:
            failed = self._statuses.total() - self._statuses["ok"]
            self._bar.set_postfix_str(f"{failed} failed", refresh=False)
            self._bar.update()

    def _redraw(self) -> None:
        if self._bar is not None:
            self._bar.refresh()
