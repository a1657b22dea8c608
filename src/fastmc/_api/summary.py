"""The JSON fields of one count, for `--format json` and for batch records."""

from __future__ import annotations

from fastmc._model.digits import to_decimal
from fastmc._model.errors import Error, MemoryLimitError, TimeLimitError
from fastmc._model.hints import Any
from fastmc._model.result import Progress, Result
from fastmc.parameters import Parameters

TYPE_CHECKING = False
if TYPE_CHECKING:
    from decimal import Decimal


def count_text(number: int | Decimal) -> str:
    if isinstance(number, int):
        return to_decimal(number)
    from fastmc._model.real import as_text

    return as_text(number) if hasattr(number, "adjusted") else str(number)


def is_complex(number: object) -> bool:
    return not (isinstance(number, int) or hasattr(number, "adjusted"))


def of_result(result: Result) -> dict[str, Any]:
    """Counts are decimal strings, because JSON readers round large numbers.

    Of a complex count they hold the real part, so that they stay numbers to every reader.
    """
    numbers = {"count": result.count, "lower": result.lower, "upper": result.upper}
    imaginary = {f"{name}_imag": count_text(each.imag) for name, each in numbers.items()}
    count = count_text(result.count.real)
    return {
        "status": "ok",
        "count": count,
        "lower": count if result.lower == result.count else count_text(result.lower.real),
        "upper": count if result.upper == result.count else count_text(result.upper.real),
        "at_least": None,
        "log2": result.log2 if result.count else None,
        "exact": result.exact,
        "answered_by": result.answered_by,
        "projected": result.projected,
        "weighted": result.weighted,
        "satisfiable": result.satisfiable,
        **_settings(result, result.seed),
        "sat_calls": result.sat_calls,
        "seconds": round(result.seconds, 6),
        "warnings": list(result.warnings),
        "message": None,
        **(imaginary if is_complex(result.count) else {}),
    }


def of_failure(
    status: str,
    message: str,
    parameters: Parameters | None,
    seed: int,
    progress: Progress | None,
    seconds: float,
) -> dict[str, Any]:
    """The same fields for a count that did not finish, with what is soundly known."""
    at_least = progress.at_least if progress else 0
    lower, upper = (progress.lower, progress.upper) if progress else (0, None)
    return {
        "status": status,
        "count": None,
        "lower": count_text(lower),
        "upper": None if upper is None else count_text(upper),
        "at_least": to_decimal(at_least),
        "log2": None,
        "exact": False,
        "answered_by": None,
        "projected": progress.projected if progress else False,
        "weighted": progress.weighted if progress else False,
        "satisfiable": True if at_least else None,
        **_settings(parameters, seed),
        "sat_calls": progress.sat_calls if progress else 0,
        "seconds": round(seconds, 6),
        "warnings": list(progress.warnings) if progress else [],
        "message": message,
    }


def _settings(source: Result | Parameters | None, seed: int) -> dict[str, Any]:
    names = ("epsilon", "delta", "method", "thresh", "rounds")
    return {**{name: getattr(source, name, None) for name in names}, "seed": seed}


def describe(error: Exception) -> tuple[str, str]:
    """The status and the one-line message for an exception that ended a count."""
    if isinstance(error, TimeLimitError):
        return "timeout", str(error)
    if isinstance(error, (MemoryLimitError, MemoryError)):
        return "memout", str(error) or "the system ran out of memory"
    if isinstance(error, ImportError):
        return "error", f"a package is missing or damaged; install fastmc again ({error})"
    if isinstance(error, OSError):
        return "error", f"the system refused a request: {error}"
    return "error", str(error) if isinstance(error, Error) else f"internal error: {error!r}"
