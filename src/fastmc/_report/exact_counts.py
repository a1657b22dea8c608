"""A CSV file of true counts, to measure errors against."""

from __future__ import annotations

import csv
import io
import math
import posixpath
import re
from decimal import Decimal

from fastmc._batch.text_files import as_text, read_as_utf8
from fastmc._model.digits import from_decimal
from fastmc._model.errors import InputError
from fastmc._model.limits import MAX_MULTIPLIER_BITS
from fastmc._model.weights import parse_real, rounded

_NAME_COLUMNS = ("file", "path")
_COUNT_COLUMNS = ("exact_count", "count")
_LOG_COLUMN = "log2_count"
_WEIGHTED_COLUMN = "weighted_count"
_NUMBER = re.compile(r"\+?([0-9]+)(?:[.,]([0-9]*))?(?:[eE]\+?([0-9]{1,9}))?")


class ExactCounts:
    def __init__(self, path: str) -> None:
        self._counts: dict[tuple[str, bool], int | Decimal] = {}  # by name, and whether weighted
        text = as_text(read_as_utf8(path, path)).replace("\r\n", "\n").replace("\r", "\n")
        csv.field_size_limit(max(csv.field_size_limit(), len(text)))
        lines = io.StringIO(text)
        header_line, delimiter, columns = _find_header(lines, path)
        rows = csv.reader(lines, delimiter=delimiter)
        try:
            for row in rows:
                if any(cell.strip() for cell in row[len(columns) :]):
                    raise ValueError("this row has more cells than the header")
                self._add(dict(zip(columns, map(str.strip, row), strict=False)))
        except (ValueError, csv.Error) as error:
            raise InputError(str(error), path, header_line + rows.line_num) from None

    def _add(self, row: dict[str, str]) -> None:
        name = next((row[column] for column in _NAME_COLUMNS if row.get(column)), None)
        digits = next((row[column] for column in _COUNT_COLUMNS if row.get(column)), None)
        if name is None:
            return
        counts: dict[bool, int | Decimal] = {}
        if digits or row.get(_LOG_COLUMN):
            counts[False] = _whole_number(digits) if digits else _power_of_two(row[_LOG_COLUMN])
        if text := row.get(_WEIGHTED_COLUMN):
            weight = parse_real(text.removeprefix("'"))
            counts[True] = rounded(weight).copy_negate() if weight < 0 else rounded(weight)
        name = name.replace("\\", "/")
        for weighted, count in counts.items():
            if self._counts.setdefault((posixpath.normpath(name), weighted), count) != count:
                raise ValueError(f"{name} has another count further up")

    def of(self, file: str, weighted: bool = False) -> int | Decimal | None:
        """The count listed under the longest ending of the path."""
        parts = posixpath.normpath(file).split("/")
        keys = (("/".join(parts[start:]), weighted) for start in range(len(parts)))
        return next((self._counts[key] for key in keys if key in self._counts), None)


def _find_header(lines: io.StringIO, path: str) -> tuple[int, str, list[str]]:
    """The header's line number, delimiter and columns. A title or `sep=;` may stand above it."""
    values = {*_COUNT_COLUMNS, _LOG_COLUMN, _WEIGHTED_COLUMN}
    for number, line in enumerate(lines, 1):
        for delimiter in ",;\t|":
            columns = [cell.strip().strip('"').strip().lower() for cell in line.split(delimiter)]
            if {*columns} & {*_NAME_COLUMNS} and {*columns} & values:
                return number, delimiter, columns
    raise InputError("the header needs the columns file and count", path, 1)


def _whole_number(text: str) -> int:
    """120, 120.0 or 1.20E+02: any spelling that still has every digit."""
    shown = f"the count {text[:30]!r}"
    if not (match := _NUMBER.fullmatch(text.removeprefix("'"))):
        raise ValueError(f"{shown} must be written out in digits")
    whole, fraction, exponent = match[1], match[2] or "", int(match[3] or 0)
    if exponent > len(fraction):
        raise ValueError(f"{shown} is rounded, and so is not an exact one; write out every digit")
    if fraction[exponent:].strip("0"):
        raise ValueError(f"{shown} is not a whole number; see the column {_WEIGHTED_COLUMN}")
    if len(fraction) == 3 and len(whole) <= 3 and not match[3]:
        raise ValueError(f"{shown} may have a thousands separator; write it in digits alone")
    return from_decimal(whole + fraction[:exponent])


def _power_of_two(text: str) -> int:
    exponent = float(text)
    if exponent == -math.inf:
        return 0
    if not 0 <= exponent <= 2 * MAX_MULTIPLIER_BITS:
        raise ValueError(f"the logarithm {text!r} is out of range")
    shift = max(0, math.floor(exponent) - 52)
    return round(math.pow(2, exponent - shift)) << shift
