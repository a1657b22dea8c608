"""What the commands that write rows share: their input, their output and how they stop."""

from __future__ import annotations

import os
import sys
from array import array
from collections.abc import Sequence

from fastmc._api.inputs import DIALECT_NOTE, check_limits
from fastmc._api.sources import source_of
from fastmc._cli import options as shared
from fastmc._cli.parser import Options, Parser, add
from fastmc._cli.progress import Display
from fastmc._cli.sample_lines import csv_lines, literal_lines
from fastmc._cli.streams import OutputError, complain, whole_pieces, write
from fastmc._engines.monitor import Monitor
from fastmc._model.errors import LimitError, OptionError
from fastmc._model.formula import Formula
from fastmc._model.hints import IO
from fastmc._model.limits import MAX_JOBS
from fastmc._model.result import Progress
from fastmc._parallel.resources import available_cpus
from fastmc._parallel.signals import Guard, Stopped
from fastmc.parameters._parameters import check_integer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._api.circuit import Circuit


def add_shared_options(parser: Parser) -> None:
    parser.hidden["file"] = {"nargs": "?"}
    common = parser.group("common options")
    shared.add_limits(common, "the whole run")
    add(common, "-v --verb", "N", "0: no notes; 2: log progress", type=int, default=1)
    shared.add_help(common)
    reading = parser.group("input")
    shared.add_input(reading)
    shared.add_assume(reading)
    add(reading, "--input", "FILE", "another way to name the file")


class Command:
    def __init__(self, options: Options) -> None:
        self._options = options
        self._display = Display(options.verb)
        self._guard = Guard(self._report_stop, awaits_output=False)
        self._output: IO[bytes] | None = None
        self._variables = array("i")
        self._written = 0

    def run(self) -> int:
        options = self._options
        jobs = available_cpus() if options.jobs is None else options.jobs
        check_integer("jobs", jobs, 1, MAX_JOBS)
        check_limits(options.timeout, options.memory, None)
        try:
            self._guard.start(options.timeout)
            self._work(Monitor(1, jobs, options.timeout, options.memory, self._on_progress))
        except (Stopped, LimitError, MemoryError) as stop:
            self._guard.stand_down()
            return self._report_stop(stop)
        finally:
            self._display.close()
        return 0

    def _work(self, monitor: Monitor) -> None:
        raise NotImplementedError

    def _done_so_far(self) -> str:
        return "without an answer"

    def _read(self, monitor: Monitor, output: str | None, wants_names: bool) -> Formula | Circuit:
        options, file = self._options, shared.source_of(self._options)
        found = source_of(
            file, monitor, wants_names, assumptions=shared.assumptions_of(options),
            strict=options.strict, ignore_weights=options.ignore_weights,
            ignore_projection=bool(options.ignore),
        )  # fmt: skip
        is_there = isinstance(file, str) and output and os.path.isfile(output)
        if is_there and os.path.samefile(str(file), str(output)):
            raise OptionError(f"{output} is the formula, and is not overwritten")
        return found

    def _open_output(self, path: str | None) -> None:
        try:
            if path is not None and path != "-":
                self._output = open(path, "wb")  # noqa: SIM115 - each write is flushed
        except OSError as error:
            raise OutputError(f"{path}: cannot be written: {error.strerror}") from None

    def _start_rows(self, variables: Sequence[int], names: dict[int, str]) -> None:
        self._variables = array("i", variables)
        if self._options.format == "csv":
            from fastmc._cli.sample_header import csv_header

            self._write(csv_header(variables, names), 0)

    def _deliver(self, table: bytearray, size: int) -> None:
        is_csv = self._options.format == "csv"
        text = csv_lines(table, size) if is_csv else literal_lines(table, size, self._variables)
        self._write(text, size)

    def _write(self, text: bytes | bytearray, rows: int) -> None:
        if self._output is None and sys.stdout and sys.stdout.isatty():
            self._display.close()  # The rows would run into the bar.
        for piece in whole_pieces(text, self._output):
            with self._guard.writing():
                write(piece, self._output)
                self._written += min(rows, piece.count(b"\n"))

    def _note(self, text: str) -> None:
        if self._options.verb > 0:
            self._display.close()
            complain(text)

    def _on_progress(self, progress: Progress) -> None:
        self._guard.check()
        if self._options.verb == 1 and (progress.note or "").startswith(DIALECT_NOTE):
            self._note(str(progress.note))
        self._show(progress)

    def _show(self, progress: Progress) -> None:
        if progress.phase != "writing":
            self._display.show(progress)

    def _report_stop(self, stop: BaseException) -> int:
        self._display.close()
        complain(f"stopped {self._done_so_far()}: {str(stop) or 'the system ran out of memory'}")
        return stop.exit_status if isinstance(stop, Stopped) else 124
