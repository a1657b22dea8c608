"""From what the caller names to a formula, or to a circuit that is compiled already."""

from __future__ import annotations

import os

from fastmc._api.inputs import announce
from fastmc._dimacs.reader import CircuitText, read_watched
from fastmc._engines.monitor import Monitor
from fastmc._model.errors import OptionError
from fastmc._model.formula import Formula, amend
from fastmc._model.hints import Any

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._api.circuit import Circuit


def source_of(
    source: Any, monitor: Monitor, wants_names: bool = False, **changes: Any
) -> Formula | Circuit:
    """`changes` are the keywords of `amend`. The monitor is told what the source is."""
    given = {name for name, value in changes.items() if not _is_default(name, value)}
    if isinstance(source, (str, os.PathLike)) or hasattr(source, "read"):
        wants_names |= bool(given & {"xors", "linear", "projection", "assumptions", "weights"})
        options = "strict" in given, bool(given & {"ignore_weights", "weights"})
        try:
            source = read_watched(source, *options, monitor.checkpoint, wants_names)
        except CircuitText as text:
            from fastmc._api.circuit import Circuit
            from fastmc._circuits.reading import parse

            runs, name = text.args
            source = Circuit(parse(runs, name, changes.get("num_vars"), monitor.checkpoint))
    if hasattr(source, "_amended"):
        if fixed := given & {"xors", "linear", "projection", "ignore_projection"}:
            raise OptionError(f"{min(fixed)} cannot be applied to a compiled circuit")
        if changes.get("num_vars") not in (None, source.num_vars):
            raise OptionError(f"num_vars cannot change the circuit's {source.num_vars} variables")
        kept = given & {"assumptions", "weights", "ignore_weights"}
        circuit: Circuit = source._amended(monitor, **{name: changes[name] for name in kept})
        return circuit
    if not isinstance(source, Formula):
        source = Formula(source, _checkpoint=monitor.checkpoint)
    formula = amend(source, monitor.checkpoint, **changes)
    announce(formula, monitor)
    return formula


def _is_default(name: str, value: Any) -> bool:
    is_empty = isinstance(value, (tuple, list)) and not value and name != "projection"
    return value is None or value is False or is_empty
