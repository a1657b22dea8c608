"""Small text files that people write, such as lists and tables."""

from __future__ import annotations

import codecs

from fastmc._model.errors import InputError


def read_as_utf8(file: str | int, name: str) -> bytes:
    """The content of a path or a descriptor, without a byte-order mark and converted if UTF-16."""
    try:
        with open(file, "rb") as stream:
            data = stream.read()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", name) from None
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace").encode()
    return data.removeprefix(codecs.BOM_UTF8)


def as_text(data: bytes) -> str:
    """UTF-8, or else the code page in which Windows saves Western text."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")
