"""Extends assignments of the support to models."""

cimport cython
from cpython cimport array
from libc.stdint cimport uint64_t

from fastmc._sat.cdcl cimport SATISFIABLE, UNSATISFIABLE, Cdcl
from fastmc._sat.tally cimport Tally

from fastmc import _tuning as tuned

cdef int SHORT_EXTENSION = tuned.SHORT_EXTENSION
cdef int LONG_EXTENSION = tuned.LONG_EXTENSION


@cython.final
cdef class Extender:
    """Variable v is in row rows[v], or v. `wanted` is for assignments that are known to extend:
    the search is skipped once propagation has set those variables."""

    def __cinit__(self, problem, checkpoint, array.array rows=None, array.array wanted=None):
        self.solver = Cdcl(problem.num_vars, problem.clauses, checkpoint)
        self.given, self.wanted = problem.support(), wanted
        self.variables = array.array("i", range(problem.num_vars + 1))
        self.rows = self.variables if rows is None else rows

    cdef int extend(self, const uint64_t* column, int stride, int bit, long long steps) except -1:
        """The solver's verdict. Row r has its value at `bit` of column[stride * r]."""
        cdef Cdcl solver = self.solver
        cdef int verdict = UNSATISFIABLE, variable
        if solver.refuted:
            return verdict
        if solver.conflicts_a_call < SHORT_EXTENSION:
            solver.local_until = solver.conflicts + LONG_EXTENSION
        if self.assume(column, stride, bit):
            if self.wanted is not None:
                verdict = SATISFIABLE
                for variable in self.wanted.data.as_ints[:len(self.wanted)]:
                    solver.model[variable] = solver.values[2 * variable] < 0
                    verdict *= solver.values[2 * variable] != 0
            if verdict != SATISFIABLE:
                verdict = solver.solve(self.variables.data.as_ints + 1, solver.num_vars,
                                       solver.steps + steps)
        solver.backtrack(0)
        solver.tidy()
        return verdict

    cdef bint assume(self, const uint64_t* column, int stride, int bit) except -1:
        """Decides the support. False on a conflict, which is too easy to be worth a clause.

        The tally passes over all its clauses at each look, so it gets only one, at the end.
        """
        cdef Cdcl solver = self.solver
        cdef Tally tally = solver.tally
        cdef const int* rows = self.rows.data.as_ints
        cdef int variable, literal
        solver.tally = None
        try:
            for variable in self.given.data.as_ints[:len(self.given)]:
                literal = 2 * variable + (~column[<size_t>stride * rows[variable]] >> bit & 1)
                if solver.values[literal] < 0 or not (
                    solver.values[literal] or solver.decide(literal)
                ):
                    return False
        finally:
            solver.tally = tally
        if tally is None:
            return True
        tally.joined = solver.level_starts.size  # The search never goes back past these.
        return not tally.joined or solver.propagate()
