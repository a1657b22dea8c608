"""Tests linear constraints by arithmetic, in 512 lanes at once and on integers of any size.

A *plane* holds one bit of every lane's number. The number starts so that it overflows just when the
false literals have lost more than the constraint can spare.
"""

cimport cython
from cpython cimport array
from libc.stdint cimport uint64_t

from fastmc._engines.circuit cimport ROW_WORDS
from fastmc._sat.cdcl cimport coded


@cython.final
cdef class Sums:
    """The problem's support comes first, and has values in every lane."""

    def __cinit__(self, problem, checkpoint):
        cdef list digits = []
        cdef int widest = 0
        self.rows, self.drawn = array.array("i"), len(problem.support())
        for constraint in problem.linear:
            for terms, slack in constraint.limits():
                checkpoint()
                width = (slack + 1).bit_length()
                self.rows.extend([width, len(terms), *[coded(literal) for _, literal in terms]])
                numbers = [(1 << width) - 1 - slack, *[min(a, slack + 1) for a, _ in terms]]
                digits += [format(number, f"0{width}b")[::-1] for number in numbers]
                widest = max(widest, width)
        self.digits, self.planes = "".join(digits).encode(), bytearray(8 * ROW_WORDS * widest)

    cdef bint test(self, uint64_t* falsity, uint64_t* verdicts) noexcept:
        """Adds to the clauses' verdicts, and sets the literals that a constraint forces.

        Returns whether it set one in a lane that is still open.
        """
        cdef const int* row = self.rows.data.as_ints
        cdef const char* digits = self.digits
        cdef uint64_t* planes = <uint64_t*><char*>self.planes
        cdef uint64_t* is_false
        cdef uint64_t* is_true
        cdef uint64_t lanes[ROW_WORDS]
        cdef uint64_t changed[ROW_WORDS]
        cdef uint64_t any_changed = 0
        cdef int width, size, stage, i, w
        changed[:] = [0] * 8
        while row < self.rows.data.as_ints + len(self.rows):
            width, size, row = row[0], row[1], row + 2
            for i in range(width * ROW_WORDS):
                planes[i] = -<uint64_t>(digits[i // ROW_WORDS] & 1)
            # The false literals are lost, then those that cannot be are set, then the open ones go.
            for stage in range(3):
                for i in range(size):
                    if stage and row[i] >> 1 <= self.drawn:
                        continue
                    is_false = falsity + <size_t>ROW_WORDS * row[i]
                    is_true = falsity + <size_t>ROW_WORDS * (row[i] ^ 1)
                    for w in range(ROW_WORDS):
                        lanes[w] = ~(is_false[w] | is_true[w]) if stage else is_false[w]
                    add(planes, digits + <size_t>width * (i + 1), width, lanes, stage != 1)
                    self.steps += 2 + width
                    for w in range(ROW_WORDS):
                        if stage == 0:
                            verdicts[w] &= ~lanes[w]
                        elif stage == 1:
                            is_true[w] |= lanes[w]
                            changed[w] |= lanes[w]
                        else:
                            verdicts[ROW_WORDS + w] |= lanes[w]
            row, digits = row + size, digits + <size_t>width * (size + 1)
        for w in range(ROW_WORDS):
            verdicts[ROW_WORDS + w] &= verdicts[w]
            any_changed |= changed[w] & verdicts[ROW_WORDS + w]
        return any_changed != 0


cdef inline void add(uint64_t* planes, const char* digits, int width, uint64_t* lanes,
                     bint keeps) noexcept:
    """Add a number in these lanes, or only try to. It leaves the lanes that overflow."""
    cdef uint64_t carry[ROW_WORDS]
    cdef uint64_t digit, old, new
    cdef int place, w
    carry[:] = [0] * 8
    for place in range(width):
        digit = -<uint64_t>(digits[place] & 1)
        for w in range(ROW_WORDS):
            old, new = planes[place * ROW_WORDS + w], lanes[w] & digit
            if keeps:
                planes[place * ROW_WORDS + w] = old ^ new ^ carry[w]
            carry[w] = (old & new) | (carry[w] & (old ^ new))
    for w in range(ROW_WORDS):
        lanes[w] = carry[w]
