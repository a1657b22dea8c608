"""Reads a whole file into a Formula."""

from __future__ import annotations

import os

from fastmc._dimacs.agreement import check_types, reconcile
from fastmc._dimacs.directives import Directives
from fastmc._dimacs.streams import TextStream
from fastmc._dimacs.tokenizer import Tokenizer
from fastmc._model.errors import InputError
from fastmc._model.formula import IDLE_WEIGHTS, Formula, changed, without_effect
from fastmc._model.hints import IO, Any, Checkpoint, TypeAlias
from fastmc._model.literals import Numbering
from fastmc._model.names import decoded
from fastmc._parallel.cleanup import leaving_nothing

TYPE_CHECKING = False
if TYPE_CHECKING:
    File: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

# A directive takes as long to read as this much clause text, and so counts as much towards the
# expansion limit.
_DIRECTIVE_BYTES = 150
_SNIFFED_BYTES = 2000


class CircuitText(Exception):
    """The file is a compiled circuit. Its arguments are its runs of lines, and its name."""


@leaving_nothing
def read(file: File, *, strict: bool = False, ignore_weights: bool = False) -> Formula:
    """Read a DIMACS file, plain or compressed, from a path or an open file.

    What is odd but has a single reading goes to `Formula.warnings`, or raises InputError if
    `strict` is set. `ignore_weights` drops the file's weights.
    """
    try:
        return read_watched(file, strict, ignore_weights, lambda: None, wants_names=True)
    except CircuitText as text:
        name = text.args[1]
    raise InputError("this is a compiled circuit, which fastmc.load reads", name, 1)


def read_watched(
    file: File,
    strict: bool,
    ignore_weights: bool,
    checkpoint: Checkpoint,
    wants_names: bool = False,
) -> Formula:
    """`read`, calling `checkpoint` between chunks. It raises CircuitText for a circuit."""
    names: dict[int, bytes] | None = {} if wants_names else None
    name = str(file if isinstance(file, (str, os.PathLike)) else getattr(file, "name", "<stream>"))
    try:
        if isinstance(file, (str, os.PathLike)):
            with open(file, "rb") as stream:
                return _parse(stream, name, strict, ignore_weights, checkpoint, names)
        return _parse(file, name, strict, ignore_weights, checkpoint, names)
    except InputError as error:
        raise InputError(error.cause, name, error.line) from None
    except (OSError, UnicodeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot be read: {reason}", name) from None


def _parse(
    stream: IO[Any],
    name: str,
    strict: bool,
    ignore_weights: bool,
    checkpoint: Checkpoint,
    names: dict[int, bytes] | None,
) -> Formula:
    text = TextStream(stream, checkpoint)
    declared = Directives(ignore_weights)

    def on_directive(line: bytes) -> None:
        text.charge(_DIRECTIVE_BYTES)
        declared.take(line, tokens.line)

    tokens = Tokenizer(on_directive)
    tokens.names = names
    try:
        for number, lines in enumerate(runs := iter(text)):  # The first run may be a few bytes.
            is_at_start = number < 2 and not (tokens.clauses or declared.header)
            if is_at_start and _starts_a_circuit(lines):
                raise CircuitText([b"\n" * (tokens.line - 1), lines, *runs], name)
            tokens.feed(lines)
    except InputError as error:
        raise InputError(error.cause, name, error.line or tokens.line) from None
    finally:
        tokens.on_directive = None  # It refers back to `tokens`, and would keep the buffers alive.
    if declared.open_weight_line == tokens.line and not lines[-1:].isspace():
        declared.oddities["the file ends inside a weight, so it may be cut off"] = tokens.line
    formula = _formula_of(tokens, declared, checkpoint)
    oddities = sorted((line, oddity) for oddity, line in declared.oddities.items())
    if strict and oddities:
        raise InputError(f"{oddities[0][1]} (an error under --strict)", name, oddities[0][0])
    known = {
        v: decoded(raw) for v, raw in sorted((names or {}).items()) if 0 < v <= formula.num_vars
    }
    warnings = tuple(f"{name}:{line}: {text}" for line, text in oddities)
    return changed(formula, _warnings=warnings, _names=known)


def _starts_a_circuit(lines: bytes) -> bool:
    """By the first line that is no comment. A formula can start with none of these."""
    for line in lines[:_SNIFFED_BYTES].removeprefix(b"\xef\xbb\xbf").splitlines():
        match line.split():
            case (
                [b"fastmc", b"circuit", _] | [b"nnf", *_] | [b"o" | b"a" | b"t" | b"f", b"1", b"0"]
            ):
                return True
            case [first, *_] if first != b"c":
                break
    return False


def _formula_of(tokens: Tokenizer, declared: Directives, checkpoint: Checkpoint) -> Formula:
    num_vars = reconcile(tokens, declared)
    shown = None if declared.projection is None else Numbering(declared.projection).variables()
    given = declared.weight_lines
    formula = changed(
        Formula(num_vars=num_vars, multiplier=declared.multiplier),
        _clauses=tokens.clauses,
        _xors=tokens.xors,
        _projection=shown,
        _projected=shown is not None or any(b"p" in kind for kind in declared.types),
        _defined=Numbering(declared.defined).variables(),
        _has_header=declared.header is not None,
        _weights=given and given.weights(num_vars, declared.needs_weights, checkpoint),
    )
    if given and (idle := without_effect(formula)):
        declared.oddities[IDLE_WEIGHTS] = given.lines.get(idle) or given.lines[-idle]
    check_types(declared, is_projected=shown is not None and len(shown) < num_vars)
    return formula
