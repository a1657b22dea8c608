"""The measures of the paper's appendix."""

from __future__ import annotations

import math
from collections.abc import Iterable
from decimal import Decimal
from statistics import fmean, geometric_mean

from fastmc._batch.results import Entry
from fastmc._model.digits import from_decimal
from fastmc._model.real import WIDE
from fastmc._model.record import Record
from fastmc._report.exact_counts import ExactCounts
from fastmc._report.runs import Configuration, baseline_for

# The paper's speed-up leaves out the runs that take less, since start-up dominates them.
_LONG_RUN_SECONDS = 1.0
_CLOCK_RESOLUTION = 1e-6


class Row(Record):
    """docs/batch.md defines each measure. None stands for one that the records do not give."""

    configuration: str
    runs: int
    solved: int
    par2: float | None
    baseline: str | None
    speedup: float | None
    speedup_long: float | None
    checked: int
    outside: int
    error: float | None
    error_hashed: float | None


def rows_of(
    configurations: list[Configuration], baseline_method: str | None, truth: ExactCounts | None
) -> list[Row]:
    rows = []
    for configuration in configurations:
        baseline = baseline_for(configuration, configurations, baseline_method)
        ratios = speedups(configuration, baseline) if baseline else []
        shares = accuracy(configuration, truth) if truth else []
        factor = 1 + (configuration.tolerance[0] or 0)
        rows.append(
            Row(
                configuration=configuration.label,
                runs=len(configuration.runs),
                solved=len(configuration.solved),
                par2=par2(configuration),
                baseline=baseline.label if baseline else None,
                speedup=_geometric(ratio for _, ratio in ratios),
                speedup_long=_geometric(r for run, r in ratios if seconds(run) > _LONG_RUN_SECONDS),
                checked=len(shares),
                outside=sum(not 1 / factor <= share <= factor for _, share in shares),
                error=_mean(abs(share - 1) for _, share in shares),
                error_hashed=_mean(abs(share - 1) for run, share in shares if not run.get("exact")),
            )
        )
    return rows


def seconds(run: Entry) -> float:
    return max(float(run["wall_seconds"]), _CLOCK_RESOLUTION)


def par2(configuration: Configuration) -> float | None:
    """The mean time, with twice its time limit for each unsolved run."""
    failed = [run["timeout"] for run in configuration.runs if run["status"] != "ok"]
    if None in failed:
        return None
    return fmean([*map(seconds, configuration.solved), *(2 * limit for limit in failed)])


def speedups(configuration: Configuration, baseline: Configuration) -> list[tuple[Entry, float]]:
    """The baseline's time over this one's, for each run that both solve."""
    return [
        (ours, seconds(theirs) / seconds(ours))
        for ours, theirs in configuration.pairs(baseline)
        if ours["status"] == theirs["status"] == "ok"
    ]


def accuracy(configuration: Configuration, truth: ExactCounts) -> list[tuple[Entry, float]]:
    """The count over the true count, for each solved run that has one."""
    return [
        (run, _share(run["count"], exact))
        for run in configuration.solved
        if run["count"] is not None and (exact := true_count(run, truth)) is not None
    ]


def true_count(run: Entry, truth: ExactCounts) -> int | Decimal | None:
    """A complex count has none: the table's are real."""
    return None if run.get("count_imag") else truth.of(run["file"], bool(run.get("weighted")))


def _share(text: str, exact: int | Decimal) -> float:
    if isinstance(exact, Decimal):
        return 1.0 if Decimal(text) == exact else float(WIDE.divide(Decimal(text), exact))
    try:
        return 1.0 if (count := from_decimal(text)) == exact else count / exact
    except (OverflowError, ZeroDivisionError):
        return math.inf


def _mean(values: Iterable[float]) -> float | None:
    return fmean(listed) if (listed := list(values)) else None


def _geometric(values: Iterable[float]) -> float | None:
    return geometric_mean(listed) if (listed := list(values)) else None
