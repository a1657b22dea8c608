"""Circuits: python bench/circuits.py [--ddnnife PYTHON] FILE...

For each file, it times an exact count and a command as whole processes, and compiling and counting
inside one. With an interpreter that has ddnnife, it times the queries beside that.
"""

from __future__ import annotations

import argparse
import json
import random
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import median

import fastmc

PEER = """
import ddnnife, json, sys, time
circuit, (size, cases) = ddnnife.Ddnnf.from_file(sys.argv[1], None).as_mut(), json.load(sys.stdin)
started = time.perf_counter()
marginals = circuit.count_multiple([], list(range(1, size + 1)))
middle = time.perf_counter()
counts = [circuit.count(case) for case in cases]
times = middle - started, time.perf_counter() - middle
print(json.dumps([*times, [hex(int(count)) for count in marginals + counts]]))
"""


def timed(function, *arguments, **options):
    started = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - started


def command_seconds(*commands):
    """The medians of up to five runs of each, which take turns since a machine's pace drifts."""
    run = partial(timed, subprocess.run, stdout=subprocess.DEVNULL, check=True)
    rows = []
    while len(rows) < 5 and (len(rows) % 2 == 0 or sum(map(sum, rows)) < 6):
        rows.append([run([sys.executable, "-m", "fastmc", *c, "-j1", "-v0"])[1] for c in commands])
    return map(median, zip(*rows, strict=True))


def beside_ddnnife(circuit, python):
    with tempfile.TemporaryDirectory() as folder:
        circuit.save(path := Path(folder, "circuit.nnf"))
        circuit, rng = fastmc.load(path), random.Random(1)
        models = ((2 * circuit.sample(100) - 1) * circuit.variables).tolist()
        cases = [rng.sample(model, 5) for model in models]
        job = json.dumps([circuit.num_vars, cases])
        peer = json.loads(subprocess.check_output([python, "-c", PEER, path], input=job, text=True))
    marginals, all_seconds = timed(circuit.marginals)
    counts, seconds = timed(lambda: [circuit.count(assumptions=case).count for case in cases])
    if [*map(hex, [*marginals.values(), *counts])] != peer[2]:
        sys.exit("ddnnife disagrees")
    return f"against ddnnife: marginals {peer[0] / all_seconds:.1f}, counts {peer[1] / seconds:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--ddnnife", metavar="PYTHON")
    parser.add_argument("--timeout", type=float, default=10, help="for the count (default: 10)")
    parser.add_argument("--command", choices=["marginals", "compile"], default="marginals")
    options = parser.parse_args()
    for file in options.files:
        report = [Path(file).name]
        try:
            counting = timed(fastmc.count, file, engine="exact", timeout=options.timeout)[1]
            report.append(f"count {counting:.2f} s")
            circuit, compiling = timed(fastmc.compile, file, timeout=3 * counting + 1)
        except fastmc.LimitError as error:
            print(*report, error, sep=", ", flush=True)
            continue
        report.append(f"compile {compiling:.2f} s")
        with tempfile.TemporaryDirectory() as folder:
            out = ["-o", Path(folder, "circuit")] * (options.command == "compile")
            commands = [options.command, file, *out], [file, "--engine=exact"]
            seconds, counting = command_seconds(*commands)
        report.append(f"processes: count {counting:.3f} s, {options.command} {seconds:.3f} s")
        if options.ddnnife:
            report.append(beside_ddnnife(circuit, options.ddnnife))
        print(*report, sep=", ", flush=True)


if __name__ == "__main__":
    main()
