"""`fastmc sample [options] [FILE]`"""

from __future__ import annotations

from fastmc._api.sample import DELTA, EPSILON, check_options, sampler_for
from fastmc._cli import options as shared
from fastmc._cli.command import Command, add_shared_options
from fastmc._cli.parser import Parser, add
from fastmc._cli.streams import complain, say
from fastmc._engines.monitor import Monitor
from fastmc._model.formula import Formula
from fastmc._model.result import Guarantee, Progress

_DESCRIPTION = """\
Draw independent random models of a DIMACS CNF file, over its projection:
uniformly, or in proportion to weight. With - or no FILE, read standard input.

examples:
  fastmc sample formula.cnf -n 1000
  fastmc sample features.cnf -n 100 --format csv -o configurations.csv"""


def _parser() -> Parser:
    parser = Parser("fastmc sample", "[options] [FILE]", _DESCRIPTION)
    common = parser.group("common options")
    add(common, "-n --samples", "N", "how many to draw", type=int, default=1)
    add(common, "-o --sampleout", "FILE", "write them here, not to standard output")
    add(common, "--format", "NAME", "literals or csv", choices=("literals", "csv"),
        default="literals")  # fmt: skip
    add(common, "--full", None, "extend each to a model over all variables")
    add(common, "--distinct", None, "draw no model twice")
    add(common, "-s --seed", "N", "seed of the random choices", type=int, default=1)
    add_shared_options(parser)
    method = parser.group("method")
    shared.add_engine(method)
    add(method, "-e --epsilon", "E", "if it hashes: be within a factor 1+E of uniform", type=float,
        default=EPSILON)  # fmt: skip
    add(method, "-d --delta", "D", "miss that with probability at most D", type=float,
        default=DELTA)  # fmt: skip
    return parser


def main(arguments: list[str]) -> int:
    return _Command(_parser().parse(arguments)).run()


class _Command(Command):
    def _work(self, monitor: Monitor) -> None:
        options = self._options
        check_options(options.samples, options.epsilon, options.delta, options.seed, monitor.jobs)
        source = self._read(monitor, options.sampleout, options.format == "csv")
        self._open_output(options.sampleout)
        sampler = sampler_for(source, options.full, options.distinct, options.seed, monitor)
        self._start_rows(sampler.variables, source.names)
        has_model = sampler.prepare(options.engine, options.solver, options.epsilon, options.delta)
        self._display.close()
        if not has_model:
            weights = source._weights if isinstance(source, Formula) else source._compiled.weights
            self._report_no_model(bool(weights and weights.has_zero))
            return
        self._note(self._guarantee(first := sampler.guarantee, monitor.weighted))
        sampler.draw(options.samples, self._deliver)
        if first.exact != sampler.guarantee.exact:
            self._note(f"in the end {self._guarantee(sampler.guarantee, monitor.weighted)}")
        if self._written < options.samples:
            self._note(f"there are only {self._written} models to draw")

    def _done_so_far(self) -> str:
        return f"after {self._written} of {self._options.samples} samples"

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

    def _report_no_model(self, has_zero_weight: bool) -> None:
        if has_zero_weight:
            complain("no samples: no model has a weight above 0")
            return
        if self._options.format == "literals" or self._output:
            say("s UNSATISFIABLE")
        complain("no samples: the formula is unsatisfiable")

    def _show(self, progress: Progress) -> None:
        if progress.phase == "sampling":
            self._display.show_samples(progress.seconds, self._written, self._options.samples)
        else:
            self._display.show(progress)
