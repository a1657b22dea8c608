"""Checks a file's clauses against what its header and its type line state."""

from __future__ import annotations

from fastmc._dimacs.directives import COMPLEX_TYPE, Directives, other_problem
from fastmc._dimacs.tokenizer import Tokenizer
from fastmc._model.errors import InputError


def reconcile(tokens: Tokenizer, declared: Directives) -> int:
    """Compare the clauses with the header, note the differences and return the variable count."""
    oddities = declared.oddities
    if declared.needs_weights and not declared.has_weights:
        raise other_problem("'p wcnf' with no weight line", "MaxSAT", declared.header_line)
    if open_line := tokens.open_line:
        tokens.close_clause()
        oddities["the last clause has no closing 0"] = open_line
    total = tokens.num_clauses + tokens.num_xors
    if declared.header is None:
        if total == 0:
            raise InputError("the file has no header and no clauses", None, 1)
        oddities["there is no 'p cnf' header, so variables run to the largest one used"] = 1
        return max(tokens.largest, declared.largest_shown)
    num_vars, stated = declared.header
    _refuse_two_readings(tokens, stated, open_line)
    if stated not in (total, tokens.num_clauses):
        oddity = f"the header states {stated} clauses, but the file has {total}"
        oddities[oddity] = declared.header_line
    return within_header(declared, num_vars, tokens.largest, tokens.largest_line)


def within_header(declared: Directives, num_vars: int, largest: int, line: int) -> int:
    """The number of variables, given the header's and the largest that is used."""
    if largest > num_vars:
        declared.oddities[f"variable {largest} is above the header's {num_vars}"] = line
        num_vars = largest
    if declared.largest_shown > num_vars:
        cause = f"the projection has variable {declared.largest_shown}, above the file's {num_vars}"
        raise InputError(cause, None, declared.largest_shown_line)
    return num_vars


def _refuse_two_readings(tokens: Tokenizer, stated: int, open_line: int) -> None:
    totals = tokens.num_clauses + tokens.num_xors, tokens.num_clauses  # XORs may be left out.
    if stated not in totals and stated - tokens.wraps in totals:
        cause = (
            f"this line has no closing 0: the header's {stated} clauses match the lines, "
            f"but the zeros end {totals[0]}"
        )
        raise InputError(cause, None, tokens.first_wrap_line)
    if open_line and totals[0] < stated:
        cause = "the file is cut off: it ends inside a clause, short of the header's total"
        raise InputError(cause, None, open_line)
    if tokens.empty_line and (tokens.empty_place > stated or tokens.num_clauses > stated):
        cause = (
            f"this lone 0 takes the file past the header's {stated} clauses: delete it if it is "
            "stray, or correct the header if it is the empty clause"
        )
        raise InputError(cause, None, tokens.empty_line)


def check_types(declared: Directives, is_projected: bool) -> None:
    """The content decides what is counted. A type that says otherwise is noted."""
    for kind, line in declared.types.items():
        found = []
        if kind == COMPLEX_TYPE:  # It says nothing of a projection.
            kind = b"pwmc" if is_projected else b"wmc"
        if b"p" in kind and declared.projection is None:
            found.append("a projected problem names no projection, so all variables count")
        # Beside optshow, Arjun's projection is an independent support, whatever the type.
        if b"p" not in kind and is_projected and not declared.defined:
            found.append("the type is not projected, but the file's projection is used")
        if b"w" in kind and not declared.has_weights:
            found.append("the type is weighted, but no weight was found, so the count is plain")
        if kind in (b"mc", b"pmc") and declared.has_weights:
            found.append("the type is not weighted, but the file has weights")
        for oddity in found:
            declared.oddities.setdefault(oddity, line)
