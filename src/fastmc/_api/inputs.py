"""What counting and sampling share: the checks on their options, and getting the formula."""

from __future__ import annotations

import os

from fastmc._dimacs.reader import read_watched
from fastmc._engines.monitor import Monitor
from fastmc._model.errors import OptionError, require_extra
from fastmc._model.formula import Formula
from fastmc._schedule import ENGINES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

DIALECT_NOTE = "Weights were read as "


def check_engine(engine: str) -> str:
    if engine not in ENGINES:
        raise OptionError(f"engine must be one of {', '.join(ENGINES)}")
    return engine


def check_limits(timeout: float | None, memory: float | None, exact: float | None) -> None:
    for name, limit in (("timeout", timeout), ("memory", memory), ("exact", exact)):
        if limit is not None and not (hasattr(limit, "__float__") and limit > 0):
            raise OptionError(f"{name} must be a number above 0")
    if exact is not None:
        require_extra("pyganak", "exact", "the option exact")


def formula_of(source: Any, strict: bool, ignore_weights: bool, monitor: Monitor) -> Formula:
    if isinstance(source, Formula):
        return source
    if isinstance(source, (str, os.PathLike)) or hasattr(source, "read"):
        return read_watched(source, strict, ignore_weights, monitor.checkpoint)
    return Formula(source)


def announce(formula: Formula, monitor: Monitor) -> None:
    monitor.projected = formula._projected
    monitor.weighted = formula._weights is not None
    monitor.warnings = formula.warnings
    if formula._weights and formula._weights.dialect:
        monitor.publish(f"{DIALECT_NOTE}{formula._weights.dialect}")
