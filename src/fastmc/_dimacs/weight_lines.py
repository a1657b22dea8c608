"""A file's weight lines, and the dialects, which disagree on what a missing weight means."""

from __future__ import annotations

import re

from fastmc._model.errors import InputError
from fastmc._model.hints import Any, Checkpoint
from fastmc._model.loops import watched
from fastmc._model.real import ONE, WIDE
from fastmc._model.weights import (
    Weights,
    checked_weights,
    has_sign,
    kept,
    of_parts,
    pair_of,
    parse_real,
    parse_weight,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._model.weights import Exact, Pair

_COMPETITION = "the competition's since 2021: a lone w pairs with 1 - w, and no line means 1 and 1"
_OLD_COMPETITION = "the competition's of 2020: a literal with no line has 1"
_CACHET = "Cachet's: p pairs with 1 - p, -1 means 1 and 1, and no line means a half each"
_LISTED = "a 'c weights' list: a variable past its end has 1 and 1"
_DECIMAL_COMMA = re.compile(rb"[-+]?[0-9]+,[0-9]+(e[-+]?[0-9]+)?")
_SEPARATOR = re.compile(rb"\s*,\s*|\s+")


class WeightLines:
    def __init__(self) -> None:
        self._given: dict[int, Exact] = {}
        self.lines: dict[int, int] = {}  # by literal
        self._first_lines: dict[str, int] = {}  # by the kind of line
        self._factors: list[Exact] = []

    def take(self, kind: str, literal: int, text: bytes, line: int) -> None:
        """`kind` is "c p", "c weights", "w", or "w 0" if the line ends in 0."""
        if not literal:
            raise InputError("0 is not a literal")
        self._first_lines.setdefault(kind, line)
        weight = _parsed(text)
        if kind == "w" and weight == -1:
            self._first_lines.setdefault("-1", line)
            self._give(-literal, weight := ONE, line)
        self._give(literal, weight, line)

    def take_factor(self, text: bytes) -> None:
        self._factors.append(_parsed(text))

    def take_list(self, text: bytes, line: int) -> None:
        words = text.split()
        if words[1:] and any(_DECIMAL_COMMA.fullmatch(word.rstrip(b",")) for word in words):
            raise InputError(
                "a comma in a 'c weights' line may be a decimal mark or a separator: "
                "write the weights with points"
            )
        words = _SEPARATOR.split(text.strip().removesuffix(b","))
        if len(words) % 2:
            raise InputError("a 'c weights' line needs two weights for each variable")
        for at, word in enumerate(words):
            self.take("c weights", (at // 2 + 1) * (-1) ** at, word, line)

    def scale_to_one(self, checkpoint: Checkpoint) -> None:
        """Each pair that has both its weights."""
        for literal, weight in watched(list(self._given.items()), checkpoint):
            if literal > 0 and (other := self._given.get(-literal)) is not None:
                pair = kept(weight, True), kept(other, True)
                if any(map(has_sign, pair)) or not any(pair):
                    cause = "these weights are scaled to a sum of 1, so they must be above 0"
                    raise InputError(cause, None, self.lines[literal])
                self._given[literal], self._given[-literal] = (each / sum(pair) for each in pair)

    def weights(
        self, num_vars: int, is_wcnf: bool, checkpoint: Checkpoint, is_complex: bool = False
    ) -> Weights:
        dialect = self._dialect(num_vars, is_wcnf)
        is_signed = is_complex or any(map(has_sign, [*self._given.values(), *self._factors]))
        missing = ONE if dialect == _OLD_COMPETITION else None
        pairs: dict[int, Pair] = {}
        for literal, weight in watched(self._given.items(), checkpoint):
            try:
                if abs(literal) > num_vars:
                    raise InputError(f"a weight is for a variable above the file's {num_vars}")
                if abs(literal) not in pairs:
                    other = self._given.get(-literal, missing)
                    pairs[abs(literal)] = pair_of(literal, weight, other, is_signed)
            except InputError as error:
                raise InputError(error.cause, None, self.lines[literal]) from None
        halved = num_vars if dialect == _CACHET else 0
        factor = kept(ONE, is_signed)
        for other in (kept(each, is_signed) for each in self._factors):
            factor = _times(factor, other) if is_signed else WIDE.multiply(factor, other)
        return checked_weights(
            pairs, is_signed, halved=halved, factor=factor, dialect=dialect, is_complex=is_complex
        )

    def _give(self, literal: int, weight: Exact, line: int) -> None:
        if self._given.setdefault(literal, weight) != weight:
            raise InputError(f"literal {literal} has another weight on line {self.lines[literal]}")
        self.lines.setdefault(literal, line)

    def _dialect(self, num_vars: int, is_wcnf: bool) -> str | None:
        if not (kinds := self._first_lines):
            return None
        if is_wcnf and "-1" in kinds:
            raise InputError(
                "a weight of -1 with no closing 0 is for Cachet's 'p cnf'", None, kinds["-1"]
            )
        if not kinds.keys() & {"w", "w 0"}:
            return _COMPETITION if "c p" in kinds else _LISTED
        # With no weight missing, the dialects agree.
        if len(self._given) < 2 * num_vars:
            if kinds.keys() & {"c p", "c weights"}:
                cause = "this weight line is of another dialect than an earlier one"
                raise InputError(cause, None, max(kinds.values()))
            if "w 0" in kinds and not is_wcnf:
                cause = (
                    "a 'w' line that ends in 0 needs 'p wcnf', and Cachet's 'p cnf' needs no 0: "
                    "the two read a missing weight differently"
                )
                raise InputError(cause, None, kinds["w 0"])
        return _OLD_COMPETITION if is_wcnf or "w 0" in kinds else _CACHET


def _parsed(text: bytes) -> Exact:
    """Where one weight stands alone, a comma between digits can only be a decimal mark."""
    if _DECIMAL_COMMA.fullmatch(text):
        text = text.replace(b",", b".")
    words = text.decode("latin-1").split()
    if len(words) == 2 and words[1][-1] not in "ij":  # Quokka-Sharp's two parts
        return of_parts(*map(parse_real, words))
    return parse_weight(" ".join(words))


def _times(one: Any, other: Any) -> Exact:
    real = one.real * other.real - one.imag * other.imag
    return of_parts(real, one.real * other.imag + one.imag * other.real)
