"""The options that several commands share."""

from __future__ import annotations

import sys

from fastmc._api.inputs import SOLVERS
from fastmc._cli.parser import Group, Options, add
from fastmc._model.errors import OptionError
from fastmc._schedule.wiring import engine_names
from fastmc.parameters import METHODS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fastmc._dimacs.reader import File


def add_help(group: Group) -> None:
    add(group, "-h --help", None, "show this help", action="help")


def add_tolerance(group: Group) -> None:
    add(group, "-e --epsilon", "E", "count to within a factor 1+E", type=float, default=0.8)
    add(group, "-d --delta", "D", "miss that with probability at most D", type=float, default=0.2)


def add_limits(group: Group, scope: str) -> None:
    add(group, "-j --jobs", "N", "processes to use (default: the CPUs available)", type=int)
    add(group, "--timeout", "S", f"wall seconds for {scope}", type=float)
    add(group, "--memory", "MB", f"memory for {scope}, workers included", type=float)


def add_method(group: Group) -> None:
    add(group, "--method", "NAME", ", ".join(METHODS), choices=METHODS, default="flexmc")


def add_search(group: Group) -> None:
    text = "calls or time: what the parameters minimise (default: calls; time for tight)"
    add(group, "--objective", "NAME", text, choices=("calls", "time"))
    add(
        group, "--cores", "N", "cores to plan for; unlike --jobs, it may change the count", type=int
    )
    add(group, "--sparse", "0|1", "use low-density rows", type=int, choices=(0, 1), default=0)


def add_engine(group: Group) -> None:
    add(
        group, "--engine", "NAME", ", ".join(engine_names()), choices=engine_names(), default="auto"
    )
    text = f"{', '.join(SOLVERS)}: what lists hashed cells"
    add(group, "--solver", "NAME", text, choices=SOLVERS, default="auto")


def add_counting(group: Group) -> None:
    add_engine(group)
    add(group, "--arjun", "0|1", "simplify first", type=int, choices=(0, 1), default=1)
    add(group, "--no-simplify", None, "same as --arjun 0")
    add(group, "--exact", "S", "also give the exact counter Ganak S seconds", type=float)
    add(group, "--scheduler", "ADDRESS", "run on the Dask cluster at ADDRESS")


def add_input(group: Group) -> None:
    add(group, "--strict", None, "make every warning about the input an error")
    add(group, "--ignore-weights", None, "count a weighted file without its weights")
    add(group, "--ignore", "0|1", "drop the file's projection", type=int, choices=(0, 1), default=0)


def add_assume(group: Group) -> None:
    text = "keep the models with these literals or names, as in 3,-7,Name"
    add(group, "--assume", "LITERALS", text, action="append")


def assumptions_of(options: Options) -> list[int | str]:
    """Commas part them, or else blanks. A closing 0, as in DIMACS, is dropped."""
    found: list[int | str] = []
    for text in options.assume or ():
        words = [word.strip() for word in text.split("," if "," in text else None) if word.strip()]
        for word in words[:-1] if words[1:] and words[-1] == "0" else words:
            digits = word[1:] if word[0] in "+-" else word
            found.append(int(word) if digits.isdecimal() and len(word) < 20 else word)
    return found


def source_of(options: Options) -> File:
    named = [name for name in (options.file, options.input) if name is not None]
    if len(named) > 1:
        raise OptionError("name one file; fastmc batch counts many")
    if named and named != ["-"]:
        return str(named[0])
    if sys.stdin is None or (not named and sys.stdin.isatty()):
        raise OptionError("name a CNF file, or pipe one in (see fastmc --help)")
    return sys.stdin.buffer


def search_settings(options: Options) -> dict[str, Any]:
    """The arguments of `parameters.choose`, but for the method."""
    names = ("epsilon", "delta", "objective", "cores")
    return {**{name: getattr(options, name) for name in names}, "sparse": bool(options.sparse)}


def count_settings(options: Options) -> dict[str, Any]:
    """The arguments of `count` that shape its answer, but for the method and the seed."""
    return {
        **search_settings(options),
        "simplify": bool(options.arjun) and not options.no_simplify,
        "exact": options.exact,
        "strict": options.strict,
        "ignore_weights": options.ignore_weights,
        "ignore_projection": bool(options.ignore),
        # Left out at their defaults, so that batches stored before they existed still resume.
        **{
            name: value for name in ("engine", "solver") if (value := vars(options)[name]) != "auto"
        },
    }
