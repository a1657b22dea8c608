"""Gauss-Jordan propagation on XORs, in the manner of the simplex method (Han and Jiang, 2012).

Each row gives its *basic* variable as the XOR of a parity and of some *slots*, which hold the other
variables. Once a basic variable has a value, it trades places with an open slot of its row. When
no such trade is left, a row with no open slot implies or refutes its basic variable, and the XORs
imply nothing else. Any basis will do, so backtracking changes no row.

A trade touches only rows that have the open slot. So a row that has implied a literal stays as it
is for as long as that literal does, and can serve as its reason.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.stdlib cimport free

from fastmc._model.bits cimport lowest_bit, parity
from fastmc._model.vector cimport Vector, push, release, zeroed


@cython.final
cdef class Tableau:
    def __cinit__(self, int num_vars):
        self.num_vars = num_vars
        self.places = <int*>zeroed(num_vars + 1, sizeof(int))

    def __dealloc__(self):
        self.unload()
        release(&self.assigned)
        release(&self.implied)
        free(self.places)

    cdef void unload(self) noexcept:
        free(self.bits)
        free(self.basic)
        self.bits, self.basic, self.rows, self.slots = NULL, NULL, 0, 0

    cdef bint load(self, uint64_t* matrix, int rows, const int* columns, int width,
                   int slack, checkpoint) except -1:
        """Take rows that are packed as a hash's are, and reduce them. False if they contradict.

        It rests while the open variables outnumber the rows by more than `slack`. Random rows then
        imply next to nothing, and a full assignment is always checked.
        """
        cdef int packed = width // 64 + 1, variable, row, column, word, slot
        cdef const uint64_t* source
        cdef uint64_t left
        self.unload()
        reduce_rows(matrix, rows, packed, checkpoint)
        self.steps += <long long>rows * rows * (2 + packed) // 16
        for variable in range(self.num_vars + 1):
            self.places[variable] = OUTSIDE
        self.basic = <int*>zeroed(rows + 2LL * width + 1, sizeof(int))
        self.variable_of = self.basic + rows
        cdef int* slot_of = self.variable_of + width  # by column
        for row in range(rows):
            if (column := first_column(matrix + <size_t>row * packed, packed)) == width:
                return False
            if column >= 0:
                self.basic[self.rows], slot_of[column] = columns[column], OUTSIDE
                self.places[columns[column]] = row_place(self.rows)
                self.rows += 1
        for column in range(width):
            if slot_of[column] != OUTSIDE:
                self.variable_of[self.slots] = columns[column]
                self.places[columns[column]] = slot_of[column] = self.slots
                self.slots += 1
        slot_of[width], self.words = self.slots, self.slots // 64 + 1
        self.bits = <uint64_t*>zeroed((self.words + 1LL) * (self.rows + 3), 8)
        self.scratch = self.bits + <size_t>self.words * self.rows
        self.open = self.scratch + self.rows
        self.truth, self.taken = self.open + self.words, self.open + 2 * self.words
        variable = 0  # the row of the tableau
        for row in range(rows):
            source = matrix + <size_t>row * packed
            if first_column(source, packed) < 0:
                continue
            if row & 255 == 255:
                checkpoint()
            for word in range(packed):
                left = source[word]
                while left:
                    if (slot := slot_of[64 * word + lowest_bit(left)]) != OUTSIDE:
                        self.bits[<size_t>(slot >> 6) * self.rows + variable] |= 1ULL << (slot & 63)
                    left &= left - 1
            variable += 1
        for slot in range(self.slots):
            self.open[slot >> 6] |= 1ULL << (slot & 63)
        self.truth[self.slots >> 6] = 1ULL << (self.slots & 63)
        self.assigned.size = self.looked = 0
        self.slack, self.is_stale = slack, True
        self.steps += self.num_vars // 4 + <long long>rows * (self.slots + 8) // 4
        return True

    cdef int look(self, const int* trail, int size) except -1:
        """Catch up with the trail, and say whether to propagate.

        The solver lowers `looked` when it backtracks.
        """
        cdef int place, at
        cdef Vector* assigned = &self.assigned
        while assigned.size and assigned.data[assigned.size - 2] >= self.looked:
            assigned.size -= 2
            if (place := self.places[assigned.data[assigned.size + 1]]) >= 0:
                self.open[place >> 6] |= 1ULL << (place & 63)
                self.truth[place >> 6] &= ~(1ULL << (place & 63))
        for at in range(self.looked, size):
            if (place := self.places[trail[at] >> 1]) == OUTSIDE:
                continue
            push(assigned, at)
            push(assigned, trail[at] >> 1)
            self.is_stale = True
            if place >= 0:
                self.open[place >> 6] &= ~(1ULL << (place & 63))
                self.truth[place >> 6] |= <uint64_t>(~trail[at] & 1) << (place & 63)
        self.looked = size
        return self.is_stale and self.slots - assigned.size // 2 <= self.slack

    cdef int propagate(self, const signed char* values, const double* scores) except -2:
        """Needs a `look` at the whole trail. Returns a row that is false, or else -1, and then
        leaves in `implied` each literal that the XORs imply. Low `scores` become basic first.
        """
        cdef int rows = self.rows, words = self.words, row, word, best, slot, value
        cdef uint64_t* bits = self.bits
        cdef uint64_t* any_open = self.scratch
        cdef uint64_t left, mask
        cdef double least = 0
        self.is_stale, self.implied.size = False, 0
        for row in range(rows):
            if not values[2 * self.basic[row]]:
                continue
            best = -1
            for word in range(words):
                left = bits[<size_t>word * rows + row] & self.open[word]
                while left:
                    slot = 64 * word + lowest_bit(left)
                    if best < 0 or scores[self.variable_of[slot]] < least:
                        best, least = slot, scores[self.variable_of[slot]]
                    left &= left - 1
                if best >= 0:
                    self.pivot(row, best, values)
                    break
        mask = self.open[0]
        for row in range(rows):
            any_open[row] = bits[row] & mask
        for word in range(1, words):
            if mask := self.open[word]:
                for row in range(rows):
                    any_open[row] |= bits[<size_t>word * rows + row] & mask
        self.steps += 4 + rows * (3 + words) // 12
        for row in range(rows):
            if any_open[row]:
                continue
            left = 0
            for word in range(words):
                left ^= bits[<size_t>word * rows + row] & self.truth[word]
            value = values[2 * self.basic[row] + 1 - parity(left)]
            if value < 0:
                return row
            if value == 0:
                push(&self.implied, 2 * self.basic[row] + 1 - parity(left))
        self.steps += self.implied.size * (2 + words) // 2
        return -1

    cdef void pivot(self, int row, int slot, const signed char* values) noexcept:
        """Trade a basic variable that has a value for an open slot of its row."""
        cdef int rows = self.rows, leaving = self.basic[row], shift = slot & 63, word, other
        cdef uint64_t* chosen = self.scratch
        cdef uint64_t* column = self.bits + <size_t>(slot >> 6) * rows
        cdef uint64_t added
        assert values[2 * leaving] and not values[2 * self.variable_of[slot]]
        for other in range(rows):
            chosen[other] = -(column[other] >> shift & 1)
        chosen[row] = 0
        for word in range(self.words):
            column = self.bits + <size_t>word * rows
            added = column[row] & ~(<uint64_t>(word == slot >> 6) << shift)
            for other in range(rows if added else 0):
                column[other] ^= chosen[other] & added
        self.basic[row], self.variable_of[slot] = self.variable_of[slot], leaving
        self.places[self.basic[row]], self.places[leaving] = row_place(row), slot
        self.open[slot >> 6] &= ~(1ULL << shift)
        self.truth[slot >> 6] |= <uint64_t>(values[2 * leaving] > 0) << shift
        self.steps += 6 + rows * (1 + self.words) // 16
        self.pivots += 1

    cdef int take_row(self, int row, Vector* variables) except -1:
        """Append the variables of a row's slots that are not `taken` yet, and take them."""
        cdef uint64_t left
        cdef int word
        self.taken[self.slots >> 6] |= 1ULL << (self.slots & 63)
        for word in range(self.words):
            left = self.bits[<size_t>word * self.rows + row] & ~self.taken[word]
            assert not left & self.open[word]
            self.taken[word] |= left
            while left:
                push(variables, self.variable_of[64 * word + lowest_bit(left)])
                left &= left - 1
        return 0

    cdef void take_variables(self, const int* variables, int count) noexcept:
        cdef int variable, place
        self.taken[self.slots >> 6] |= 1ULL << (self.slots & 63)
        for variable in variables[:count]:
            if (place := self.places[variable]) >= 0:
                self.taken[place >> 6] |= 1ULL << (place & 63)

    cdef bint is_taken(self, int variable) noexcept:
        """Whether every slot in the row of a basic variable is."""
        cdef uint64_t* row = self.bits + row_place(self.places[variable])
        cdef int word
        for word in range(self.words):
            if row[<size_t>word * self.rows] & ~self.taken[word]:
                return False
        return True


cdef int reduce_rows(uint64_t* matrix, int rows, int words, checkpoint) except -1:
    """Afterwards no other row has a row's first column."""
    cdef int row, other, column, word
    cdef uint64_t* source
    cdef uint64_t* target
    for row in range(rows):
        if <long long>rows * words > 10_000:
            checkpoint()
        source = matrix + <size_t>row * words
        column = first_column(source, words)
        for other in range(rows if column >= 0 else 0):
            target = matrix + <size_t>other * words
            if other != row and target[column >> 6] >> (column & 63) & 1:
                for word in range(column >> 6, words):
                    target[word] ^= source[word]
    return 0
