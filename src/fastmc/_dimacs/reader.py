"""Reads a whole file into a Formula, and checks its parts against each other."""

from __future__ import annotations

import os

from fastmc._dimacs.directives import Directives, other_problem
from fastmc._dimacs.streams import TextStream
from fastmc._dimacs.tokenizer import Tokenizer
from fastmc._model.errors import InputError
from fastmc._model.formula import IDLE_WEIGHTS, Formula, adopt, without_effect
from fastmc._model.literals import Numbering

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import IO, Any, TypeAlias

    from fastmc._model.weights import Weights

    File: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

# A directive takes as long to read as this much clause text, and so counts as much towards the
# expansion limit.
_DIRECTIVE_BYTES = 150


def read(file: File, *, strict: bool = False, ignore_weights: bool = False) -> Formula:
    """Read a DIMACS file, plain or compressed, from a path or an open file.

    What is odd but has a single reading goes to `Formula.warnings`, or raises InputError if
    `strict` is set. `ignore_weights` drops the file's weights.
    """
    return read_watched(file, strict, ignore_weights, lambda: None)


def read_watched(
    file: File,
    strict: bool,
    ignore_weights: bool,
    checkpoint: Callable[[], None],
    names: dict[int, bytes] | None = None,
) -> Formula:
    """`read`, calling `checkpoint` between chunks. `names` collects those that comments give."""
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
    checkpoint: Callable[[], None],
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
        for lines in text:
            tokens.feed(lines)
    except InputError as error:
        raise InputError(error.cause, name, error.line or tokens.line) from None
    finally:
        tokens.on_directive = None  # It refers back to `tokens`, and would keep the buffers alive.
    num_vars = _reconcile(tokens, declared)
    weights = _weights_of(declared, num_vars)
    oddities = sorted((line, oddity) for oddity, line in declared.oddities.items())
    if strict and oddities:
        raise InputError(f"{oddities[0][1]} (an error under --strict)", name, oddities[0][0])
    return adopt(
        tokens.clauses,
        tokens.xors,
        None if declared.projection is None else Numbering(declared.projection).variables(),
        num_vars,
        1 if declared.multiplier is None else declared.multiplier,
        tuple(f"{name}:{line}: {oddity}" for line, oddity in oddities),
        declared.projected_type_line > 0,
        weights,
    )


def _weights_of(declared: Directives, num_vars: int) -> Weights | None:
    if (given := declared.weight_lines) is None:
        return None
    weights = given.weights(num_vars, declared.needs_weights)
    if idle := without_effect(weights, declared.projection):
        declared.oddities[IDLE_WEIGHTS] = given.lines.get(idle) or given.lines[-idle]
    return weights


def _reconcile(tokens: Tokenizer, declared: Directives) -> int:
    """Compare the clauses with the header, note the differences and return the variable count."""
    oddities = declared.oddities
    if declared.needs_weights and not declared.has_weights:
        raise other_problem("'p wcnf' with no weight line", "MaxSAT", declared.header_line)
    if open_line := tokens.open_line:
        tokens.close_clause()
        if declared.header and tokens.num_clauses + tokens.num_xors < declared.header[1]:
            cause = "the file is cut off: it ends inside a clause, short of the header's total"
            raise InputError(cause, None, open_line)
        oddities["the last clause has no closing 0"] = open_line
    if declared.projected_type_line and declared.projection is None:
        oddity = "a projected problem names no projection, so all variables count"
        oddities[oddity] = declared.projected_type_line
    total = tokens.num_clauses + tokens.num_xors
    if declared.header is None:
        if total == 0:
            raise InputError("the file has no header and no clauses", None, 1)
        oddities["there is no 'p cnf' header, so variables run to the largest one used"] = 1
        return max(tokens.largest, declared.largest_shown)
    num_vars, stated = declared.header
    if stated not in (total, tokens.num_clauses):
        oddity = f"the header states {stated} clauses, but the file has {total}"
        oddities[oddity] = declared.header_line
    if tokens.largest > num_vars:
        oddity = f"variable {tokens.largest} is above the header's {num_vars}"
        oddities[oddity] = tokens.largest_line
        num_vars = tokens.largest
    if declared.largest_shown > num_vars:
        cause = f"the projection has variable {declared.largest_shown}, above the file's {num_vars}"
        raise InputError(cause, None, declared.largest_shown_line)
    return num_vars
