"""The results file: one JSON line a count, only ever appended to. docs/batch.md has the format."""

from __future__ import annotations

import codecs
import contextlib
import errno
import fcntl
import json
import os
import re
import stat
from collections.abc import Iterator
from io import BufferedReader
from typing import Any, TypeAlias

from fastmc._model.errors import Error, InputError
from fastmc._version import __version__

Entry: TypeAlias = dict[str, Any]

# Only a record with a weighted count has version 2, so that 1.0.0 reads all that it can.
_COUNTS_BY_VERSION = {
    1: re.compile("[0-9]+"),
    2: re.compile(r"[0-9]+(\.[0-9]+)?(e[-+][0-9]{1,12})?"),
}
# Older readers refuse a negative count, and would take a complex one's real part for all of it. So
# those are stored under this name, beside a count of null.
_SIGNED = "signed_count"
_OPENING = b'{"format_version": '
_NUMBER = (int, float)
_NULL = type(None)
# The fields that fastmc reads back.
_FIELD_TYPES: dict[str, tuple[type, ...]] = {
    "fastmc_version": (str,),
    "file": (str,),
    "sha256": (str, _NULL),
    "settings": (dict,),
    "timeout": (*_NUMBER, _NULL),
    "memory": (*_NUMBER, _NULL),
    "status": (str,),
    "count": (str, _NULL),
    "wall_seconds": _NUMBER,
}


class WriteError(Error):
    """A record could not be stored. `line` is that record."""

    def __init__(self, message: str, line: str) -> None:
        super().__init__(message)
        self.line = line


def read_results(path: str) -> Iterator[Entry]:
    """The records of a file that may still be growing."""
    try:
        with open(path, "rb") as stream:
            yield from (entry for entry, _ in _scan(stream, path))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None


class ResultsFile:
    """Locked against other runs while it is open. Call `recover` before `append`."""

    def __init__(self, path: str) -> None:
        self._path = path
        try:
            self._descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_APPEND, 0o666)
        except OSError as error:
            raise InputError(f"cannot be opened for results: {error.strerror}", path) from None
        try:
            self._lock()
        except InputError:
            self.close()
            raise

    def _lock(self) -> None:
        if not stat.S_ISREG(os.fstat(self._descriptor).st_mode):
            raise InputError("results need a regular file", self._path)
        try:
            # Unlike flock, this lock works over NFS and is not inherited by forked counts.
            fcntl.lockf(self._descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno in (errno.EACCES, errno.EAGAIN):
                cause = "another run is writing to it; give each run or shard its own file"
            else:
                cause = f"cannot be locked: {error.strerror}"
            raise InputError(cause, self._path) from None

    def recover(self) -> Iterator[Entry]:
        """Yield the stored records. Once all have proved valid, drop a half-written last line."""
        end = 0
        with open(self._descriptor, "rb", closefd=False) as stream:
            for entry, end in _scan(stream, self._path):  # noqa: B007
                yield entry
        if end < os.fstat(self._descriptor).st_size:
            os.ftruncate(self._descriptor, end)
        if end and os.pread(self._descriptor, 1, end - 1) != b"\n":
            os.write(self._descriptor, b"\n")

    def append(self, fields: Entry) -> None:
        """Return only when the record is on disk."""
        if (fields["count"] or "").startswith("-") or "count_imag" in fields:
            fields = fields | {"count": None, _SIGNED: fields["count"]}
        version = 2 if fields.get("weighted") and fields["count"] else 1
        line = json.dumps({"format_version": version, "fastmc_version": __version__} | fields)
        data = f"{line}\n".encode()
        try:
            while data:
                data = data[os.write(self._descriptor, data) :]
            os.fsync(self._descriptor)
        except OSError as error:
            raise WriteError(f"{self._path}: cannot be written: {error.strerror}", line) from None

    def close(self) -> None:
        with contextlib.suppress(OSError):  # Every record has been synced.
            os.close(self._descriptor)


def _scan(stream: BufferedReader, path: str) -> Iterator[tuple[Entry, int]]:
    """Each record, with the offset of its end."""
    offset = number = 0
    seen_record = False
    start = stream.peek(len(codecs.BOM_UTF8))
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        raise InputError("a results file is UTF-8, and this one is UTF-16; save it again", path, 1)
    if start.startswith(codecs.BOM_UTF8):
        offset = len(stream.read(len(codecs.BOM_UTF8)))
    # A first line that does not start as an object is refused unread, however long it is.
    while line := stream.readline(len(_OPENING)):
        if (seen_record or line.startswith(b"{")) and not line.endswith(b"\n"):
            line += stream.readline()
        number += 1
        offset += len(line)
        if seen_record and line.isspace():
            continue
        try:
            entry = json.loads(line)
        except (ValueError, RecursionError):
            if _is_torn(line, seen_record):
                return
            entry = None
        if fault := _fault(entry, seen_record):
            raise InputError(fault, path, number)
        seen_record = True
        yield entry | {"count": entry.get(_SIGNED, entry["count"])}, offset


def _is_torn(line: bytes, seen_record: bool) -> bool:
    start = line.rstrip(b"\0")[: len(_OPENING)]  # A power cut can leave zeros at the end.
    return not line.endswith(b"\n") and _OPENING.startswith(start) and bool(start or seen_record)


def _fault(entry: object, seen_record: bool) -> str | None:
    if not isinstance(entry, dict) or not {"format_version", "fastmc_version"} <= entry.keys():
        if seen_record:
            return "this line is not a record; repair or delete it"
        return "this is not a fastmc results file"
    if entry["format_version"] not in tuple(_COUNTS_BY_VERSION):
        return f"format version {entry['format_version']!r} needs a newer fastmc"
    for name, types in _FIELD_TYPES.items():
        if name not in entry or not isinstance(entry[name], types):
            return f"the record's {name} is missing or has the wrong type"
    pattern = _COUNTS_BY_VERSION[entry["format_version"] if entry.get("weighted") else 1]
    if entry["count"] is not None and not pattern.fullmatch(entry["count"]):
        return "the record's count is not a number"
    if not _COUNTS_BY_VERSION[2].fullmatch(str(entry.get(_SIGNED, 0)).removeprefix("-")):
        return f"the record's {_SIGNED} is not a number"
    return None
