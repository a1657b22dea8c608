"""`fastmc [options] [FILE]`"""

from __future__ import annotations

import math
import time

from fastmc import _tuning as tuned
from fastmc._api import summary
from fastmc._api.count import count
from fastmc._api.inputs import DIALECT_NOTE
from fastmc._cli import formats
from fastmc._cli import options as shared
from fastmc._cli.parser import Options, Parser, add
from fastmc._cli.progress import Display
from fastmc._cli.streams import complain, say
from fastmc._model.errors import InputError, LimitError, OptionError
from fastmc._model.result import Progress, Result
from fastmc._parallel.heap import use_huge_pages
from fastmc._parallel.resources import available_cpus
from fastmc._parallel.signals import Guard, Stopped
from fastmc._version import __version__
from fastmc.parameters import Parameters, choose

_DESCRIPTION = """\
Count the models of a DIMACS or OPB file: within a factor 1+E, with probability
at least 1-D. FILE may be compressed. With - or no FILE, read standard input.

examples:
  fastmc formula.cnf
  fastmc -e 0.2 -d 0.001 --timeout 600 formula.cnf.xz"""

_EPILOG = """\
other commands, each with its own --help:
  fastmc sample           draw random models
  fastmc marginals        each variable's count and share
  fastmc models           list the models
  fastmc compile          store a circuit that answers many questions
  fastmc params           show and plot the counter's parameters
  fastmc batch            count many files into a results file
  fastmc report           summarise results files"""

# ApproxMC's tuning and debugging options, and the competition's. None can change the guarantee,
# fastmc writes no temporary file, and the input states its own task.
_IDLE_OPTIONS = (
    "reusemodels forcesolextension withe simplify velimratio verbcls backbone eiter1 eiter2 "
    "evivif esparsif egetreds debug dumpintercnf log arjundebug detachxor tmpdir maxtmp task"
)


def _parser() -> Parser:
    parser = Parser("fastmc", "[options] [FILE]", _DESCRIPTION, _EPILOG)
    parser.hidden["file"] = {"nargs": "?"}
    common = parser.group("common options")
    shared.add_tolerance(common)
    add(common, "-s --seed", "N", "seed of the random hashes", type=int, default=1)
    shared.add_limits(common, "the count")
    add(common, "--format", "NAME", ", ".join(formats.NAMES), choices=formats.NAMES,
        default="approxmc")  # fmt: skip
    add(common, "-v --verb", "N", "0: result only; 2: log progress", type=int, default=1)
    shared.add_help(common)
    add(common, "--version", None, "show the version", action="version",
        version=f"fastmc {__version__}")  # fmt: skip
    reading = parser.group("input")
    shared.add_input(reading)
    shared.add_assume(reading)
    add(reading, "--input", "FILE", "another way to name the file")
    counting = parser.group("method")
    shared.add_method(counting)
    shared.add_search(counting)
    shared.add_counting(counting)
    parser.hidden["--maxrss"] = {"type": float}  # the competition's, in GB
    parser.hidden |= {f"--{name}": {} for name in _IDLE_OPTIONS.split()}
    return parser


def main(arguments: list[str]) -> int:
    return _Command(_parser().parse(arguments)).run()


class _Command:
    def __init__(self, options: Options) -> None:
        # Until now the process has done little but compute, so its CPU time is about its age.
        self._started = time.monotonic() - time.process_time()
        self._options = options
        self._display = Display(options.verb)
        self._parameters: Parameters | None = None
        self._progress: Progress | None = None
        self._dialects: list[str] = []
        self._guard = Guard(self._report_stop, awaits_output=True)

    def run(self) -> int:
        try:
            result = self._count()
        except Stopped as stop:
            self._guard.stand_down()
            return self._report_stop(stop)
        except Exception as error:
            self._guard.stand_down()
            if isinstance(error, LimitError):
                self._progress = error.progress
            status, message = summary.describe(error)
            self._report_failure(status, message)
            if status != "error":
                return 124
            return 2 if isinstance(error, (InputError, OptionError)) else 1
        self._guard.stand_down()
        self._display.close()
        idle = [name for name in _IDLE_OPTIONS.split() if getattr(self._options, name) is not None]
        remarks = [f"--{name} is accepted for other tools' sake and does nothing" for name in idle]
        remarks += self._dialects
        say(*formats.of_result(result, self._options.format, self._options.verb, remarks))
        return 0

    def _count(self) -> Result:
        options = self._options
        timeout = options.timeout
        if timeout is not None and timeout > 0:
            timeout = max(timeout - (time.monotonic() - self._started), 1e-6)
        memory = options.memory if options.maxrss is None else options.maxrss * 1024
        if (memory or math.inf) > 16 * tuned.HUGE_PAGES_MEGABYTES > 0:
            use_huge_pages(tuned.HUGE_PAGES_MEGABYTES << 20)
        self._guard.start(timeout)
        self._parameters = choose(method=options.method, **shared.search_settings(options))
        source = shared.source_of(options)
        executor = None
        if options.scheduler:
            from fastmc._batch.cluster import connect

            executor = connect(options.scheduler)
        return count(
            source,
            assumptions=shared.assumptions_of(options),
            method=options.method,
            seed=options.seed,
            jobs=available_cpus() if options.jobs is None else options.jobs,
            executor=executor,
            timeout=timeout,
            memory=memory,
            progress=self._on_progress,
            **shared.count_settings(options),
        )

    def _on_progress(self, progress: Progress) -> None:
        self._progress = progress
        if progress.note and progress.note.startswith(DIALECT_NOTE):
            self._dialects.append(progress.note)
        self._guard.check()
        self._display.show(progress)

    def _report_stop(self, stop: Stopped) -> int:
        self._report_failure(stop.status, str(stop))
        return stop.exit_status

    def _report_failure(self, status: str, message: str) -> None:
        options = self._options
        self._display.close()
        if status == "error":
            complain(f"error: {message}")
        if options.format == "json":
            seconds = time.monotonic() - self._started
            fields = summary.of_failure(
                status, message, self._parameters, options.seed, self._progress, seconds
            )
            say(formats.as_json(fields))
        elif status != "error":
            say(*formats.of_stop(message, self._progress, options.delta, options.format))
