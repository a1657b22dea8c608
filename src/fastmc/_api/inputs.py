"""What counting and sampling share: the checks on their options, and getting the formula."""

from __future__ import annotations

from fastmc._engines.monitor import Monitor
from fastmc._model.errors import OptionError, require_extra
from fastmc._model.formula import Formula
from fastmc._schedule.wiring import engine_names

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._model.weights import Weights

SOLVERS = ("auto", "native", "cryptominisat")
DIALECT_NOTE = "Weights were read as "
# The rounding of weights for hashing may cost this power of 1 + epsilon.
ROUNDING_SHARE = 0.25


def check_choices(engine: str, solver: str) -> None:
    for name, choice, choices in (("engine", engine, engine_names()), ("solver", solver, SOLVERS)):
        if choice not in choices:
            raise OptionError(f"{name} must be one of {', '.join(choices)}")


def check_limits(timeout: float | None, memory: float | None, exact: float | None) -> None:
    for name, limit in (("timeout", timeout), ("memory", memory), ("exact", exact)):
        if limit is not None and not (hasattr(limit, "__float__") and limit > 0):
            raise OptionError(f"{name} must be a number above 0")
    if exact is not None:
        require_extra("pyganak", "exact", "the option exact")


def refuse_signs(weights: Weights | None, what: str) -> None:
    if weights and weights.is_signed:
        raise OptionError(f"{what} has no meaning with negative or complex weights")


def announce(formula: Formula, monitor: Monitor) -> None:
    monitor.projected = formula._projected
    monitor.weighted = formula._weights is not None
    monitor.warnings = formula.warnings
    if formula._weights and formula._weights.dialect:
        monitor.publish(f"{DIALECT_NOTE}{formula._weights.dialect}")
