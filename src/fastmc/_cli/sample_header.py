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


def csv_header(variables: Sequence[int], names: dict[int, bytes]) -> bytes:
    """A variable with no name has its number."""
    line = io.StringIO()
    cells = [_as_text(names[variable]) if variable in names else variable for variable in variables]
    csv.writer(line, lineterminator="\n").writerow(cells)
    # Without a byte-order mark, Excel misreads all but ASCII.
    return line.getvalue().encode("utf-8" if line.getvalue().isascii() else "utf-8-sig")


def _as_text(raw: bytes) -> str:
    try:
        name = raw.decode()
    except UnicodeDecodeError:
        name = raw.decode("cp1252", "replace")
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    return f"'{name}" if _NOT_TEXT.fullmatch(name) else name
