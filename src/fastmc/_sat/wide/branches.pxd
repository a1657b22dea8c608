cimport cython
from libc.stdint cimport uint64_t

from fastmc._model.vector cimport Vector
from fastmc._sat.cdcl cimport Cdcl
from fastmc._sat.wide.residual cimport Residual


cdef extern from "fastmc/_sat/wide/state.h":
    enum: LANE_WORDS, WIDE_LANES, MOST_REDUCED

    ctypedef struct Lanes:  # It is read as LANE_WORDS words.
        pass

    ctypedef struct Notes:
        Lanes chosen

    ctypedef struct Clauses:
        const int* binary
        const int* binary_end
        const int* longer
        const int* longer_end
        Lanes* once
        Lanes* twice

    ctypedef struct Rows:
        int count, width, words, slack
        const int* terms
        const int* columns
        const uint64_t* bits
        Lanes* open
        Lanes* fixed
        Lanes* odd
        Lanes* reduced

    ctypedef struct Search:
        int variables, counted, by_short_clauses, patience, is_draining
        int roots[WIDE_LANES]
        long long passes
        Clauses clauses
        Rows rows
        Lanes* falsity
        Notes* notes
        Lanes busy, found


@cython.final
cdef class WideSearch:
    cdef Cdcl solver
    cdef Residual residual
    cdef Search search
    cdef long (*kernel)(Search*) noexcept
    cdef bytearray room
    cdef bytearray room_for_rows
    cdef long long steps_a_pass
    cdef long long steps  # its own, which the solver's include
    cdef long long most_steps  # after which it decides no more, and so finds larger cubes
    cdef long long found  # cubes
    cdef Vector cubes  # that wait to be taken: each one's literals, and then how many they are

    cdef int take_rows(self) except -1
    cdef void add(self, int root, const int* literals, int size) noexcept
    cdef void drop(self, int root) noexcept
    cdef bint has_idle_lane(self) noexcept
    cdef bint is_busy(self) noexcept
    cdef int step(self) except -1
    cdef int next_cube(self, long long deadline) except -1
    cdef bint ends_within(self, long long steps) except -1
    cdef int keep_cubes(self) except -1
    cdef list give_away(self)


cdef long long least_steps_for(problem) except -1


cdef inline uint64_t* words_of(Lanes* lanes) noexcept:
    return <uint64_t*>lanes


cdef inline bint has_lane(Lanes* lanes, int lane) noexcept:
    return words_of(lanes)[lane >> 6] >> (lane & 63) & 1


cdef inline bint has_lanes(Lanes* lanes) noexcept:
    return words_of(lanes)[0] | words_of(lanes)[1] | words_of(lanes)[2] | words_of(lanes)[3] != 0
