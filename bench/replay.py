"""Predicts a count's time on more cores than this machine has, from a trace of its tasks.

The count runs with as many jobs as there are cores to predict, all held to one real core. Its
processes then advance at an equal pace, so they make the choices that they would on a core each.
The replay gives each its recorded CPU time, and has it wait for each message that it read. It
knows nothing of shared caches or memory, so a real machine will be somewhat slower.
"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict, deque
from pathlib import Path
from statistics import geometric_mean

WAITS_FOR = {"started": "start", "task": "submit", "read": "reply"}


def replay(trace: str, cores: int) -> float:
    """The seconds until the trace's `end`. More processes than cores share them evenly."""
    events = defaultdict(deque)
    for process, cpu, event, worker in map(str.split, trace.splitlines()):
        events[process].append((float(cpu), event, worker))
    for process in [each for each in events if events[each][0][1] == "started"]:
        events[process][0] = (0.0, "started", process)
    used, sent, now = dict.fromkeys(events, 0.0), Counter(), 0.0

    def goes_on(process: str) -> bool:
        cpu, event, worker = events[process][0]
        return cpu <= used[process] and (event not in WAITS_FOR or sent[WAITS_FOR[event], worker])

    while True:
        while ready := next((each for each in events if events[each] and goes_on(each)), None):
            _, event, worker = events[ready].popleft()
            if event == "end":
                return now
            sent[WAITS_FOR.get(event, event), worker] += -1 if event in WAITS_FOR else 1
        running = [each for each in events if events[each] and events[each][0][0] > used[each]]
        step = min(events[each][0][0] - used[each] for each in running)
        now += step * max(1, len(running) / cores)
        for each in running:
            used[each] += step + 1e-12


def seconds_of(command: list[str], cores: int, trace: Path | None = None) -> float:
    def hold_to_one_core() -> None:
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])

    started = time.perf_counter()
    subprocess.run(
        [*command, f"--jobs={cores}", f"--cores={cores}"],
        check=True,
        stdout=subprocess.DEVNULL,
        env=os.environ | {"FASTMC_TRACE": str(trace or "")},
        preexec_fn=hold_to_one_core if trace else None,
    )
    return time.perf_counter() - started


def figures_of(command: list[str], measure: list[int], predict: list[int]) -> dict[str, float]:
    """The seconds on one core, and the speed-ups on more."""
    alone = seconds_of(command, 1)
    figures = {"seconds": alone}
    for cores in measure:
        figures[f"{cores} measured"] = alone / seconds_of(command, cores)
    for cores in predict:
        with tempfile.TemporaryDirectory() as folder:
            seconds_of(command, cores, trace := Path(folder, "trace"))
            figures[f"{cores} predicted"] = alone / replay(trace.read_text(), cores)
    return figures


def print_means(title: str, runs: list[dict[str, float]]) -> None:
    means = (f"{name} {geometric_mean(run[name] for run in runs):.2f}" for name in runs[0])
    print(title, *means, sep=", ", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--predict", type=int, nargs="*", default=[2, 32], metavar="CORES")
    parser.add_argument("--measure", type=int, nargs="*", default=[2], metavar="CORES")
    parser.add_argument("--flags", default="", help="for fastmc, as in --flags='-d 0.001'")
    parser.add_argument("--seeds", type=int, default=5, help="one seed's luck is a factor 2")
    options, runs = parser.parse_args(), []
    for file in options.files:
        command = [sys.executable, "-m", "fastmc", file, "-v0", *options.flags.split()]
        for seed in range(1, options.seeds + 1):
            runs.append(figures_of([*command, f"--seed={seed}"], options.measure, options.predict))
        print_means(Path(file).name, runs[-options.seeds :])
    print_means("all", runs)


if __name__ == "__main__":
    main()
