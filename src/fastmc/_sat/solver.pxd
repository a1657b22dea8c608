cimport cython


@cython.final
cdef class Solver:
    cdef object backend
    cdef object checkpoint
    cdef bint is_local

    cpdef add_clause(self, list literals)
    cpdef add_xor(self, list variables, bint parity)
    cdef solve_within(self, list assumptions, dict limit)
    cdef tuple shielded_solve(self, list assumptions, dict limit)
