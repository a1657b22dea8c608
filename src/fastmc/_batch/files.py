"""Which files a batch covers, and what they hold."""

from __future__ import annotations

import hashlib
import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator

from fastmc._batch.text_files import as_text, read_as_utf8
from fastmc._model.errors import InputError

_FORMULA_NAME = re.compile(
    r"\.([pw]?cnf|dimacs|cnfp|cnf\+|knf|dnf|opb)(\.(gz|bz2|xz|lzma|zst))?$", re.IGNORECASE
)


def find_files(paths: Iterable[str], lists: Iterable[str] = ()) -> list[str]:
    """Each file once, even if linked to. A folder stands for the formulas anywhere under it."""
    named = list(paths)
    for path in named:
        if not os.path.lexists(path):
            raise InputError("no such file or folder", path)
    for listing in lists:
        named += _listed(listing)
    found: dict[str, str] = {}
    for path in named:
        for file in _formulas_under(path) if os.path.isdir(path) else [path]:
            real = os.path.realpath(file)
            if real not in found or (os.path.islink(found[real]) and not os.path.islink(file)):
                found[real] = re.sub(r"^\./+", "", file)
    return list(found.values())


def _formulas_under(folder: str) -> Iterator[str]:
    def refuse(error: OSError) -> None:
        raise InputError(f"cannot be read: {error.strerror}", error.filename)

    visited = set()
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        visited.add(os.path.realpath(parent))
        folders[:] = sorted(
            name for name in folders if os.path.realpath(os.path.join(parent, name)) not in visited
        )
        for name in sorted(names):
            # macOS keeps the attributes of x.cnf in ._x.cnf.
            if _FORMULA_NAME.search(name) and not name.startswith("._"):
                yield os.path.join(parent, name)


def _listed(listing: str) -> list[str]:
    data = read_as_utf8(sys.stdin.fileno() if listing == "-" else listing, listing)
    lines = [line.strip() for line in data.splitlines()]
    for number, line in enumerate(lines, 1):
        if b"\0" in line:
            raise InputError("a list holds one path a line, and this is no path", listing, number)
    return [_path_of(line) for line in lines if line and not line.startswith(b"#")]


def _path_of(line: bytes) -> str:
    """The line as it stands if that names a file, and else as Windows or a spreadsheet meant it."""
    readings = [os.fsdecode(line), as_text(line)]
    for text in readings[:]:
        if len(text) > 2 and text[0] == text[-1] and text[0] in "\"'":
            readings.append(text[1:-1].replace('""', '"'))
    readings += [text.replace("\\", "/") for text in readings]
    return next(filter(os.path.lexists, readings), readings[0])


def in_shard(file: str, index: int, shards: int) -> bool:
    """By name alone, so that adding files moves none of the others to a new shard."""
    digest = hashlib.sha256(os.fsencode(file)).digest()
    return int.from_bytes(digest[:8], "big") % shards == index % shards


def content_hash(file: str) -> str:
    digest = hashlib.sha256()
    try:
        if not stat.S_ISREG(os.stat(file).st_mode):
            raise InputError("a batch takes only regular files", file)
        with open(file, "rb") as stream:
            while chunk := stream.read(1 << 20):
                digest.update(chunk)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", file) from None
    return digest.hexdigest()
