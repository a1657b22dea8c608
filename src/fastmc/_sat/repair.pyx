"""Looks for a model near a known one, at a cost that goes by the change and not by the formula.

Every open variable is taken to keep its known value. So only a clause with a literal that the trail
has changed can be false, and the search decides in those alone.
"""

cimport cython
from cpython cimport array

from fastmc._model.vector cimport new_ints
from fastmc._sat.cdcl cimport SATISFIABLE, UNDECIDED, UNSATISFIABLE, Cdcl, coded

from fastmc import _tuning as tuned

cdef int REPAIR_CONFLICTS = tuned.REPAIR_CONFLICTS


@cython.final
cdef class Repairer:
    """`solver` was given `clauses`, and has no XORs. The known model is set by `take`."""

    def __cinit__(self, Cdcl solver, array.array clauses):
        cdef int slots = 2 * solver.num_vars + 2, start = 0, literal, i
        self.solver = solver
        self.literals, self.uses = new_ints(len(clauses)), new_ints(len(clauses))
        self.starts, self.changed = new_ints(slots + 2), new_ints(slots // 2)
        self.truths = array.array("b", bytes(slots))
        cdef int* literals = self.literals.data.as_ints
        cdef int* starts = self.starts.data.as_ints
        for i in range(len(clauses)):
            if clauses.data.as_ints[i]:
                literals[i] = coded(clauses.data.as_ints[i])
                starts[literals[i] + 2] += 1
        for literal in range(2, slots + 2):
            starts[literal] += starts[literal - 1]
        for i in range(len(clauses)):
            if literals[i]:
                self.uses.data.as_ints[starts[literals[i] + 1]] = start
                starts[literals[i] + 1] += 1
            else:
                start = i + 1
        self.take(0)
        solver.steps += len(clauses)

    cdef void take(self, int literal) noexcept:
        self.truths.data.as_schars[literal], self.truths.data.as_schars[literal ^ 1] = 1, 0

    cdef int repair(self, long long deadline) except -1:
        """As the solver's `solve`, but it gives up early, and tells a model by `changed`."""
        cdef Cdcl solver = self.solver
        cdef int base = solver.level_starts.size, entry = solver.trail_size, literal
        cdef int first = solver.level_starts.data[0] if base else entry  # Level 0 never differs.
        cdef int verdict = UNDECIDED
        cdef long long last_conflict = solver.conflicts + REPAIR_CONFLICTS
        cdef bint consistent
        self.head, self.done, self.changes = first, 0, 0
        while verdict == UNDECIDED and solver.conflicts < last_conflict and solver.steps < deadline:
            if not (literal := self.next_decision()):
                verdict = SATISFIABLE
            elif not (consistent := solver.decide(literal)):
                while not consistent and solver.level_starts.size > base:
                    consistent = solver.resolve_conflict(base)
                if not consistent:
                    solver.learn_from_conflict()
                    verdict = UNSATISFIABLE
                self.head, self.done = first, 0  # What satisfied the checked clauses may be gone.
        for literal in solver.trail[first:solver.trail_size if verdict == SATISFIABLE else first]:
            self.changed.data.as_ints[self.changes] = literal >> 1
            self.changes += not self.truths.data.as_schars[literal]
        solver.backtrack(base)
        if base:
            solver.undo(entry)
        return verdict

    cdef int next_decision(self) noexcept:
        """In a clause that would be false, keep the known value that the most clauses have.

        0 if there is no such clause.
        """
        cdef Cdcl solver = self.solver
        cdef const signed char* values = solver.values
        cdef const signed char* truths = self.truths.data.as_schars
        cdef const int* starts = self.starts.data.as_ints
        cdef const int* uses = self.uses.data.as_ints
        cdef const int* at
        cdef const int* first
        cdef int lost, best, most, kept, i
        cdef long long quarters = 4
        while self.head < solver.trail_size:
            lost, quarters = solver.trail[self.head] ^ 1, quarters + 1
            for i in range(starts[lost] + self.done, starts[lost + 1] if truths[lost] else 0):
                at = first = self.literals.data.as_ints + uses[i]
                while at[0] and values[at[0]] + truths[at[0]] <= 0:
                    at += 1
                quarters += 4 + (at - first)
                if at[0]:
                    continue
                best = most = 0
                for kept in first[:at - first]:
                    kept ^= 1
                    if not values[kept] and starts[kept + 1] - starts[kept] >= most:
                        best, most = kept, starts[kept + 1] - starts[kept] + 1
                assert best  # Propagation has left no given clause false.
                self.done, solver.steps = i - starts[lost], solver.steps + quarters // 4
                return best
            self.head, self.done = self.head + 1, 0
        solver.steps += quarters // 4
        return 0
