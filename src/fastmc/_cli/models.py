"""`fastmc models [options] [FILE]`"""

from __future__ import annotations

from fastmc import _tuning as tuned
from fastmc._api.compiling import circuit_within, patience
from fastmc._cli.command import Command, add_shared_options
from fastmc._cli.parser import Parser, add
from fastmc._engines.monitor import Monitor
from fastmc._model.formula import Formula, counted_variables
from fastmc._model.limits import MAX_SAMPLES
from fastmc.parameters._parameters import check_integer

_DESCRIPTION = """\
List the models of a formula or a circuit over its projection, each once, as
they are found. With - or no FILE, read standard input.

examples:
  fastmc models formula.cnf -n 100
  fastmc models features.cnf --assume Wifi,-Modem --format csv"""


def main(arguments: list[str]) -> int:
    parser = Parser("fastmc models", "[options] [FILE]", _DESCRIPTION)
    common = parser.group("common options")
    add(common, "-n --limit", "N", "list at most so many (default: all)", type=int)
    add(common, "-o --out", "FILE", "write them here, not to standard output")
    add(common, "--format", "NAME", "literals or csv", choices=("literals", "csv"),
        default="literals")  # fmt: skip
    add_shared_options(parser)
    return _Command(parser.parse(arguments)).run()


class _Command(Command):
    def _work(self, monitor: Monitor) -> None:
        options = self._options
        most = MAX_SAMPLES if options.limit is None else options.limit
        check_integer("the limit", most, 0, MAX_SAMPLES)
        source = self._read(monitor, options.out, options.format == "csv")
        self._open_output(options.out)
        steps = min(patience(monitor), tuned.COMPILING_STEPS_A_MODEL * most)
        if circuit := circuit_within(source, monitor, steps):
            variables = list(circuit.variables)
            tables = circuit._tables(circuit._compiled.weights, [], monitor.checkpoint)
        else:
            from fastmc._api.listing import tables_by_solver

            assert isinstance(source, Formula)
            shown = counted_variables(source)
            variables = list(range(1, source.num_vars + 1) if shown is None else shown)
            tables = tables_by_solver(source, variables, monitor.checkpoint)
        monitor.enter("writing")
        self._display.close()
        self._start_rows(variables, source.names)
        while self._written < most and (batch := next(tables, None)):
            size = min(batch[1], most - self._written)
            self._deliver(batch[0][: size * len(variables)], size)
        is_all = self._written < most
        self._note(f"{self._written} models, {'which is all' if is_all else 'the limit'}")

    def _done_so_far(self) -> str:
        return f"after {self._written} models"
