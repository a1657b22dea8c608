"""The lines that are not clauses: header, type, projection, factors and weights."""

from __future__ import annotations

from array import array
from collections.abc import Callable

from fastmc._dimacs.factors import is_whole, power_of_two, whole_factor
from fastmc._dimacs.tokenizer import Tokenizer, quote
from fastmc._dimacs.words import are_numbers, capped, is_number, is_weight, starts_a_list
from fastmc._model.errors import InputError
from fastmc._model.limits import MAX_VARIABLES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fastmc._dimacs.weight_lines import WeightLines

COMPLEX_TYPE = b"amc-complex"
_TYPES = (b"mc", b"pmc", b"wmc", b"pwmc", b"wpmc", COMPLEX_TYPE)
_HEADERS = (b"cnf", b"pcnf", b"wcnf", b"dnf", b"knf", b"cnf+")
_MAX_WORDS = 8
# What other problems' files are, by the word after 'p' and by a line's first word.
_OTHER_HEADERS = {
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
    **dict.fromkeys((b"aag", b"aig"), "an AIGER circuit"),
}


class Directives:
    """What the lines seen so far declare. Errors name no line: the reader adds it."""

    def __init__(self, ignore_weights: bool) -> None:
        self._ignore_weights = ignore_weights
        self._line = 0
        self.header: tuple[int, int] | None = None
        self.header_line = 0
        self.kind = b"cnf"  # the header's
        self.on_k_line: Callable[[list[bytes]], None] | None = None
        self.exactly_one: tuple[int, int] | None = None  # how many last clauses, and the line
        self.needs_weights = False
        self.has_weights = False
        self.weight_lines: WeightLines | None = None
        self.projection: array[int] | None = None
        self.largest_shown = 0
        self.largest_shown_line = 0
        self.defined = array("i")  # the variables of the optshow lines
        self.types: dict[bytes, int] = {}  # with the first line of each
        self.multiplier = 1
        self.open_weight_line = 0  # the latest that ends in a weight, and not in a closing 0
        self._factor_lines: dict[str, int] = {}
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
            case [b"cr", first, *rest] if is_number(first):
                self._show([first, *rest])
            case [b"cind", *fields] | [b"cp", b"show" | b"weight", *fields] if fields:
                self._near_directive(fields)
            case [b"w", *fields]:
                self._weight("w 0" if fields[2:] else "w", fields)
            case [b"k", *fields]:
                if self.on_k_line is None:
                    raise InputError("a 'k' line of cardinality needs the header 'p knf' above it")
                self.on_k_line(fields)
            case [b"eclauses", *fields]:
                if len(fields) != 1 or not fields[0].isdigit() or self.exactly_one:
                    raise InputError("there may be one 'eclauses' line, with one whole number")
                self.exactly_one = capped(fields[0]), self._line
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
            case [b"p", b"optshow", *variables]:
                self.defined += _variables(variables).clauses
            case [b"p", b"gweight", *fields]:
                self._weighted_factor(self._factor("c p gweight", fields), fields)
            case [b"p", word, *fields] if word[:1].isalpha() and are_numbers(fields):
                # Arjun lists the other variables, and SATLIB quotes the headers of its sources.
                if word not in (b"exist", *_HEADERS, *_OTHER_HEADERS):
                    self._note("an unknown 'c p' line was ignored; it may state another problem")
            case [b"t", kind] if kind in _TYPES:
                self.types.setdefault(kind, self._line)
            case [b"must", b"multiply" | b"mutiply", b"by", *fields]:
                self._multiply(self._factor("MUST MULTIPLY BY", fields), fields)
            case [b"must", b"shift", b"by", *fields]:
                self.multiplier *= power_of_two(self._factor("MUST SHIFT BY", fields))
            case [b"weights", first, *rest] if starts_a_list(first):
                self.open_weight_line = self._line
                if lines := self._lines_for_weights():
                    lines.take_list(b" ".join([first, *rest]), self._line)
            case [b"weight" | b"show", *fields, b"0"] if fields:
                self._near_directive(fields)
            case [b"weights:" | b"ind:", *fields] | [b"must", _, b"by", *fields] if fields:
                self._near_directive(fields)

    def _near_directive(self, fields: list[bytes]) -> None:
        if are_numbers(fields):
            self._note("a line that looks like a misspelt directive was taken as a comment")

    def _note(self, oddity: str) -> None:
        self.oddities.setdefault(oddity, self._line)

    def _header(self, fields: list[bytes]) -> None:
        numbers = fields[1:]
        if fields and fields[0] in _OTHER_HEADERS:
            raise other_problem(f"'p {fields[0].decode()}'", _OTHER_HEADERS[fields[0]])
        if (
            len(numbers) not in (2, 3)
            or fields[0] not in _HEADERS
            or not all(number.isdigit() for number in numbers)
        ):
            raise InputError("the header must read 'p cnf VARIABLES CLAUSES'")
        if fields[0] == b"wcnf":
            if len(numbers) == 3:
                raise other_problem("'p wcnf' with a top weight", "MaxSAT")
            self.needs_weights = True
        if fields[0] == b"pcnf":
            self.types.setdefault(b"pcnf", self._line)
        header = capped(numbers[0]), capped(numbers[1])
        if header[0] > MAX_VARIABLES:
            raise InputError(f"the header is past the limit of {MAX_VARIABLES:,} variables")
        kind = b"cnf" if fields[0] in (b"pcnf", b"wcnf") else fields[0]
        if self.header and (self.header, self.kind) != (header, kind):
            raise InputError(f"this header differs from the one on line {self.header_line}")
        self.header, self.kind = header, kind
        self.header_line = self.header_line or self._line

    def _show(self, words: list[bytes]) -> None:
        numbers = _variables(words)
        if self.projection is None:
            self.projection = array("i")
        self.projection += numbers.clauses
        if numbers.largest > self.largest_shown:
            self.largest_shown, self.largest_shown_line = numbers.largest, self._line

    def _factor(self, name: str, fields: list[bytes]) -> bytes:
        """The one word of a line that gives a factor."""
        if self._factor_lines.setdefault(name, self._line) != self._line:
            raise InputError(f"a second {name} line has no single reading")
        if not fields or fields[1:] not in ([], [b"0"]):
            raise InputError(f"a {name} line must give one number")
        return fields[0]

    def _multiply(self, word: bytes, fields: list[bytes]) -> None:
        if is_whole(word):
            self.multiplier *= whole_factor(word)
        elif b"," not in word and is_weight([word]):
            self._weighted_factor(word, fields)
        else:
            raise InputError("the multiplier must be a whole number, 2**N, a decimal or a fraction")

    def _weighted_factor(self, word: bytes, fields: list[bytes]) -> None:
        if not fields[1:]:
            self.open_weight_line = self._line
        if lines := self._lines_for_weights():
            lines.take_factor(word)
        elif not is_weight([word]):
            raise InputError(f"the factor {quote(word)} is not a number")

    def _weight(self, kind: str, fields: list[bytes]) -> None:
        """A complex weight may take several words: its two parts, or a + bi with blanks."""
        fields = b" ".join(fields).split()
        is_closed = len(fields) > 2 and fields[-1] == b"0"
        number = fields[1 : len(fields) - is_closed]
        has_parts = is_closed and kind == "c p" and len(number) == 2
        is_one = len(number) == 1 or has_parts or (number and number[-1].endswith((b"i", b"j")))
        if not (is_one and fields[0].lstrip(b"+-").isdigit()):
            raise InputError("a weight line must give one literal and one number")
        if not is_closed:
            self.open_weight_line = self._line
        if lines := self._lines_for_weights():
            if not fields[0][1:2].isdigit() and fields[0][1:]:
                raise InputError(f"{quote(fields[0])} is not a literal")
            sign = -1 if fields[0].startswith(b"-") else 1
            lines.take(kind, sign * capped(fields[0].lstrip(b"+-")), b" ".join(number), self._line)
        elif not is_weight(number):
            raise InputError(f"the weight {quote(fields[1])} is not a number")

    def _lines_for_weights(self) -> WeightLines | None:
        self.has_weights = True
        if self.weight_lines is None and not self._ignore_weights:
            from fastmc._dimacs.weight_lines import WeightLines

            self.weight_lines = WeightLines()
        return self.weight_lines


def other_problem(sign: str, problem: str, line: int | None = None) -> InputError:
    return InputError(f"{sign} marks {problem}, another problem than model counting", None, line)


def _variables(words: list[bytes]) -> Tokenizer:
    text = b" ".join(words)
    if stray := text.translate(None, b"0123456789 \t"):
        raise InputError(f"a projection holds only variable numbers, not {quote(stray)}")
    numbers = Tokenizer(None)
    try:
        numbers.feed(text)
    except InputError as error:
        raise InputError(error.cause) from None
    return numbers
