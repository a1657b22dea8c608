"""The first row of samples in CSV."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Sequence

# What a spreadsheet would take for a formula, a number, a truth value or a date.
_NOT_TEXT = re.compile(
    r"[\W\d].*|true|false"
    r"|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-/ .]?\d[\d ,/-]*",
    re.IGNORECASE | re.DOTALL,
)


def csv_header(variables: Sequence[int], names: dict[int, str]) -> bytes:
    """A variable with no name has its number."""
    line = io.StringIO()
    cells = [
        cell_text(names[variable]) if variable in names else variable for variable in variables
    ]
    csv.writer(line, lineterminator="\n").writerow(cells)
    return csv_bytes(line.getvalue())


def csv_bytes(text: str) -> bytes:
    """Without a byte-order mark, Excel misreads all but ASCII."""
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", "replace")


def cell_text(name: str) -> str:
    """A name that a spreadsheet keeps as text."""
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    return f"'{name}" if _NOT_TEXT.fullmatch(name) else name
