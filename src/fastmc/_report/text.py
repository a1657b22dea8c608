"""A report as a table, and its runs as CSV."""

from __future__ import annotations

import csv

from fastmc._batch.results import Entry
from fastmc._model.errors import Error
from fastmc._report.runs import Configuration
from fastmc._report.statistics import Row
from fastmc._report.tables import aligned

_CSV_FIELDS = (
    "file", "seed", "status", "count", "lower", "upper", "log2", "exact", "answered_by", "thresh",
    "rounds", "sat_calls", "wall_seconds", "cpu_seconds", "peak_memory_mb", "timeout", "memory",
    "sha256", "fastmc_version", "message",
)  # fmt: skip
_FORMULA_STARTS = ("=", "+", "-", "@")


def table(rows: list[Row]) -> list[str]:
    compared, checked = any(row.baseline for row in rows), any(row.checked for row in rows)
    lines = [
        ["configuration", "solved", "PAR-2"]
        + ["speed-up", "over 1 s"] * compared
        + ["error", "hashed", "outside"] * checked
    ]
    for row in rows:
        speed = [_figure(row.speedup, 2), _figure(row.speedup_long, 2)]
        errors = [_figure(row.error, 4), _figure(row.error_hashed, 4)]
        lines.append(
            [row.configuration, f"{row.solved}/{row.runs}", _figure(row.par2, 2)]
            + speed * compared
            + [*errors, f"{row.outside}/{row.checked}"] * checked
        )
    baselines = dict.fromkeys(row.baseline for row in rows if row.baseline)
    return aligned(lines) + [f"baseline: {label}" for label in baselines]


def _figure(value: float | None, places: int) -> str:
    return "-" if value is None else f"{value:.{places}f}"


def write_csv(configurations: list[Configuration], path: str) -> None:
    try:
        with open(path, "w", newline="", encoding="utf-8", errors="backslashreplace") as stream:
            writer = csv.writer(stream)
            writer.writerow(["configuration", *_CSV_FIELDS, "count_text"])
            for configuration in configurations:
                for run in configuration.runs:
                    cells = [configuration.label, *(run.get(name) for name in _CSV_FIELDS)]
                    # Spreadsheets round numbers to 15 digits, so the count comes as text too.
                    writer.writerow([*map(_inert, cells), run["count"] and f"'{_whole(run)}"])
    except OSError as error:
        raise Error(f"{path}: cannot be written: {error.strerror}") from None


def _whole(run: Entry) -> str:
    imag = run.get("count_imag")
    return f"{run['count']}{'+' * (imag[0] != '-')}{imag}i" if imag else str(run["count"])


def _inert(cell: object) -> object:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(cell, str) and (cell.startswith(_FORMULA_STARTS) or cell[:1].isspace()):
        return f"'{cell}"
    return cell
