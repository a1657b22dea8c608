cimport cython
from cpython cimport array

from fastmc._sat.cdcl cimport Cdcl
from fastmc._sat.lister cimport Lister
from fastmc._sat.wide.branches cimport WideSearch
from fastmc._sat.wide.contest cimport Contest


@cython.final
cdef class TreeSearch:
    cdef Lister lister
    cdef Cdcl solver
    cdef array.array order  # the counted variables, the most active first
    cdef array.array branches  # by depth: the literal decided, negated once it is the second
    cdef array.array began  # by depth: the steps when its first branch began
    cdef array.array turned  # and when its second did
    cdef list wide  # by depth: the wide search that has taken the node over, or None
    cdef tuple contests  # without XORs and with, under which a wide search gains far more
    cdef Contest contest
    cdef int depth
    cdef bint is_closed  # whether the node in hand is done with
    cdef int failed  # the variable of the latest branch that failed at once, or 0
    cdef long long leaves
    cdef long long next_sorting

    cdef void start(self) noexcept
    cdef int resume(self) except -1
    cdef int next_model(self, long long deadline) except -1
    cdef double searched(self) noexcept
    cdef list give_away(self)
    cdef int turn(self) except -1
    cdef int take_cube(self, WideSearch search, long long deadline) except -1
    cdef void drop_wide(self, int depth) noexcept
    cdef int branch(self, int literal) except -1
    cdef void sort(self) noexcept
