"""What is left of a solver's clauses and XORs under its trail, laid out for the wide search.

The open variables are numbered in the order in which they should be decided.
"""

cimport cython
from cpython cimport array
from libc.stdint cimport uint64_t

from fastmc._model.bits cimport lowest_bit
from fastmc._model.vector cimport new_ints, push, release
from fastmc._sat.cdcl cimport Cdcl
from fastmc._sat.clauses cimport DROPPED, GLUE, HEADER, SIZE, STATE
from fastmc._sat.tableau cimport OUTSIDE, Tableau, first_column, reduce_rows

from fastmc import _tuning as tuned


@cython.final
cdef class Residual:
    """The `counted` variables come first. The rest follow, those of recent conflicts first."""

    def __cinit__(self, Cdcl solver, array.array counted):
        cdef const signed char* values = solver.values
        cdef int variable, number
        others = set(range(1, solver.num_vars + 1)).difference(counted)
        order = [variable for variable in counted if not values[2 * variable]]
        self.counted = len(order)
        order += [v for _, v in sorted([(-solver.heat[variable], variable) for variable in others
                                        if not values[2 * variable]])]
        self.variables, self.codes = array.array("i", order), new_ints(2 * solver.num_vars + 2)
        cdef int* codes = self.codes.data.as_ints
        for number in range(len(self.codes)):
            codes[number] = IS_TRUE if values[number] > 0 else IS_FALSE
        for number, variable in enumerate(order):
            codes[2 * variable], codes[2 * variable + 1] = 2 * number, 2 * number + 1
        self.take_binary(solver)
        self.take_longer(solver, False, 0x7fffffff, 1LL << 40)
        self.take_longer(solver, True, tuned.WIDE_LEARNT_SIZE,
                         tuned.WIDE_LEARNT_ROOM * (self.binary.size + self.longer.size))
        self.load_rows(solver)
        solver.steps += 30 * solver.num_vars + self.binary.size + solver.arena.size

    def __dealloc__(self):
        release(&self.binary)
        release(&self.longer)
        release(&self.terms)

    cdef int take_binary(self, Cdcl solver) except -1:
        cdef const int* codes = self.codes.data.as_ints
        cdef int literal, other, start
        for literal in range(len(self.codes)):
            if codes[literal] < 0:
                continue
            push(&self.binary, codes[literal])
            push(&self.binary, 0)
            start = self.binary.size
            for other in solver.partners[literal].data[:solver.partners[literal].size]:
                if codes[other] >= 0:
                    push(&self.binary, codes[other])
            self.binary.data[start - 1] = self.binary.size - start
            self.binary.size -= 2 * (self.binary.size == start)
        return 0

    cdef int take_longer(self, Cdcl solver, bint learnt, int most_size, long long room) except -1:
        """The `learnt` clauses or the given, with at most so many open literals, and so many in
        all."""
        cdef const int* codes = self.codes.data.as_ints
        cdef const int* header = solver.arena.data + 1
        cdef const int* end = solver.arena.data + solver.arena.size
        cdef int literal, start, size
        room += self.longer.size
        while header < end and self.longer.size < room:
            if (header[GLUE] > 0) == learnt and not header[STATE] & DROPPED:
                start, size = self.longer.size, 0
                push(&self.longer, 0)
                for literal in header[HEADER:HEADER + header[SIZE]]:
                    size += codes[literal] >= 0
                    if codes[literal] == IS_TRUE or size > most_size:
                        self.longer.size = start
                        break
                    if codes[literal] >= 0:
                        push(&self.longer, codes[literal])
                else:
                    push(&self.longer, size)
                    self.longer.data[start] = size
            header += HEADER + header[SIZE]
        return 0

    cdef int load_rows(self, Cdcl solver) except -1:
        """The solver's XORs as they are now, under the trail as it was at the start. The variables
        that are decided last become basic, so that few rows say anything about the columns."""
        cdef Tableau tableau = solver.tableau
        cdef int rows = 0 if tableau is None else tableau.rows, row, word, slot
        cdef list order = [v for v in (reversed(self.variables) if rows else ())
                           if tableau.places[<int>v] != OUTSIDE]
        cdef int last = len(order), words = last // 64 + 1
        cdef array.array column_of = new_ints(solver.num_vars + 1)
        cdef bytearray matrix = bytearray(8LL * rows * words)
        cdef uint64_t* target = <uint64_t*><char*>matrix
        cdef uint64_t left
        for slot, variable in enumerate(order):
            column_of[variable] = slot
        for row in range(rows):
            self.add_term(target, tableau.basic[row], column_of.data.as_ints, last)
            for word in range(tableau.words):
                left = tableau.bits[<size_t>word * rows + row]
                while left:
                    slot, left = 64 * word + lowest_bit(left), left & left - 1
                    self.add_term(target, tableau.variable_of[slot] if slot < tableau.slots else 0,
                                  column_of.data.as_ints, last)
            target += words
        reduce_rows(<uint64_t*><char*>matrix, rows, words, solver.checkpoint)
        solver.steps += <long long>rows * (last + rows * (2 + words) // 16) + 20 * last
        return self.lay_out(<uint64_t*><char*>matrix, rows, order)

    cdef int add_term(self, uint64_t* row, int variable, int* column_of, int last) except -1:
        """A true variable, such as 0, changes the parity, which is the `last` column."""
        cdef int code = self.codes.data.as_ints[2 * variable]
        cdef int column = column_of[variable] if code >= 0 else last
        row[column >> 6] ^= <uint64_t>(code != IS_FALSE) << (column & 63)
        return 0

    cdef int lay_out(self, const uint64_t* matrix, int rows, list order) except -1:
        cdef int last = len(order), words = last // 64 + 1, row, column, start, place
        cdef const int* codes = self.codes.data.as_ints
        cdef const uint64_t* source
        basics = [first_column(matrix + <size_t>row * words, words) for row in range(rows)]
        cdef array.array others = array.array("i", sorted(set(range(last)).difference(basics)))
        self.is_refuted, self.rows, self.terms.size = last in basics, 0, 0
        self.width, self.words = len(others), len(others) // 64 + 1
        self.columns, self.bits = new_ints(64 * self.words), bytearray(8LL * rows * self.words)
        cdef uint64_t* bits = <uint64_t*><char*>self.bits
        for place in range(self.width):
            self.columns[place] = codes[2 * <int>order[others[place]]] >> 1
        for row, column in enumerate(basics):
            if not 0 <= column < last:
                continue
            source = matrix + <size_t>row * words
            push(&self.terms, codes[2 * <int>order[column]] >> 1)
            push(&self.terms, source[last >> 6] >> (last & 63) & 1)
            push(&self.terms, 0)
            start = self.terms.size
            for place in range(self.width):
                column = others.data.as_ints[place]
                if source[column >> 6] >> (column & 63) & 1:
                    push(&self.terms, 2 * self.columns.data.as_ints[place] + 1)
                    bits[place >> 6] |= 1ULL << (place & 63)
            self.terms.data[start - 1] = self.terms.size - start
            self.rows, bits = self.rows + 1, bits + self.words
        return 0
