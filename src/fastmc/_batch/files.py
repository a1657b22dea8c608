"""Which files a batch covers, and what they hold."""

from __future__ import annotations

import hashlib
import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator

from fastmc._errors import InputError
from fastmc._text_files import read_as_utf8

_FORMULA_NAME = re.compile(r"\.([pw]?cnf|dimacs)(\.(gz|bz2|xz|lzma|zst))?$", re.IGNORECASE)


def find_files(paths: Iterable[str], lists: Iterable[str] = ()) -> list[str]:
    """Each file once, in the order given. A folder stands for the formulas anywhere under it."""
    named = list(paths)
    for path in named:
        if not os.path.lexists(path):
            raise InputError("no such file or folder", path)
    for listing in lists:
        named += _listed(listing)
    found: dict[str, str] = {}
    for path in named:
        for file in _formulas_under(path) if os.path.isdir(path) else [path]:
            found.setdefault(os.path.abspath(file), re.sub(r"^\./+", "", file))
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
        yield from (os.path.join(parent, n) for n in sorted(names) if _FORMULA_NAME.search(n))


def _listed(listing: str) -> list[str]:
    data = read_as_utf8(sys.stdin.fileno() if listing == "-" else listing, listing)
    lines = [line.strip() for line in data.splitlines()]
    for number, line in enumerate(lines, 1):
        if b"\0" in line:
            raise InputError("a list holds one path a line, and this is no path", listing, number)
    return [os.fsdecode(line) for line in lines if line and not line.startswith(b"#")]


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
