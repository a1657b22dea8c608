"""The cardinality constraints of KNF, MiniCard's `p cnf+` and c2d's `eclauses`."""

from __future__ import annotations

import re
from array import array

from fastmc._dimacs.tokenizer import Tokenizer, quote
from fastmc._dimacs.words import capped
from fastmc._model.errors import InputError
from fastmc._model.hints import Checkpoint
from fastmc._model.linear import Linear, related
from fastmc._model.literals import clause_count, largest_variable, split_clauses
from fastmc._model.loops import watched

_BOUND = re.compile(rb"([<>]=?)\s*([-+]?[0-9]+)(?:\s+0)?\s*")


class Cardinalities:
    def __init__(self, tokens: Tokenizer) -> None:
        self._tokens = tokens
        self.found: list[Linear] = []

    def take_k_line(self, words: list[bytes]) -> None:
        if len(words) < 2 or not re.fullmatch(rb"[-+]?[0-9]+", words[0]):
            raise InputError("a 'k' line must give a bound, the literals and a 0")
        numbers = Tokenizer(_refuse)
        try:
            numbers.feed(b" ".join(words[1:]))
        except InputError as error:
            raise InputError(error.cause) from None
        if numbers.open_line or numbers.num_clauses != 1 or numbers.num_xors:
            raise InputError("a 'k' line must have one 0, at its end")
        self._add(numbers.clauses[:-1], ">=", words[0])

    def take_bounded(self, literals: array[int], rest: bytes) -> None:
        if not (match := _BOUND.fullmatch(rest.replace(b"\xc2", b"").replace(b"\xa0", b" "))):
            raise InputError(f"{quote(rest)} must be <= or >=, and a whole number")
        self._add(literals, match[1].decode(), match[2])

    def _add(self, literals: array[int], relation: str, bound: bytes) -> None:
        self._tokens.count_constraint(largest_variable(literals))
        number = capped(bound.lstrip(b"+-")) * (-1 if bound.startswith(b"-") else 1)
        self.found.append(related([(1, literal) for literal in literals], relation, number))


def exactly_ones(
    clauses: array[int], number: int, line: int, checkpoint: Checkpoint
) -> list[Linear]:
    """For the last `number` clauses."""
    if (total := clause_count(clauses)) < number:
        raise InputError(f"eclauses states {number} clauses, but the file has {total}", None, line)
    every = watched(enumerate(split_clauses(clauses)), checkpoint)
    last = (set(clause) for place, clause in every if place >= total - number)
    return [related([(1, literal) for literal in clause], "=", 1) for clause in last]


def _refuse(text: bytes) -> None:
    raise InputError(f"{quote(text.split()[0])} is not a literal")
