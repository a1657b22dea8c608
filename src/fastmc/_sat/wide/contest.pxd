cimport cython
from cpython cimport array

from fastmc._sat.cdcl cimport Cdcl
from fastmc._sat.wide.branches cimport WideSearch
from fastmc._sat.wide.residual cimport Residual

cdef enum:
    ONE_AT_A_TIME = 0
    WIDE_BY_ORDER = 1
    WIDE_BY_SHORT_CLAUSES = 2


@cython.final
cdef class Contest:
    cdef Cdcl solver
    cdef list costs  # of each way to search, over the contests so far
    cdef public int winner
    cdef public double speed_up  # the winner's
    cdef public long long due  # in the solver's steps
    cdef long long least_steps  # of a branch that is worth a wide search
    cdef Residual entered  # the node of the contest in hand, or None
    cdef int depth
    cdef long long began
    cdef long long leaves  # the calls of the solver's own search, and their steps
    cdef long long leaf_steps

    cdef WideSearch search_for(self, array.array order, int depth, long long sibling_steps)
    cdef int judge(self) except -1
    cdef int take_in(self, list costs) except -1
    cdef long long cost_of(self, WideSearch search, long long most) except -1
    cdef WideSearch new_search(self, Residual node, int style)
