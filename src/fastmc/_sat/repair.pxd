cimport cython
from cpython cimport array

from fastmc._sat.cdcl cimport Cdcl


@cython.final
cdef class Repairer:
    cdef Cdcl solver
    cdef array.array literals  # the given clauses, each ended by 0
    cdef array.array starts  # by literal: where its clauses are listed in `uses`
    cdef array.array uses
    cdef array.array truths  # by literal: whether the known model has it
    cdef array.array changed  # the variables that the latest repair changed
    cdef int changes
    cdef int head  # the place on the trail up to which the clauses have been checked
    cdef int done  # the same among the clauses of the literal there

    cdef void take(self, int literal) noexcept
    cdef int repair(self, long long deadline) except -1
    cdef int next_decision(self) noexcept
