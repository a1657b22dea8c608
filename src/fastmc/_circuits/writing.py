"""Stores a compiled formula. docs/formats.md describes the files."""

from __future__ import annotations

import json
import os
import zlib
from array import array
from collections.abc import Iterator
from contextlib import suppress

from fastmc._circuits.compiled import Compiled
from fastmc._circuits.graph import Builder
from fastmc._circuits.lines import c2d_lines, d4_lines
from fastmc._model.errors import OptionError
from fastmc._model.hints import Checkpoint
from fastmc._model.loops import watched
from fastmc._model.weights import exact_text

VERSION = 1
FORMATS = ("fastmc", "c2d", "d4")


def format_of(path: str, name: str | None) -> str:
    if name is None:
        return {".nnf": "c2d", ".d4": "d4"}.get(os.path.splitext(path)[1].lower(), "fastmc")
    if name not in FORMATS:
        raise OptionError(f"format must be one of {', '.join(FORMATS)}")
    return name


def lost_in(name: str, compiled: Compiled) -> tuple[str, ...]:
    """What a file of that format cannot hold, a line each."""
    is_lost = {
        "names": compiled.names,
        "weights": compiled.weights,
        "factor on the count": compiled.multiplier != 1,
        "projection, so the other variables are written as false": (
            len(compiled.variables) < compiled.num_vars
        ),
    }
    lost = [what for what in is_lost if is_lost[what] and name != "fastmc"]
    return tuple(f"{name}'s format holds no {what}" for what in lost)


def lines_of(compiled: Compiled, name: str, checkpoint: Checkpoint) -> Iterator[bytes]:
    if name == "fastmc":
        return _checked(_own_lines(compiled, checkpoint))
    builder, shown = Builder(compiled.num_vars, checkpoint), set(compiled.variables)
    leaves = array("i", [2 * v + sign for v in (0, *compiled.variables) for sign in (0, 1)])
    every = watched(range(1, compiled.num_vars + 1), checkpoint)
    parts = [builder.copy_of(compiled.graph, leaves), *(2 * v + 1 for v in every if v not in shown)]
    return (c2d_lines if name == "c2d" else d4_lines)(builder.finish(builder.conjoin(parts)))


def check_writable(path: str) -> None:
    """Before a long compilation, whose result would be lost."""
    if os.path.isdir(path) or not os.path.exists(path):
        open(path, "ab").close()
        os.remove(path)


def store(lines: Iterator[bytes], path: str, checkpoint: Checkpoint) -> None:
    """A file that is there already stays until the new one is whole."""
    is_file = os.path.isfile(path) or not os.path.exists(path)
    path = os.path.realpath(path) if is_file else path
    draft = f"{path}.{os.urandom(4).hex()}.part" if is_file else path
    try:
        with open(draft, "wb") as stream:
            for text in lines:
                checkpoint()
                stream.write(text)
        if is_file:
            os.replace(draft, path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, path) from None
    finally:
        if is_file:
            with suppress(OSError):
                os.remove(draft)


def _own_lines(compiled: Compiled, checkpoint: Checkpoint) -> Iterator[bytes]:
    yield f"fastmc circuit {VERSION}\nvariables {compiled.num_vars}\n".encode()
    yield f"multiplier {compiled.multiplier:#x}\n".encode()
    if compiled.projected or len(compiled.variables) < compiled.num_vars:
        for start in range(0, len(compiled.variables) or 1, 1000):
            line = " ".join(["show", *map(str, compiled.variables[start : start + 1000])])
            yield f"{line}\n".encode()
    for variable, name in watched(compiled.names.items(), checkpoint):
        yield f"name {variable} {json.dumps(name)}\n".encode()
    if weights := compiled.weights:
        if weights.is_signed:
            yield b"signs complex\n" if weights.is_complex else b"signs real\n"
        yield f"factor {exact_text(weights.factor)}\nhalved {weights.halved}\n".encode()
        for variable, pair in watched(weights.pairs.items(), checkpoint):
            yield f"weight {variable} {exact_text(pair[0])} {exact_text(pair[1])}\n".encode()
    yield from c2d_lines(compiled.graph)


def _checked(lines: Iterator[bytes]) -> Iterator[bytes]:
    checksum = 0
    for text in lines:
        checksum = zlib.crc32(text, checksum)
        yield text
    yield b"end %d\n" % checksum
