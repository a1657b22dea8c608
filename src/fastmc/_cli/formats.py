"""The lines that a count prints, in each output format."""

from __future__ import annotations

import math

from fastmc._api import summary
from fastmc._model.digits import mantissa_and_exponent, to_decimal
from fastmc._model.result import Progress, Result
from fastmc._version import __version__

TYPE_CHECKING = False
if TYPE_CHECKING:
    from decimal import Decimal

NAMES = ("approxmc", "mcc", "json")
_PLAIN_BELOW = 10**18


def of_result(result: Result, style: str, verbosity: int, remarks: list[str]) -> list[str]:
    if style == "json":
        return [as_json(summary.of_result(result))]
    lines = [f"c o {note}" for note in _notes(result, remarks)] if verbosity > 0 else []
    digits = summary.count_text(result.count)
    verdict = "s SATISFIABLE" if result.satisfiable else "s UNSATISFIABLE"
    if style == "mcc":
        kind = "c s type amc-complex" if summary.is_complex(result.count) else _type_line(result)
        return [*lines, verdict, kind, *_competition_lines(result, digits)]
    if result.weighted:
        return [*lines, verdict, f"s wmc {digits}"]
    mantissa, exponent = mantissa_and_exponent(result.count, result.exact)
    product = f"{to_decimal(mantissa) if exponent else digits}*2**{exponent}"
    return [*lines, f"c [appmc] Number of solutions is: {product}", verdict, f"s mc {digits}"]


def _competition_lines(result: Result, digits: str) -> list[str]:
    count, kind = result.count, "exact" if result.exact else "approx"
    if not result.weighted:
        logarithm = math.log10(count) if count else -math.inf
        return [f"c s log10-estimate {logarithm:.15g}", f"c s {kind} arb int {digits}"]
    from fastmc._model.real import log10

    parts, number = {"": count}, f"{count.real:e}"
    if summary.is_complex(count):
        parts, number = {"-real": count.real, "-imag": count.imag}, f"{number}{count.imag:+e}i"
    lines = [
        f"c s {'neg' * (part < 0)}log10-estimate{name} {log10(part):.15g}"
        for name, part in parts.items()
    ]
    return [*lines, f"c s {kind} double prec-sci {number}"]


def of_stop(message: str, progress: Progress | None, delta: float, style: str) -> list[str]:
    lines = [f"c o Stopped without a count: {message}"]
    if progress and progress.at_least:
        lines.append(f"c o The true count is certainly at least {_rounded(progress.at_least, -1)}")
    if progress and (progress.upper is not None or progress.lower > progress.at_least):
        lines.append(f"c o {_promise(progress.lower, progress.upper, delta)}")
    return [*lines, "s UNKNOWN", *[_type_line(progress)] * (style == "mcc")]


def _type_line(state: Result | Progress | None) -> str:
    kind = "p" * state.projected + "w" * state.weighted if state else ""
    return f"c s type {kind}mc"


def as_json(value: object) -> str:
    """As json.dumps, which is imported only for text that needs escapes, since that is slow."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{as_json(k)}: {as_json(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(as_json, value))}]"
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    if isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
        return str(value)
    if isinstance(value, str) and ascii(value)[1:-1] == value and '"' not in value:
        return f'"{value}"'
    import json

    return json.dumps(value)


def _notes(result: Result, remarks: list[str]) -> list[str]:
    notes = [f"fastmc {__version__}, {result.seconds:.2f} s", *remarks]
    if result.exact and result.lower != result.upper:
        bounds = " and ".join(map(summary.count_text, (result.lower, result.upper)))
        notes.append(f"With rounding, the true count is between {bounds}")
    notes.append(result._guarantee.of_counts.format(**vars(result)))
    if not result._guarantee.epsilon:
        return notes
    return [
        *notes,
        f"{_promise(result.lower, result.upper, result.delta)}, "
        f"within a factor {1 + result.epsilon:.12g} of the estimate",
    ]


def _promise(lower: int | Decimal, upper: int | Decimal | None, delta: float) -> str:
    chance = f"{1 - delta:.12g}" if delta >= 1e-6 else f"1 - {delta:g}"
    if upper is None:
        return (
            f"With probability at least {chance}, the true count is {_rounded(lower, -1)} or more"
        )
    return (
        f"With probability at least {chance}, the true count is between "
        f"{_rounded(lower, -1)} and {_rounded(upper, 1)}"
    )


def _rounded(number: int | Decimal, direction: int) -> str:
    """A long number to five digits, rounded down (-1) or up (1) so that a bound stays one."""
    if not isinstance(number, int) or number < _PLAIN_BELOW:
        return summary.count_text(number)
    logarithm = math.log10(number)
    logarithm += direction * 1e-14 * logarithm  # more than the logarithm's rounding error
    exponent = math.floor(logarithm)
    leading = (math.ceil if direction > 0 else math.floor)(10 ** (logarithm - exponent + 4))
    return f"{leading / 10**4:.4f}e{exponent}"
