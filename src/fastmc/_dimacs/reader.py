"""Reads a whole file into a Formula."""

from __future__ import annotations

import os
from collections.abc import Iterable
from itertools import chain

from fastmc._dimacs.agreement import check_types, reconcile
from fastmc._dimacs.directives import COMPLEX_TYPE, Directives
from fastmc._dimacs.streams import TextStream
from fastmc._dimacs.tokenizer import Tokenizer
from fastmc._model.errors import InputError
from fastmc._model.formula import IDLE_WEIGHTS, Formula, changed, without_effect
from fastmc._model.hints import IO, Any, Checkpoint, TypeAlias
from fastmc._model.literals import Numbering
from fastmc._model.names import decoded
from fastmc._model.record import replace
from fastmc._parallel.cleanup import leaving_nothing

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._model.linear import Linear

    File: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

# A directive takes as long to read as this much clause text, and so counts as much towards the
# expansion limit.
_DIRECTIVE_BYTES = 150
_SNIFFED_BYTES = 2000


class CircuitText(Exception):
    """The file is a compiled circuit. Its arguments are its runs of lines, and its name."""


@leaving_nothing
def read(file: File, *, strict: bool = False, ignore_weights: bool = False) -> Formula:
    """Read a DIMACS or OPB file, plain or compressed, from a path or an open file.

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
    declared, runs, head = Directives(ignore_weights), iter(text), b""
    try:
        for lines in runs:  # The first may be a few bytes.
            if len(head := head + lines) > _SNIFFED_BYTES:
                break
    except InputError as error:
        raise InputError(error.cause, None, len((head + b".").splitlines())) from None
    if _starts_a_circuit(head):
        raise CircuitText([head, *runs], name)
    if _starts_opb(head):
        formula = _read_opb(chain([head], runs), declared, checkpoint)
    else:
        formula = _read_dimacs(chain([head], runs), text, declared, names, checkpoint)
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


def _starts_opb(lines: bytes) -> bool:
    """By its first line: a comment, an objective, or terms that no line of DIMACS has."""
    start = lines.removeprefix(b"\xef\xbb\xbf").lstrip(b" \t\r\n\xc2\xa0")
    line = b"".join(start[:_SNIFFED_BYTES].lower().splitlines()[:1])
    if line.startswith((b"*", b"min:", b"max:", b"w x", b"~x")):
        return True
    if line.startswith(b"x"):  # It may be an XOR.
        return b"=" in line or line.count(b"x") > 1
    return line.lstrip(b"+-0123456789 \t*~").startswith(b"x")


def _read_opb(runs: Iterable[bytes], declared: Directives, checkpoint: Checkpoint) -> Formula:
    from fastmc._dimacs.opb import Opb

    opb = Opb(declared, checkpoint)
    try:
        num_vars = opb.read(runs)
    except InputError as error:
        raise InputError(error.cause, None, error.line or opb.line) from None
    formula = _formula_of(num_vars, declared, checkpoint)
    weights = formula._weights and replace(formula._weights, dialect=opb.dialect)
    return changed(formula, _linear=tuple(opb.linear), _xors=opb.xors, _weights=weights)


def _read_dimacs(
    runs: Iterable[bytes],
    text: TextStream,
    declared: Directives,
    names: dict[int, bytes] | None,
    checkpoint: Checkpoint,
) -> Formula:
    linear: list[Linear] = []

    def on_directive(line: bytes) -> None:
        nonlocal linear
        text.charge(_DIRECTIVE_BYTES)
        declared.take(line, tokens.line)
        if declared.header_line == tokens.line and declared.kind in (b"knf", b"cnf+"):
            from fastmc._dimacs.cardinality import Cardinalities

            linear = (lines := Cardinalities(tokens)).found
            if declared.kind == b"knf":
                declared.on_k_line = lines.take_k_line
            else:
                tokens.on_bound = lines.take_bounded

    tokens, lines = Tokenizer(on_directive), b""
    tokens.names = names
    try:
        for lines in runs:
            tokens.feed(lines)
    except InputError as error:
        raise InputError(error.cause, None, error.line or tokens.line) from None
    finally:  # They refer back to `tokens`, and would keep the buffers alive.
        tokens.on_directive = tokens.on_bound = declared.on_k_line = None
    if declared.open_weight_line == tokens.line and not lines[-1:].isspace():
        declared.oddities["the file ends inside a weight, so it may be cut off"] = tokens.line
    formula = _formula_of(reconcile(tokens, declared), declared, checkpoint)
    if declared.kind != b"cnf" and declared.exactly_one:
        raise InputError("'eclauses' needs the header 'p cnf'", None, declared.exactly_one[1])
    if declared.kind == b"dnf":
        if tokens.xors:
            raise InputError(
                "a DNF with XOR lines has no single reading", None, declared.header_line
            )
        return changed(formula, _terms=tokens.clauses)
    if declared.exactly_one:
        from fastmc._dimacs.cardinality import exactly_ones

        linear = exactly_ones(tokens.clauses, *declared.exactly_one, checkpoint)
    return changed(formula, _clauses=tokens.clauses, _xors=tokens.xors, _linear=tuple(linear))


def _formula_of(num_vars: int, declared: Directives, checkpoint: Checkpoint) -> Formula:
    """All but its constraints."""
    shown = None if declared.projection is None else Numbering(declared.projection).variables()
    given, is_complex = declared.weight_lines, COMPLEX_TYPE in declared.types
    formula = changed(
        Formula(num_vars=num_vars, multiplier=declared.multiplier),
        _projection=shown,
        _projected=shown is not None
        or any(b"p" in t for t in declared.types.keys() - {COMPLEX_TYPE}),
        _defined=Numbering(declared.defined).variables(),
        _has_header=declared.header is not None,
        _weights=given and given.weights(num_vars, declared.needs_weights, checkpoint, is_complex),
    )
    if given and (idle := without_effect(formula)):
        declared.oddities[IDLE_WEIGHTS] = given.lines.get(idle) or given.lines[-idle]
    check_types(declared, is_projected=shown is not None and len(shown) < num_vars)
    return formula
