"""Extends assignments of a fixed set of variables to models."""

cimport cython
from cpython cimport array
from libc.stdint cimport uint64_t

from fastmc._sat.cdcl cimport UNSATISFIABLE, Cdcl


@cython.final
cdef class Extender:
    def __cinit__(self, int num_vars, array.array clauses, given, checkpoint):
        self.solver = Cdcl(num_vars, clauses, checkpoint)
        self.given = array.array("i", given)
        self.variables = array.array("i", range(1, num_vars + 1))

    cdef int extend(self, const uint64_t* column, int stride, int bit, long long steps) except -1:
        """The solver's verdict. Variable v has its value at `bit` of column[stride * v]."""
        cdef Cdcl solver = self.solver
        cdef int verdict = UNSATISFIABLE, variable, literal
        if solver.refuted:
            return verdict
        for variable in self.given.data.as_ints[:len(self.given)]:
            literal = 2 * variable + (~column[<size_t>stride * variable] >> bit & 1)
            if solver.values[literal] < 0:
                break
            if solver.values[literal] == 0 and not solver.decide(literal):
                solver.learn_from_conflict()
                break
        else:
            verdict = solver.solve(self.variables.data.as_ints, solver.num_vars,
                                   solver.steps + steps)
        solver.backtrack(0)
        solver.tidy()
        return verdict
