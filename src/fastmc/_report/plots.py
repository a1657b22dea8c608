"""Cactus, scatter and accuracy plots."""

from __future__ import annotations

from typing import Any

from fastmc._batch.results import Entry
from fastmc._model.errors import OptionError
from fastmc._report.exact_counts import ExactCounts
from fastmc._report.figures import new_figure, save
from fastmc._report.runs import Configuration, baseline_for
from fastmc._report.statistics import accuracy, seconds, true_count

_MARKERS = "o^sDvP*X"


def cactus(configurations: list[Configuration], path: str) -> None:
    figure = new_figure(6.4, 4.4)
    axes = figure.subplots()
    for configuration, style in _styled(configurations):
        times = sorted(map(seconds, configuration.solved))
        axes.plot(range(1, len(times) + 1), times, ms=3, **style)
    axes.set(xlabel="runs solved", ylabel="seconds for each", yscale="log")
    axes.locator_params(axis="x", integer=True)
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")
    save(figure, path)


def scatter(configurations: list[Configuration], baseline_method: str | None, path: str) -> None:
    figure = new_figure(5.6, 5.4)
    axes = figure.subplots()
    times: list[float] = []
    baselines = set()
    for configuration, style in _styled(configurations):
        if baseline := baseline_for(configuration, configurations, baseline_method):
            pairs = configuration.pairs(baseline)
            ours, theirs = ([_charged(pair[side]) for pair in pairs] for side in (0, 1))
            axes.scatter(theirs, ours, s=18, alpha=0.7, **style)
            times += ours + theirs
            baselines.add(baseline.method)
    if not times:
        raise OptionError("a scatter plot needs two configurations with one tolerance and one file")
    ends = min(times) / 1.5, max(times) * 1.5
    for ratio, line, label in ((1, "-", "equal time"), (10, ":", "10 times as fast")):
        axes.plot(ends, [end / ratio for end in ends], line, color="gray", lw=1, label=label)
    axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends, aspect="equal", ylabel="seconds")
    axes.set_xlabel(f"seconds for {', '.join(sorted(baselines))} (unsolved runs at their limit)")
    axes.legend(fontsize="small", loc="upper left")
    save(figure, path)


def accuracy_plot(configurations: list[Configuration], truth: ExactCounts, path: str) -> None:
    figure = new_figure(7.2, 4.4)
    axes = figure.subplots()
    runs = [run for each in configurations for run, _ in accuracy(each, truth)]
    files = {run["file"]: true_count(run, truth) for run in runs}
    if not files:
        raise OptionError("no solved file has an exact count to compare with")
    ordered = sorted(files, key=lambda file: (files[file], file))
    place = {file: rank for rank, file in enumerate(ordered, 1)}
    for configuration, style in _styled(configurations):
        if not (shares := accuracy(configuration, truth)):
            continue
        ranks = [place[run["file"]] for run, _ in shares]
        axes.plot(ranks, [share for _, share in shares], ls="", ms=4, alpha=0.7, **style)
        factor = 1 + (configuration.tolerance[0] or 0)
        for edge in (factor, 1 / factor):
            axes.axhline(edge, color=style["color"], ls="--", lw=1)
    axes.set(xlabel="files, by true count", ylabel="count / true count (dashed: the tolerance)")
    axes.locator_params(axis="x", integer=True)
    figure.legend(fontsize="small", loc="outside upper center", ncols=2)
    save(figure, path)


def _styled(configurations: list[Configuration]) -> list[tuple[Configuration, dict[str, Any]]]:
    """A configuration looks the same in every plot."""
    return [
        (each, {"marker": _MARKERS[at % len(_MARKERS)], "color": f"C{at}", "label": each.label})
        for at, each in enumerate(configurations)
    ]


def _charged(run: Entry) -> float:
    return seconds(run) if run["status"] == "ok" else run["timeout"] or seconds(run)
