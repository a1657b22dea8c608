"""A CSV file of true counts, to measure errors against."""

from __future__ import annotations

import csv
import io
import math
import posixpath

from fastmc._digits import from_decimal
from fastmc._errors import InputError
from fastmc._limits import MAX_MULTIPLIER_BITS
from fastmc._text_files import read_as_utf8

_NAME_COLUMNS = ("file", "path")
_COUNT_COLUMNS = ("exact_count", "count")
_LOG_COLUMN = "log2_count"


class ExactCounts:
    def __init__(self, path: str) -> None:
        self._counts: dict[str, int] = {}
        text = read_as_utf8(path, path).decode("utf-8", "surrogateescape")
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        header = text.partition("\n")[0]
        csv.field_size_limit(max(csv.field_size_limit(), len(text)))
        rows = csv.reader(io.StringIO(text), delimiter=max(",;\t", key=header.count))
        try:
            columns = [column.strip().lower() for column in next(rows, [])]
            if not {*columns} & {*_NAME_COLUMNS} or not {*columns} & {*_COUNT_COLUMNS, _LOG_COLUMN}:
                raise ValueError("the header needs the columns file and count")
            for row in rows:
                if any(cell.strip() for cell in row[len(columns) :]):
                    raise ValueError("this row has more cells than the header")
                self._add(dict(zip(columns, map(str.strip, row), strict=False)))
        except (ValueError, csv.Error) as error:
            raise InputError(str(error), path, max(rows.line_num, 1)) from None

    def _add(self, row: dict[str, str]) -> None:
        name = next((row[column] for column in _NAME_COLUMNS if row.get(column)), None)
        digits = next((row[column] for column in _COUNT_COLUMNS if row.get(column)), None)
        if name is None or not (digits or row.get(_LOG_COLUMN)):
            return
        if digits and not (digits.isascii() and digits.isdigit()):
            raise ValueError(f"the count {digits[:30]!r} must be written out in digits")
        count = from_decimal(digits) if digits else _power_of_two(row[_LOG_COLUMN])
        if self._counts.setdefault(posixpath.normpath(name), count) != count:
            raise ValueError(f"{name} has another count further up")

    def of(self, file: str) -> int | None:
        """The count listed under the longest ending of the path."""
        parts = posixpath.normpath(file).split("/")
        endings = ("/".join(parts[start:]) for start in range(len(parts)))
        return next((self._counts[name] for name in endings if name in self._counts), None)


def _power_of_two(text: str) -> int:
    exponent = float(text)
    if exponent == -math.inf:
        return 0
    if not 0 <= exponent <= 2 * MAX_MULTIPLIER_BITS:
        raise ValueError(f"the logarithm {text!r} is out of range")
    shift = max(0, math.floor(exponent) - 52)
    return round(math.pow(2, exponent - shift)) << shift
