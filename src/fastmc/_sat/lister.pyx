"""Lists the models of a formula under one set of XORs after another, each in a single search.

Level 1 decides a *guard* variable. Every clause that holds only under the XORs in hand has its
negation, and so has whatever is learnt from those. A new hash drops just these, and keeps the rest
of the learnt clauses, the activities and the phases. More rows of the same hash keep everything.
"""

cimport cython
from cpython cimport array
from libc.stdint cimport uint64_t

from fastmc._model.vector cimport Vector, push
from fastmc._sat.cdcl cimport SATISFIABLE, UNSATISFIABLE, Cdcl, coded
from fastmc._sat.clauses cimport DROPPED, HEADER, SIZE, STATE
from fastmc._sat.tableau cimport Tableau

from fastmc._model.problem import HIDDEN


@cython.final
cdef class Lister:
    """Models that agree on the support count as one. The problem's XORs are left to `load`."""

    def __cinit__(self, problem, checkpoint):
        self.solver = Cdcl(problem.num_vars + 1, problem.clauses, checkpoint)
        self.solver.guard = problem.num_vars + 1
        self.solver.start_tally()
        self.tableau = Tableau(problem.num_vars + 1)
        self.checkpoint = checkpoint
        self.variables = array.array("i", range(1, problem.num_vars + 1))
        self.support = problem.support()
        self.has_hidden = HIDDEN in problem.roles[1:]

    cdef int forget(self) except -1:
        """Drop the XORs, and whatever holds only under them. `load` must come next."""
        cdef Cdcl solver = self.solver
        cdef int off = 2 * solver.guard + 1, clause = 1, literal, other, kept
        cdef int* header
        cdef Vector* partners
        solver.backtrack(0)
        solver.tableau, self.has_model, self.is_exhausted = None, False, False
        while clause < solver.arena.size:
            header = solver.arena.data + clause
            for literal in header[HEADER:HEADER + header[SIZE]]:
                header[STATE] |= DROPPED * (literal == off)
            clause += HEADER + header[SIZE]
        for literal in solver.partners[off].data[:solver.partners[off].size]:
            partners, kept = &solver.partners[literal], 0
            for other in partners.data[:partners.size]:
                partners.data[kept] = other
                kept += other != off
            partners.size = kept
        solver.partners[off].size = 0
        solver.collect_garbage()
        solver.reductions = 0  # Few learnt clauses are left.
        return solver.tidy()

    cdef int load(self, uint64_t* matrix, int rows, array.array columns, int slack) except -1:
        """The arguments are those of the tableau's `load`.

        The XORs must imply any that it has not forgotten. Then all its clauses still hold.
        """
        cdef Cdcl solver = self.solver
        if self.has_model:
            self.block()
        if self.is_exhausted:
            return 0
        solver.backtrack(0)  # It adds no unit here, which might refute the guard for good.
        solver.tableau, self.is_exhausted = None, True
        if solver.refuted or not self.tableau.load(
            matrix, rows, columns.data.as_ints, len(columns), slack, self.checkpoint
        ):
            return 0
        solver.tableau = self.tableau if self.tableau.rows else None
        solver.fill_heap(self.variables.data.as_ints, len(self.variables))
        self.is_exhausted, self.is_consistent = not solver.decide(2 * solver.guard), True
        return 0

    cdef int require(self, literals) except -1:
        """Add a clause, until it forgets."""
        cdef Cdcl solver = self.solver
        cdef int literal
        if self.has_model:
            self.block()
        if self.is_exhausted:
            return 0
        if solver.level_starts.size == 1 and not self.is_consistent:
            self.is_exhausted = True
            return 0
        solver.jump_back(1)
        solver.learnt.size, self.is_consistent = 0, True
        push(&solver.learnt, 2 * solver.guard + 1)
        for literal in literals:
            if solver.values[coded(literal)] > 0:
                return 0
            push(&solver.learnt, coded(literal))
        self.is_exhausted = not solver.attach(0)
        return 0

    cdef int next_model(self, long long deadline) except -1:
        """The verdict. A model's support is left in the solver's `model`."""
        cdef int verdict = UNSATISFIABLE, variable
        if self.has_model:
            self.block()
        if not self.is_exhausted:
            consistent, self.is_consistent = self.is_consistent, True
            verdict = self.solver.search(self.variables.data.as_ints, len(self.variables), 1,
                                         deadline, consistent)
        for variable in self.support.data.as_ints[:len(self.support) * (verdict == SATISFIABLE)]:
            self.solver.model[variable] = self.solver.values[2 * variable] < 0
        self.has_model, self.is_exhausted = verdict == SATISFIABLE, verdict == UNSATISFIABLE
        return verdict

    cdef int block(self) except -1:
        """Rule out the model in hand, and go back no further than that needs."""
        cdef Cdcl solver = self.solver
        cdef int first = 1, second = 1, variable, level
        solver.learnt.size, self.has_model = 0, False
        if self.has_hidden:
            push(&solver.learnt, 2 * solver.guard + 1)
            for variable in self.support.data.as_ints[:len(self.support)]:
                if solver.levels[variable] > 1:
                    push(&solver.learnt, 2 * variable + (solver.values[2 * variable] > 0))
        else:  # The support fixes the whole model, and so do the decisions.
            for level in range(solver.level_starts.size):
                push(&solver.learnt, solver.trail[solver.level_starts.data[level]] ^ 1)
        for variable in solver.learnt.data[:solver.learnt.size]:
            level = solver.levels[variable >> 1]
            first, second = max(first, level), max(second, min(first, level))
        if first == 1:
            self.is_exhausted = True
            return 0
        solver.jump_back(min(second, first - 1))
        self.is_consistent = solver.attach(0)
        return 0
