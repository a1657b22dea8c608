"""`fastmc compile [options] [FILE] -o OUT`"""

from __future__ import annotations

from fastmc._api.compiling import circuit_of
from fastmc._circuits import writing
from fastmc._cli.command import Command, add_shared_options
from fastmc._cli.parser import Parser, add
from fastmc._cli.streams import OutputError, complain
from fastmc._engines.monitor import Monitor
from fastmc._model.errors import OptionError

_DESCRIPTION = """\
Compile a formula into a circuit, or convert a circuit. Wherever a command takes
a formula it takes a circuit, and then answers at once.

examples:
  fastmc compile features.cnf -o features.circuit
  fastmc compile features.circuit -o features.nnf"""


def main(arguments: list[str]) -> int:
    parser = Parser("fastmc compile", "[options] [FILE] -o OUT", _DESCRIPTION)
    common = parser.group("common options")
    add(common, "-o --out", "OUT", "the file to write, or - for standard output")
    text = "fastmc, c2d or d4 (default: c2d for .nnf, d4 for .d4, else fastmc)"
    add(common, "--format", "NAME", text, choices=writing.FORMATS)
    add_shared_options(parser)
    return _Command(parser.parse(arguments)).run()


class _Command(Command):
    def _work(self, monitor: Monitor) -> None:
        if (path := self._options.out) is None:
            raise OptionError("name the file to write with -o")
        source, name = (
            self._read(monitor, path, True),
            writing.format_of(path, self._options.format),
        )
        try:
            if path != "-":
                writing.check_writable(path)
            circuit = circuit_of(source, monitor)
            monitor.enter("writing")
            self._display.close()
            lines = writing.lines_of(circuit._compiled, name, monitor.checkpoint)
            if path != "-":
                writing.store(lines, path, monitor.checkpoint)
        except OSError as error:
            raise OutputError(f"{path}: cannot be written: {error.strerror}") from None
        for text in lines:  # None is left once they are stored.
            self._write(text, 0)
        for loss in writing.lost_in(name, circuit._compiled):
            complain(f"warning: {loss}")
        self._note(f"wrote {repr(circuit)[1:-1].replace('Circuit:', 'a circuit of')}")

    def _done_so_far(self) -> str:
        return "without a circuit"
