"""The inner loop of the reader: clauses and XOR lines. Other lines go to a callback."""

from array import array as make_array

cimport cython
from cpython cimport array

from fastmc._model.errors import InputError
from fastmc._model.limits import MAX_LITERALS, MAX_VARIABLES

cdef enum:
    BATCH = 4096


cdef inline bint is_digit(unsigned char byte) noexcept:
    return c"0" <= byte <= c"9"


cdef inline bint ends_line(unsigned char byte) noexcept:
    return byte == c"\n" or byte == c"\r"


cdef inline int blank_length(const unsigned char* text, Py_ssize_t left) noexcept:
    """The bytes of the blank that starts `text`, or 0.

    Blanks include no-break spaces, the DOS end mark and the byte-order marks that joining files
    leaves behind.
    """
    if text[0] in b" \t\v\f\x1a" or text[0] == 0xa0:
        return 1
    if left >= 2 and text[0] == 0xc2 and text[1] == 0xa0:
        return 2
    if left >= 3 and text[0] == 0xef and text[1] == 0xbb and text[2] == 0xbf:
        return 3
    return 0


cdef inline Py_ssize_t line_end(const unsigned char* text, Py_ssize_t at, Py_ssize_t size) noexcept:
    while at < size and not ends_line(text[at]):
        at += 1
    return at


cdef bint may_be_directive(const unsigned char* text, Py_ssize_t at, Py_ssize_t end) noexcept:
    """Whether a comment starts with cr, or its first word as a directive's does."""
    if text[at] | 32 == c"r":
        return True
    while at < end and blank_length(text + at, end - at):
        at += blank_length(text + at, end - at)
    return at < end and (text[at] | 32) in b"iptmws"


def quote(bytes word):
    """A word of the input, made short and safe to print."""
    return ascii(word[:30].decode("utf-8", "replace")) + ("..." if len(word) > 30 else "")


@cython.final
cdef class Tokenizer:
    """Takes text in runs of whole lines, and collects 0-terminated clauses and XOR clauses.

    `on_directive(line)` is called for each line that is neither, unless it is plainly a comment.
    If `names` is a dict, each comment such as `c 12 Name` puts its words there, by the number.
    If `on_bound` is set, literals that end in a relation go to it, with the rest of their line.
    """

    cdef public object on_directive
    cdef public object on_bound
    cdef public dict names
    cdef int max_variable
    cdef int batch[BATCH]
    cdef int batched
    cdef bint in_xor
    cdef bint past_end_mark
    cdef readonly array.array clauses
    cdef readonly array.array xors
    cdef readonly long long line
    cdef readonly long long num_clauses
    cdef readonly long long num_xors
    cdef readonly long long open_line  # of the latest literal of a clause with no 0 yet, or 0
    cdef long long start_line  # of its first literal
    cdef readonly long long wraps  # how often a clause's literals went on in a later line
    cdef readonly long long first_wrap_line
    cdef readonly long long empty_place  # of the last empty clause, among clauses and XORs
    cdef readonly long long empty_line
    cdef readonly int largest
    cdef readonly long long largest_line

    def __cinit__(self, on_directive):
        self.on_directive = on_directive
        self.max_variable = MAX_VARIABLES
        self.clauses = make_array("i")
        self.xors = make_array("i")
        self.line = 1

    def feed(self, bytes lines):
        # A bytes object ends in a NUL, so looking one byte ahead is always safe.
        cdef const unsigned char* text = lines
        cdef Py_ssize_t size = len(lines), at = 0, start
        cdef unsigned char byte
        cdef long long variable
        while at < size:
            byte = text[at]
            if byte == c" ":
                at += 1
            elif is_digit(byte) or (byte in b"-+" and is_digit(text[at + 1])):
                start = at
                at += not is_digit(byte)
                variable = 0
                while is_digit(text[at]) and variable <= self.max_variable:
                    variable = 10 * variable + (text[at] - c"0")
                    at += 1
                if variable > self.max_variable:
                    self.refuse(lines, start, f"is past the limit of {MAX_VARIABLES:,} variables")
                if (byte == c"-" and variable == 0) or not (
                    text[at] == c" " or ends_line(text[at]) or at == size
                    or blank_length(text + at, size - at)
                    or (text[at] in b"<>" and self.on_bound is not None)
                ):
                    self.refuse(lines, start, "is not a literal")
                self.take(<int>variable, byte == c"-")
            elif ends_line(byte):
                at += 2 if byte == c"\r" and text[at + 1] == c"\n" else 1
                self.line += 1
            elif blank_length(text + at, size - at):
                at += blank_length(text + at, size - at)
            else:
                at = self.take_word(lines, at)
        self.flush()

    def close_clause(self):
        """Supply the 0 that the last clause lacks."""
        self.past_end_mark = False
        self.take(0, False)
        self.flush()

    cdef inline int take(self, int variable, bint negative) except -1:
        if self.past_end_mark:
            if variable:
                raise InputError("clauses follow the end mark '%'", None, self.line)
            return 0
        if self.batched == BATCH:
            self.flush()
        assert self.batched < BATCH
        self.batch[self.batched] = -variable if negative else variable
        self.batched += 1
        if variable:
            if self.open_line and self.open_line != self.line:
                self.wraps += 1
                self.first_wrap_line = self.first_wrap_line or self.open_line
            self.start_line = self.start_line if self.open_line else self.line
            self.open_line = self.line
            if variable > self.largest:
                self.largest = variable
                self.largest_line = self.line
            return 0
        if not self.open_line:
            self.empty_place, self.empty_line = self.num_clauses + self.num_xors + 1, self.line
        self.open_line = 0
        if self.in_xor:
            self.flush()
            self.in_xor = False
            self.num_xors += 1
        else:
            self.num_clauses += 1
        return 0

    cdef Py_ssize_t take_word(self, bytes lines, Py_ssize_t at) except -1:
        """Handle what starts with neither a blank nor a number, and return where to go on."""
        cdef const unsigned char* text = lines
        cdef unsigned char letter = text[at] | 32 if text[at] >= c"A" else text[at]
        cdef Py_ssize_t end
        if letter in b"<>" and self.on_bound is not None and not self.in_xor:
            return self.take_bound(lines, at)
        if self.open_line == self.line:
            self.refuse(lines, at, "is not a literal")
        if letter == c"x":
            if self.open_line:
                raise InputError("the clause before an XOR line has no 0", None, self.open_line)
            self.flush()
            self.in_xor = True
            self.open_line = self.line
            return at + 1
        end = line_end(text, at, len(lines))
        if letter == c"%":
            self.past_end_mark = True
        elif letter != c"c" or may_be_directive(text, at + 1, end):
            self.on_directive(lines[at:end])
        elif self.names is not None:
            words = lines[at + 1:end].split(None, 1)
            if len(words) == 2 and words[0].lower() == b"varname":
                words = words[1].split(None, 1)
            # A $ marks a helper variable.
            if len(words) == 2 and (number := words[0].removesuffix(b"$")).isdigit():
                self.names[int(number[:18])] = words[1].rstrip()
        return end

    cdef Py_ssize_t take_bound(self, bytes lines, Py_ssize_t at) except -1:
        cdef Py_ssize_t end = line_end(lines, at, len(lines)), start
        if self.open_line and self.start_line != self.line:
            raise InputError("the clause before a bounded line has no 0", None, self.start_line)
        self.flush()
        start = len(self.clauses)
        while start and self.clauses.data.as_ints[start - 1]:
            start -= 1
        literals, self.open_line = self.clauses[start:], 0
        del self.clauses[start:]
        self.on_bound(literals, lines[at:end])
        return end

    def count_constraint(self, int largest):
        """Take a line that the caller has read as one of the header's clauses."""
        if self.open_line:
            raise InputError("the clause before a constraint has no 0", None, self.open_line)
        self.num_clauses += 1
        if largest > self.largest:
            self.largest, self.largest_line = largest, self.line

    cdef int flush(self) except -1:
        if len(self.clauses) + len(self.xors) + self.batched > MAX_LITERALS:
            raise InputError(f"past the limit of {MAX_LITERALS:,} literals", None, self.line)
        if self.batched:
            target = self.xors if self.in_xor else self.clauses
            target.frombytes((<char*>self.batch)[:self.batched * sizeof(int)])
            self.batched = 0
        return 0

    cdef int refuse(self, bytes lines, Py_ssize_t at, str reason) except -1:
        raise InputError(f"{quote(lines[at:at + 64].split()[0])} {reason}", None, self.line)
