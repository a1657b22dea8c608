"""`fastmc sample [options] [FILE]`"""

from __future__ import annotations

import os
import sys
from array import array

from fastmc._api.inputs import DIALECT_NOTE, announce, check_limits
from fastmc._api.sample import DELTA, EPSILON, check_options
from fastmc._api.sampler import Sampler
from fastmc._cli import options as shared
from fastmc._cli.parser import Options, Parser, add
from fastmc._cli.progress import Display
from fastmc._cli.sample_lines import csv_lines, literal_lines
from fastmc._cli.streams import OutputError, complain, say, whole_pieces, write
from fastmc._dimacs.reader import read_watched
from fastmc._engines.monitor import Monitor
from fastmc._model.errors import LimitError, OptionError
from fastmc._model.formula import Formula, amend
from fastmc._model.hints import IO
from fastmc._model.result import Guarantee, Progress
from fastmc._parallel.resources import available_cpus
from fastmc._parallel.signals import Guard, Stopped

_DESCRIPTION = """\
Draw independent random models of a DIMACS CNF file, over its projection:
uniformly, or in proportion to weight. With - or no FILE, read standard input.

examples:
  fastmc sample formula.cnf -n 1000
  fastmc sample features.cnf -n 100 --format csv -o configurations.csv"""


def _parser() -> Parser:
    parser = Parser("fastmc sample", "[options] [FILE]", _DESCRIPTION)
    parser.hidden["file"] = {"nargs": "?"}
    common = parser.group("common options")
    add(common, "-n --samples", "N", "how many to draw", type=int, default=1)
    add(common, "-o --sampleout", "FILE", "write them here, not to standard output")
    add(common, "--format", "NAME", "literals or csv", choices=("literals", "csv"),
        default="literals")  # fmt: skip
    add(common, "--full", None, "extend each to a model over all variables")
    add(common, "-s --seed", "N", "seed of the random choices", type=int, default=1)
    shared.add_limits(common, "the whole run")
    add(common, "-v --verb", "N", "0: samples only; 2: log progress", type=int, default=1)
    shared.add_help(common)
    reading = parser.group("input")
    shared.add_input(reading)
    add(reading, "--input", "FILE", "another way to name the file")
    method = parser.group("method")
    shared.add_engine(method)
    add(method, "-e --epsilon", "E", "if it hashes: be within a factor 1+E of uniform", type=float,
        default=EPSILON)  # fmt: skip
    add(method, "-d --delta", "D", "miss that with probability at most D", type=float,
        default=DELTA)  # fmt: skip
    return parser


def main(arguments: list[str]) -> int:
    return _Command(_parser().parse(arguments)).run()


class _Command:
    def __init__(self, options: Options) -> None:
        self._options = options
        self._display = Display(options.verb)
        self._guard = Guard(self._report_stop, awaits_output=False)
        self._output: IO[bytes] | None = None
        self._written = 0

    def run(self) -> int:
        try:
            self._sample()
        except (Stopped, LimitError, MemoryError) as stop:
            self._guard.stand_down()
            return self._report_stop(stop)
        finally:
            self._display.close()
        return 0

    def _sample(self) -> None:
        options = self._options
        jobs = available_cpus() if options.jobs is None else options.jobs
        check_options(options.samples, options.epsilon, options.delta, options.seed, jobs)
        check_limits(options.timeout, options.memory, None)
        self._guard.start(options.timeout)
        monitor = Monitor(1, jobs, options.timeout, options.memory, self._on_progress)
        names: dict[int, bytes] | None = {} if options.format == "csv" else None
        source = shared.source_of(options)
        formula = read_watched(
            source, options.strict, options.ignore_weights, monitor.checkpoint, names
        )
        formula = amend(formula, monitor.checkpoint, ignore_projection=bool(options.ignore))
        announce(formula, monitor)
        self._open_output(source)
        sampler = Sampler(formula, options.full, options.seed, monitor)
        self._variables = array("i", sampler.variables)
        if names is not None:
            from fastmc._cli.sample_header import csv_header

            self._write(csv_header(sampler.variables, names), 0)
        has_model = sampler.prepare(options.engine, options.solver, options.epsilon, options.delta)
        self._display.close()
        if not has_model:
            self._report_no_model(formula)
            return
        self._note(self._guarantee(sampler.guarantee, monitor.weighted))
        sampler.draw(options.samples, self._deliver)

    def _open_output(self, source: object) -> None:
        if (path := self._options.sampleout) in (None, "-"):
            return
        try:
            if isinstance(source, str) and os.path.isfile(path) and os.path.samefile(source, path):
                raise OptionError(f"{path} is the formula, and is not overwritten")
            self._output = open(path, "wb")  # noqa: SIM115 - each write is flushed
        except OSError as error:
            raise OutputError(f"{path}: cannot be written: {error.strerror}") from None

    def _deliver(self, table: bytearray, size: int) -> None:
        is_csv = self._options.format == "csv"
        text = csv_lines(table, size) if is_csv else literal_lines(table, size, self._variables)
        self._write(text, size)

    def _write(self, text: bytes | bytearray, samples: int) -> None:
        if self._output is None and sys.stdout and sys.stdout.isatty():
            self._display.close()  # The samples would run into the bar.
        for piece in whole_pieces(text, self._output):
            with self._guard.writing():
                write(piece, self._output)
                self._written += min(samples, piece.count(b"\n"))

    def _guarantee(self, guarantee: Guarantee, weighted: bool) -> str:
        ideal = "in proportion to weight" if weighted else "uniform"
        how = guarantee.of_samples
        if guarantee.exact:
            return f"the samples are exactly {ideal}{', up to rounding' * weighted} ({how})"
        epsilon, delta = self._options.epsilon, self._options.delta
        return (
            f"the samples are almost {ideal} ({how}): each model's chance is within a factor "
            f"{1 + epsilon:.12g} of that, unless the count was off, which has probability "
            f"at most {delta:g}"
        )

    def _report_no_model(self, formula: Formula) -> None:
        if formula._weights and formula._weights.has_zero:
            complain("no samples: no model has a weight above 0")
            return
        if self._options.format == "literals" or self._output:
            say("s UNSATISFIABLE")
        complain("no samples: the formula is unsatisfiable")

    def _note(self, text: str) -> None:
        if self._options.verb > 0:
            complain(text)

    def _on_progress(self, progress: Progress) -> None:
        self._guard.check()
        if self._options.verb == 1 and (progress.note or "").startswith(DIALECT_NOTE):
            self._note(str(progress.note))
        if progress.phase == "sampling":
            self._display.show_samples(progress.seconds, self._written, self._options.samples)
        else:
            self._display.show(progress)

    def _report_stop(self, stop: BaseException) -> int:
        self._display.close()
        reason = str(stop) or "the system ran out of memory"
        complain(f"stopped after {self._written} of {self._options.samples} samples: {reason}")
        return stop.exit_status if isinstance(stop, Stopped) else 124
