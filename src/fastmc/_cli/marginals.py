"""`fastmc marginals [options] [FILE]`"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cache

from fastmc._api.compiling import circuit_of, circuit_within, patience
from fastmc._api.marginals import Marginals, estimated_marginals, exact_marginals
from fastmc._api.summary import count_text
from fastmc._cli.command import Command, add_shared_options
from fastmc._cli.formats import as_json
from fastmc._cli.parser import Parser, add
from fastmc._cli.streams import complain
from fastmc._engines.monitor import Monitor
from fastmc._model.formula import Formula
from fastmc._model.hints import Any
from fastmc._model.limits import MAX_SEED
from fastmc._model.loops import watched
from fastmc._schedule.wiring import engine_names
from fastmc.parameters._parameters import check_delta, check_integer, check_range

_DESCRIPTION = """\
For each variable of a formula or a circuit, print the count with it true and
its share of the whole. They are exact if the formula compiles in some seconds,
and else estimated. With - or no FILE, read standard input.

examples:
  fastmc marginals features.cnf --assume Wifi,-Modem
  fastmc marginals network.cnf --format csv -o posteriors.csv"""


def main(arguments: list[str]) -> int:
    parser = Parser("fastmc marginals", "[options] [FILE]", _DESCRIPTION)
    common = parser.group("common options")
    add(common, "-o --out", "FILE", "write them here, not to standard output")
    add(common, "--format", "NAME", "table, csv or json", choices=("table", "csv", "json"),
        default="table")  # fmt: skip
    add_shared_options(parser)
    method = parser.group("estimates")
    text = "exact never estimates; montecarlo and hashing always do"
    add(method, "--engine", "NAME", text, choices=engine_names(), default="auto")
    add(
        method, "-e --epsilon", "E", "each share is within E of the truth", type=float, default=0.05
    )
    add(method, "-d --delta", "D", "some one is not, with probability at most D", type=float,
        default=0.05)  # fmt: skip
    add(method, "-s --seed", "N", "seed of the random choices", type=int, default=1)
    return _Command(parser.parse(arguments)).run()


class _Command(Command):
    def _work(self, monitor: Monitor) -> None:
        options = self._options
        epsilon, delta = (
            check_range("epsilon", options.epsilon, 1e-4, 1),
            check_delta(options.delta),
        )
        seed = check_integer("seed", options.seed, 0, MAX_SEED)
        source = self._read(monitor, options.out, True)
        self._open_output(options.out)
        if (
            is_signed := isinstance(source, Formula)
            and source._weights
            and source._weights.is_signed
        ):
            from fastmc._api.signed import check_exact

            check_exact(options.engine)
        if options.engine == "exact" or is_signed or not isinstance(source, Formula):
            found = exact_marginals(circuit_of(source, monitor), monitor)
        elif options.engine == "auto" and (
            circuit := circuit_within(source, monitor, patience(monitor))
        ):
            found = exact_marginals(circuit, monitor)
        else:
            found = estimated_marginals(source, options.engine, epsilon, delta, seed, monitor)
        monitor.enter("writing")
        self._display.close()
        if not (found.total or found.counts):
            complain("no marginals: no model has a weight above 0")
        elif found.total_bounds:
            lower, upper = map(count_text, found.total_bounds)
            complain(
                f"these are estimates: with probability at least {1 - delta:.12g}, every share is "
                f"within its bounds and the whole count is from {lower} to {upper}"
            )
        rows = list(watched(_rows(found, source.names), monitor.checkpoint))
        if options.format == "json":
            self._write(_json(found, rows, monitor.weighted, delta), 0)
        else:
            columns = ["variable", "name", "share", "lower", "upper", "status", "count"]
            columns = [name for name in columns if found.bounds or name not in ("lower", "upper")]
            self._write((_csv if options.format == "csv" else _table)(columns, rows), 0)


def _rows(found: Marginals, names: dict[int, str]) -> Iterator[dict[str, Any]]:
    text = cache(count_text)  # Equal counts are common, and may be long.
    for at, count in enumerate(found.counts):
        variable, share = found.variables[at], found.shares[at]
        lower, upper = found.bounds[at] if found.bounds else (share, share)
        if found.bounds:
            lower, upper = math.floor(lower * 1e6) / 1e6, math.ceil(upper * 1e6) / 1e6
        status = "core" * (variable in found.backbone) + "dead" * (-variable in found.backbone)
        yield {
            "variable": variable, "name": names.get(variable), "share": share, "lower": lower,
            "upper": upper, "status": status or None, "count": text(count),
        }  # fmt: skip


def _json(found: Marginals, rows: list[dict[str, Any]], is_weighted: bool, delta: float) -> bytes:
    lower, upper = map(count_text, found.total_bounds or (found.total,) * 2)
    fields = {"count": count_text(found.total), "lower": lower, "upper": upper}
    more = {"exact": not found.bounds, "weighted": is_weighted, "delta": delta, "marginals": rows}
    return f"{as_json(fields | more)}\n".encode()


def _cell(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else "" if value is None else str(value)


def _csv(columns: list[str], rows: list[dict[str, Any]]) -> bytes:
    import csv
    import io

    from fastmc._cli.sample_header import cell_text, csv_bytes

    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(columns)
    for row in rows:
        row["name"] = row["name"] and cell_text(row["name"])
        writer.writerow([_cell(row[name]) for name in columns])
    return csv_bytes(text.getvalue())


def _table(columns: list[str], rows: list[dict[str, Any]]) -> bytes:
    """The counts come last and unpadded, since they may be very long."""
    columns = [name for name in columns if not rows or any(row[name] is not None for row in rows)]
    cells = [columns, *([_printable(_cell(row[name])) for name in columns] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)][:-1]
    lines = ("  ".join([*map(str.ljust, line, widths), line[-1]]) for line in cells)
    return "".join(f"{line}\n" for line in lines).encode(errors="replace")


def _printable(text: str) -> str:
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)
