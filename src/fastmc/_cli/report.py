"""`fastmc report RESULTS...`"""

from __future__ import annotations

import math
import os

from fastmc._batch.results import read_results
from fastmc._cli import options as shared
from fastmc._cli.formats import as_json
from fastmc._cli.parser import Parser, add
from fastmc._cli.streams import say
from fastmc._model.errors import InputError, OptionError
from fastmc._report import plots, text
from fastmc._report.exact_counts import ExactCounts
from fastmc._report.runs import configurations_of
from fastmc._report.statistics import rows_of

_DESCRIPTION = """\
Summarise results files of fastmc batch. For each configuration: the runs
solved, PAR-2, the speed-up over a baseline and, given true counts, the error.

example:
  fastmc report results.jsonl --exact-counts counts.csv --cactus cactus.png"""


def _parser() -> Parser:
    parser = Parser("fastmc report", "RESULTS... [options]", _DESCRIPTION)
    parser.hidden["results"] = {"nargs": "*"}
    group = parser.group("options")
    add(group, "--baseline", "METHOD", "compare with this (default: approxmc6, or the first)")
    add(group, "--exact-counts", "FILE", "a CSV file with the columns file and count")
    add(group, "--format", "NAME", "text or json", choices=("text", "json"), default="text")
    add(group, "--csv", "FILE", "export every run")
    add(group, "--cactus", "FILE", "plot each configuration's sorted times")
    add(group, "--scatter", "FILE", "plot times against the baseline's")
    add(group, "--accuracy", "FILE", "plot counts against the exact counts")
    shared.add_help(group)
    return parser


def main(arguments: list[str]) -> int:
    options = _parser().parse_intermixed(arguments)
    if not options.results:
        raise OptionError("name a results file (see fastmc report --help)")
    if options.accuracy and not options.exact_counts:
        raise OptionError("--accuracy needs --exact-counts")
    for output in (options.csv, options.cactus, options.scatter, options.accuracy):
        if output and _is_input(output, [*options.results, options.exact_counts]):
            raise OptionError(f"{output} holds results or exact counts, and is not overwritten")
    found = configurations_of(entry for path in options.results for entry in read_results(path))
    if not found:
        raise InputError("there are no records yet", options.results[0])
    # Records are stored as they end, so their order differs from run to run.
    found.sort(key=lambda configuration: (str(configuration.tolerance), configuration.label))
    methods = sorted({configuration.method for configuration in found})
    if options.baseline not in (None, *methods):
        raise OptionError(f"--baseline must be one of {', '.join(methods)}")
    truth = ExactCounts(options.exact_counts) if options.exact_counts else None
    rows = rows_of(found, options.baseline, truth)
    if truth and not any(row.checked for row in rows):
        raise InputError("none of its files has a count in the results", options.exact_counts)
    if options.format == "json":
        # JSON has no infinity, which is the error of a count whose true value is 0.
        fields = [{k: None if v == math.inf else v for k, v in vars(row).items()} for row in rows]
        say(as_json(fields))
    else:
        say(*text.table(rows))
    if options.csv:
        text.write_csv(found, options.csv)
    if options.cactus:
        plots.cactus(found, options.cactus)
    if options.scatter:
        plots.scatter(found, options.baseline, options.scatter)
    if options.accuracy and truth:
        plots.accuracy_plot(found, truth, options.accuracy)
    return 0


def _is_input(output: str, inputs: list[str | None]) -> bool:
    """Whether writing `output` would destroy an input, or any other results file."""
    if not os.path.isfile(output):
        return False
    if any(path and os.path.exists(path) and os.path.samefile(path, output) for path in inputs):
        return True
    try:
        return next(read_results(output), None) is not None
    except InputError:
        return False
