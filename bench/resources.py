"""Measures start-up, the reader, scaling with size and batch overhead, in whole processes."""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import families
import formulas

# Prints the seconds and the megabytes that a piece of work adds to an idle interpreter.
PROBE = """
import os, re, sys, time, fastmc, fastmc._cli.batch
from fastmc._cli.main import main
from fastmc._simplify.pipeline import simplify
from fastmc._model.problem import from_formula
peak = lambda: int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024 / 1e6
path, before, started = sys.argv[1], peak(), time.perf_counter()
{work}
print(time.perf_counter() - started, sum(os.times()[:4]), peak() - before)
"""


def probe(work: str, path: Path) -> list[float]:
    output = subprocess.check_output([sys.executable, "-c", PROBE.format(work=work), path])
    return [float(word) for word in output.split()]


def process_seconds(*arguments: object) -> float:
    times = []
    for _ in range(30):
        started = time.perf_counter()
        subprocess.check_output([sys.executable, *map(str, arguments)])
        times.append(time.perf_counter() - started)
    return median(times)


def main(folder: Path) -> None:
    path = folder / "formula.cnf"
    path.write_text(formulas.dimacs(formulas.triples(3)))
    extra = process_seconds("-m", "fastmc", path) - process_seconds("-c", "pass")
    print(f"three clauses: {1000 * extra:.0f} ms more than python -c pass")

    for num_vars in (9, 100_000):
        body = formulas.dimacs(formulas.random_cnf(num_vars, 10_000)).partition("\n")[2]
        size = path.write_text(body * (10**8 // len(body))) / 1e6
        seconds, _, megabytes = probe("fastmc.read(path)", path)
        rate, share = size / seconds, megabytes / size
        print(
            f"reader, {num_vars} variables: {rate:.0f} MB/s, {share:.2f} times the file in memory"
        )

    for gates in (20_000, 200_000):
        path.write_text(formulas.dimacs(formulas.circuit(gates // 100, gates)))
        seconds, _, megabytes = probe("simplify(from_formula(fastmc.read(path)), int)", path)
        print(f"reading and simplifying {gates} gates: {seconds:.2f} s, {megabytes:.0f} MB")

    for terms in (100_000, 1_000_000):
        text = formulas.dimacs(families.random_cnf(10_000, 25, terms)[0]["clauses"])
        path.write_text(text.replace("p cnf", "p dnf"))
        seconds, _, megabytes = probe("fastmc.count(path)", path)
        print(f"a DNF of {terms} terms: {seconds:.2f} s, {megabytes:.0f} MB")

    for files in (1000, 10_000):
        (batch := folder / str(files)).mkdir()
        for number in range(files):
            (batch / f"{number}.cnf").write_text(formulas.dimacs(formulas.random_cnf(8, 5, number)))
        _, cpu, megabytes = probe("main(['batch', path, '-o', path + '.jsonl', '-v0'])", batch)
        print(
            f"batch of {files}: {1000 * cpu / files:.1f} ms of CPU each, parent +{megabytes:.1f} MB"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
