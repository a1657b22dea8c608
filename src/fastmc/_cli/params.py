"""`fastmc params`"""

from __future__ import annotations

from fastmc._cli import options as shared
from fastmc._cli.formats import as_json
from fastmc._cli.parser import Options, Parser, add
from fastmc._cli.streams import say
from fastmc._model.errors import OptionError
from fastmc._report.tables import aligned
from fastmc.parameters import METHODS, Parameters, choose

_DESCRIPTION = """\
Show the parameters that a count would use: t rounds, each listing up to
thresh models and raising a smaller cell to rnd. A round is too low with
probability at most p_L, and too high with at most p_U.

example:
  fastmc params -e 0.4 -d 0.001 --compare"""


def _parser() -> Parser:
    parser = Parser("fastmc params", "[options]", _DESCRIPTION)
    group = parser.group("options")
    shared.add_tolerance(group)
    shared.add_method(group)
    shared.add_search(group)
    add(group, "--compare", None, "show every method")
    add(group, "--format", "NAME", "text or json", choices=("text", "json"), default="text")
    add(group, "--plot", "FILE", "draw FlexMC's bounds and objective")
    shared.add_help(group)
    return parser


def main(arguments: list[str]) -> int:
    options = _parser().parse(arguments)
    chosen = [choose(method=options.method, **shared.search_settings(options))]
    notes: list[str] = []
    if options.compare:
        chosen, notes = _every_method(options)
    if any(each.method == "sequential" for each in chosen):
        notes.append(
            "sequential lists about t cells of about thresh models; its p are the answer's"
        )
    if options.format == "json":
        fields = [vars(parameters) for parameters in chosen]
        say(as_json(fields if options.compare else fields[0]))
    else:
        say(f"epsilon {options.epsilon:g}, delta {options.delta:g}", *_table(chosen), *notes)
    if options.plot:
        from fastmc._report.parameter_plot import plot

        plot(options.epsilon, options.delta, options.plot)
    return 0


def _every_method(options: Options) -> tuple[list[Parameters], list[str]]:
    """The methods that apply, and why each other one does not."""
    chosen, notes = [], []
    for method in METHODS:
        settings = shared.search_settings(options)
        if method not in ("flexmc", "tight"):  # These search for nothing.
            settings.update(objective=None, cores=None)
        try:
            chosen.append(choose(method=method, **settings))
        except OptionError as error:
            notes.append(f"not shown: {method}, as {error}".replace(f"as {method} ", "which "))
    return chosen, notes


def _table(chosen: list[Parameters]) -> list[str]:
    rows = [["method", "t", "thresh", "t x thresh", "rnd", "p_L", "p_U", "failure"]]
    for each in chosen:
        counts = (each.rounds, each.thresh, each.rounds * each.thresh)
        chances = (f"{chance:.4g}" for chance in (each.p_lower, each.p_upper, each.failure))
        rows.append([each.method, *map(str, counts), f"{each.rnd:.16g}", *chances])
    return aligned(rows)
