"""The lines that are not clauses: header, projection, multiplier and weights."""

from __future__ import annotations

from array import array

from fastmc._dimacs.tokenizer import Tokenizer, quote
from fastmc._model.digits import from_decimal
from fastmc._model.errors import InputError
from fastmc._model.limits import MAX_MULTIPLIER_BITS, MAX_MULTIPLIER_DIGITS, MAX_VARIABLES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._dimacs.weight_lines import WeightLines

_PROJECTED_TYPES = (b"pmc", b"pwmc", b"wpmc")
_MAX_WORDS = 8
# What other problems' files are, by the word after 'p' and by a line's first word.
_OTHER_HEADERS = {
    b"cnf+": "CNF with cardinality constraints",
    b"knf": "CNF with cardinality constraints",
    b"wcnf+": "MaxSAT",
    b"inccnf": "incremental SAT",
    b"gcnf": "group CNF",
    b"sat": "a formula that is not in CNF",
    b"edge": "a graph",
    b"col": "a graph",
}
_OTHER_LINES = {
    **dict.fromkeys((b"a", b"e", b"r", b"d"), "a quantified formula"),
    b"h": "MaxSAT",
    b"b": "CNF with threshold (BNN) constraints",
    b"k": "CNF with cardinality constraints",
    b"*": "a pseudo-Boolean problem",
    **dict.fromkeys((b"aag", b"aig"), "an AIGER circuit"),
}


class Directives:
    """What the lines seen so far declare. Errors name no line: the reader adds it."""

    def __init__(self, ignore_weights: bool) -> None:
        self._ignore_weights = ignore_weights
        self._line = 0
        self.header: tuple[int, int] | None = None
        self.header_line = 0
        self.needs_weights = False
        self.has_weights = False
        self.weight_lines: WeightLines | None = None
        self.projection: array[int] | None = None
        self.largest_shown = 0
        self.largest_shown_line = 0
        self.projected_type_line = 0
        self.multiplier: int | None = None
        self.oddities: dict[str, int] = {}

    def take(self, text: bytes, line: int) -> None:
        self._line = line
        text = text.lower()
        if not text.isascii():
            text = text.replace(b"\xc2\xa0", b" ").replace(b"\xa0", b" ")
        words = text.replace(b"\x1a", b" ").split(None, _MAX_WORDS)
        match words:
            case [b"c", *comment]:
                self._comment(comment)
            case [b"p", *fields]:
                self._header(fields)
            case [b"vp", *variables]:
                self._show(variables)
            case [b"w", *fields]:
                self._weight("w 0" if fields[2:] else "w", fields)
            case [word, *_] if word in _OTHER_LINES:
                raise other_problem(f"a line that starts with {quote(word)}", _OTHER_LINES[word])
            case [word, *_] if not word.startswith(b"c"):
                cause = f"{quote(word)} starts no clause, comment or header"
                if self.header is None:
                    cause += (
                        "; if a tool's log stands above the header, delete it"
                        " (CBMC writes none with --outfile)"
                    )
                raise InputError(cause)

    def _comment(self, words: list[bytes]) -> None:
        match words:
            case [b"ind", first, *_] if first.isalpha():
                self._note("a 'c ind' line with words in it was taken as a comment")
            case [b"ind", *variables] | [b"p", b"show", *variables]:
                self._show(variables)
            case [b"p", b"weight", *fields]:
                self._weight("c p", fields)
            case [b"p", b"optshow", *_]:
                pass
            case [b"p", *_]:
                self._note("an unknown 'c p' line was ignored; it may state another problem")
            case [b"t", kind] if kind in _PROJECTED_TYPES:
                self.projected_type_line = self._line
            case [b"must", b"multiply" | b"mutiply", b"by", *fields]:
                self._multiply(fields)
            case [b"weights", *fields] if not fields or _is_weight(fields[0]):
                if lines := self._lines_for_weights():
                    lines.take_list(b" ".join(fields).split(), self._line)

    def _note(self, oddity: str) -> None:
        self.oddities.setdefault(oddity, self._line)

    def _header(self, fields: list[bytes]) -> None:
        numbers = fields[1:]
        if fields and fields[0] in _OTHER_HEADERS:
            raise other_problem(f"'p {fields[0].decode()}'", _OTHER_HEADERS[fields[0]])
        if (
            len(numbers) not in (2, 3)
            or fields[0] not in (b"cnf", b"pcnf", b"wcnf")
            or not all(number.isdigit() for number in numbers)
        ):
            raise InputError("the header must read 'p cnf VARIABLES CLAUSES'")
        if fields[0] == b"wcnf":
            if len(numbers) == 3:
                raise other_problem("'p wcnf' with a top weight", "MaxSAT")
            self.needs_weights = True
        if fields[0] == b"pcnf":
            self.projected_type_line = self._line
        header = _capped(numbers[0]), _capped(numbers[1])
        if header[0] > MAX_VARIABLES:
            raise InputError(f"the header is past the limit of {MAX_VARIABLES:,} variables")
        if self.header not in (None, header):
            raise InputError(f"this header differs from the one on line {self.header_line}")
        self.header = header
        self.header_line = self.header_line or self._line

    def _show(self, words: list[bytes]) -> None:
        text = b" ".join(words)
        if stray := text.translate(None, b"0123456789 \t"):
            raise InputError(f"a projection holds only variable numbers, not {quote(stray)}")
        numbers = Tokenizer(None)
        try:
            numbers.feed(text)
        except InputError as error:
            raise InputError(error.cause) from None
        if self.projection is None:
            self.projection = array("i")
        self.projection += numbers.clauses
        if numbers.largest > self.largest_shown:
            self.largest_shown, self.largest_shown_line = numbers.largest, self._line

    def _multiply(self, fields: list[bytes]) -> None:
        if self.multiplier is not None:
            raise InputError("a second MUST MULTIPLY BY line has no single reading")
        factor = fields[0] if fields and fields[1:] in ([], [b"0"]) else b""
        if factor.startswith(b"2**") and factor[3:].isdigit():
            if _capped(factor[3:]) > MAX_MULTIPLIER_BITS:
                raise InputError(f"the multiplier is past the limit of 2**{MAX_MULTIPLIER_BITS}")
            self.multiplier = 1 << _capped(factor[3:])
        elif factor.isdigit():
            if len(factor) > MAX_MULTIPLIER_DIGITS:
                raise InputError(
                    f"the multiplier is past the limit of {MAX_MULTIPLIER_DIGITS:,} digits"
                )
            self.multiplier = from_decimal(factor.decode())
        else:
            raise InputError("the multiplier must be a whole number or 2**N")

    def _weight(self, kind: str, fields: list[bytes]) -> None:
        is_pair = len(fields) >= 2 and fields[2:] in ([], [b"0"])
        if not (is_pair and fields[0].lstrip(b"+-").isdigit()):
            raise InputError("a weight line must give one literal and one real number")
        if lines := self._lines_for_weights():
            if not fields[0][1:2].isdigit() and fields[0][1:]:
                raise InputError(f"{quote(fields[0])} is not a literal")
            sign = -1 if fields[0].startswith(b"-") else 1
            lines.take(kind, sign * _capped(fields[0].lstrip(b"+-")), fields[1], self._line)
        elif not _is_weight(fields[1]):
            raise InputError(f"the weight {quote(fields[1])} is not a number")

    def _lines_for_weights(self) -> WeightLines | None:
        self.has_weights = True
        if self.weight_lines is None and not self._ignore_weights:
            from fastmc._dimacs.weight_lines import WeightLines

            self.weight_lines = WeightLines()
        return self.weight_lines


def other_problem(sign: str, problem: str, line: int | None = None) -> InputError:
    return InputError(f"{sign} marks {problem}, another problem than model counting", None, line)


def _capped(digits: bytes) -> int:
    """The number, or one above every limit if it is too long to be worth converting."""
    digits = digits.lstrip(b"0")
    return int(digits or b"0") if len(digits) <= 18 else 10**18


def _is_weight(word: bytes) -> bool:
    try:
        for part in word.split(b"/", 1):
            float(part)
    except ValueError:
        return False
    return True
