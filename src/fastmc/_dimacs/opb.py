"""Reads OPB, the format of pseudo-Boolean constraints, with the lines that counters add to it."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable

from fastmc._dimacs.agreement import within_header
from fastmc._dimacs.directives import Directives, other_problem
from fastmc._dimacs.tokenizer import quote
from fastmc._dimacs.words import are_numbers, capped
from fastmc._model.digits import from_decimal
from fastmc._model.errors import InputError
from fastmc._model.hints import Checkpoint
from fastmc._model.limits import MAX_COEFFICIENT_DIGITS, MAX_LITERALS, MAX_VARIABLES
from fastmc._model.linear import RELATIONS, Linear, Term, related
from fastmc._model.literals import clause_count
from fastmc._model.loops import watched

_BLANKS = re.compile(rb"\xef\xbb\xbf|\xc2?\xa0|\x1a")
_TOKEN = re.compile(rb"~?x[0-9]+(?![\w.])|[0-9]+(?![0-9.,a-wyz_])|[<>=!]=?|[-+;*]|[^\s;]+")
_HEADER = re.compile(rb"#(variable|constraint)=\s*([0-9]+)")
_RELATIONS = {relation.encode(): relation for relation in RELATIONS}
_PBCOUNT = "PBCount's: a pair is scaled to a sum of 1, and a lone w pairs with 1 - w"
_PBCOUNTER = "PBCounter's: each stands as given, and a lone w pairs with 1 - w"


class Opb:
    """A projection and weights go to `declared`, as they would from a DIMACS file."""

    def __init__(self, declared: Directives, checkpoint: Checkpoint) -> None:
        self._declared, self._checkpoint = declared, checkpoint
        self.linear: list[Linear] = []
        self.xors = array("i")
        self.line = self._largest = self._largest_line = self._literals = 0
        self.dialect: str | None = None
        self._header: dict[bytes, int] = {}
        self._header_line = self._open_line = 0
        self._in_objective = False
        self._open: list[bytes] = []  # the words of a constraint that has no semicolon yet

    def read(self, runs: Iterable[bytes]) -> int:
        """Returns the number of variables."""
        for run in runs:
            for text in watched(_BLANKS.sub(b" ", run).lower().splitlines(), self._checkpoint):
                self.line += 1
                self._take(text.strip())
        if self._is_whole():
            self._end_without_a_semicolon()
        if self._open or self._in_objective:
            raise InputError(
                "the file is cut off: it ends inside a statement", None, self._open_line
            )
        if self.dialect == _PBCOUNT and self._declared.weight_lines:
            self._declared.weight_lines.scale_to_one(self._checkpoint)
        return self._reconcile()

    def _take(self, text: bytes) -> None:
        words = text.removeprefix(b"*").split()
        if text.startswith(b"*"):
            self._comment(text, words)
        elif words[:1] == [b"w"]:
            if len(words) != 3 or not (match := re.fullmatch(rb"x(-?[0-9]+)", words[1])):
                raise InputError("a weight line must read 'w x1 WEIGHT' or 'w x-1 WEIGHT'")
            self._weight(_PBCOUNTER, match[1], words[2])
        elif text:
            self._statements(text)

    def _comment(self, text: bytes, words: list[bytes]) -> None:
        match words:
            case [b"ind", *rest] | [b"p", b"show", *rest] if not rest or _is_variable(rest[0]):
                numbers = b" ".join(rest).replace(b"x", b"")
                self._declared.take(b"c p show " + numbers, self.line)
            case [b"w", literal, weight, *rest] if _is_variable(literal.lstrip(b"-")):
                if rest not in ([], [b"0"]):
                    raise InputError("a weight line must give one literal and one number")
                self._weight(_PBCOUNT, literal.replace(b"x", b""), weight)
            case [b"xor", first, *rest] if _is_variable(first.lstrip(b"~")):
                self._xor([first, *rest])
            case [b"p" | b"w", _, *rest] if rest and are_numbers(rest):
                oddity = "a comment that looks like an unknown directive was ignored"
                self._declared.oddities.setdefault(oddity, self.line)
            case _:
                for name, number in _HEADER.findall(text):
                    if self._header.setdefault(name, capped(number)) != capped(number):
                        cause = f"this header differs from the one on line {self._header_line}"
                        raise InputError(cause)
                    self._header_line = self._header_line or self.line

    def _weight(self, dialect: str, literal: bytes, weight: bytes) -> None:
        if self.dialect not in (None, dialect):
            raise InputError("this weight line is of another dialect than an earlier one")
        self.dialect = dialect
        self._declared.take(b"c p weight %s %s 0" % (literal, weight), self.line)

    def _xor(self, words: list[bytes]) -> None:
        if words[-1] not in (b"0", b"1") or not words[1:]:
            raise InputError("an XOR line must give its literals, and then its parity, 0 or 1")
        literals = [self._literal(word) for word in words[:-1]]
        literals[0] *= 1 if words[-1] == b"1" else -1
        self.xors.extend([*literals, 0])

    def _statements(self, text: bytes) -> None:
        if text.startswith((b"soft:", b"[")):
            raise other_problem("a soft constraint", "weighted Boolean optimisation")
        if self._is_whole() and not text.startswith(b";"):
            self._end_without_a_semicolon()
        if re.match(rb"(min|max)\s*:", text) and not self._open:
            self._declared.oddities.setdefault("the objective is ignored", self.line)
            self._in_objective = True
        self._open_line = self.line
        if self._in_objective:
            objective, end, text = text.partition(b";")
            if re.search(rb"[<>=]", objective):
                raise InputError("the objective above this constraint has no closing ';'")
            self._in_objective = not end
        for word in watched((match[0] for match in _TOKEN.finditer(text)), self._checkpoint):
            if word != b";":
                self._open.append(word)
            elif self._open:
                self._end_constraint()

    def _is_whole(self) -> bool:
        """Whether the open words end in a relation and a bound."""
        last = [word for word in self._open[-3:] if word not in (b"+", b"-")]
        return len(last) > 1 and last[-2] in _RELATIONS and last[-1].isdigit()

    def _end_without_a_semicolon(self) -> None:
        self._declared.oddities.setdefault("a constraint has no closing ';'", self._open_line)
        line, self.line = self.line, self._open_line
        self._end_constraint()
        self.line = line

    def _end_constraint(self) -> None:
        words, self._open = self._open, []
        at = next((at for at, word in enumerate(words) if word in _RELATIONS), len(words))
        terms, bound = self._terms(words[:at]), b"".join(words[at + 1 :])
        if len(words) - at > 2 + bound.startswith((b"+", b"-")) or not re.fullmatch(
            rb"[-+]?[0-9]+", bound
        ):
            raise InputError("a constraint must end in >=, <= or =, and one whole number")
        number = _integer(bound.lstrip(b"+-")) * (-1 if bound.startswith(b"-") else 1)
        self.linear.append(related(terms, _RELATIONS[words[at]], number))

    def _terms(self, words: list[bytes]) -> list[Term]:
        terms, sign, size, previous = [], 1, None, b"+"
        for word in watched(words, self._checkpoint):
            is_literal = word.lstrip(b"~").startswith(b"x")
            if previous.lstrip(b"~").startswith(b"x") and (is_literal or word == b"*"):
                term = quote(b"%s %s" % (previous, word))
                raise InputError(f"the term {term} is a product, and so non-linear")
            if is_literal:
                terms.append((sign * (1 if size is None else size), self._literal(word)))
                sign, size = 1, None
            elif word in (b"+", b"-") and size is None:
                sign *= -1 if word == b"-" else 1
            elif word.isdigit() and size is None:
                size = _integer(word)
            elif word != b"*" or not previous.isdigit():
                raise InputError(f"{quote(word)} is neither a whole coefficient nor its variable")
            previous = word
        if words and not previous.lstrip(b"~").startswith(b"x"):
            raise InputError("a coefficient has no variable")
        return terms

    def _literal(self, word: bytes) -> int:
        digits = word.removeprefix(b"~").removeprefix(b"x")
        if not (digits.isdigit() and (variable := capped(digits))):
            raise InputError(f"{quote(word)} is not a literal, such as x1 or ~x1")
        if variable > MAX_VARIABLES:
            raise InputError(f"{quote(word)} is past the limit of {MAX_VARIABLES:,} variables")
        self._literals += 1
        if self._literals > MAX_LITERALS:
            raise InputError(f"past the limit of {MAX_LITERALS:,} literals")
        if variable > self._largest:
            self._largest, self._largest_line = variable, self.line
        return -variable if word.startswith(b"~") else variable

    def _reconcile(self) -> int:
        declared, stated = self._declared, self._header.get(b"constraint")
        totals = len(self.linear), len(self.linear) + clause_count(self.xors)
        if (num_vars := self._header.get(b"variable")) is None:
            if not totals[1]:
                raise InputError("the file has no header and no constraints", None, 1)
            oddity = "there is no '#variable=' header, so variables run to the largest one used"
            declared.oddities[oddity] = 1
            return max(self._largest, declared.largest_shown)
        if num_vars > MAX_VARIABLES:
            cause = f"the header is past the limit of {MAX_VARIABLES:,} variables"
            raise InputError(cause, None, self._header_line)
        declared.header = num_vars, totals[0]
        if stated not in (None, *totals):
            oddity = f"the header states {stated} constraints, but the file has {totals[0]}"
            declared.oddities[oddity] = self._header_line
        return within_header(declared, num_vars, self._largest, self._largest_line)


def _is_variable(word: bytes) -> bool:
    return word.removeprefix(b"x").isdigit()


def _integer(digits: bytes) -> int:
    if len(digits) > MAX_COEFFICIENT_DIGITS:
        raise InputError(f"a number is past the limit of {MAX_COEFFICIENT_DIGITS:,} digits")
    return from_decimal(digits.decode())
