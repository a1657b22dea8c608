"""Gathers the draws that propagation leaves open, and finds those that extend to a model.

Often most have none, and a short search shows it. A wide search then rules those out, with a draw
in each lane, and the solver gets the rest. Either way a draw's verdict is the same.
"""

cimport cython
from cpython cimport array
from libc.stdint cimport uint64_t

from fastmc._model.vector cimport new_ints
from fastmc._sat.cdcl cimport SATISFIABLE, UNDECIDED, Cdcl
from fastmc._sat.extender cimport Extender
from fastmc._sat.wide.branches cimport WIDE_LANES, WideSearch, has_lane, has_lanes, least_steps_for
from fastmc._sat.wide.residual cimport Residual

from fastmc import _tuning as tuned


@cython.final
cdef class OpenDraws:
    """The problem has clauses alone, and its support comes first."""

    def __cinit__(self, problem, checkpoint):
        self.extender, self.drawn = Extender(problem, checkpoint), len(problem.support())
        self.values, self.numbers = array.array("Q"), array.array("q")
        self.least_steps = tuned.WIDE_DRAWS_WARM_UP * least_steps_for(problem)

    cdef int add(self, const uint64_t* column, int stride, int bit, long long number) except -1:
        """The draw with that number. Variable v has its value at `bit` of column[stride * v]."""
        cdef int place = len(self.numbers) & 63, variable
        if not place:
            self.values.frombytes(bytes(8 * (self.drawn + 1)))
        cdef uint64_t* words = <uint64_t*>self.values.data.as_voidptr
        words += len(self.values) - self.drawn
        for variable in range(self.drawn):
            words[variable] |= (column[<size_t>stride * (variable + 1)] >> bit & 1) << place
        self.numbers.append(number)
        return 0

    cdef bint settle(self, char* found, long long steps) except -1:
        """Sets the hits' bits in `found`, and drops all. False if it ran past so many steps."""
        cdef Cdcl solver = self.extender.solver
        cdef long long deadline = solver.steps + steps, before
        cdef int count = len(self.numbers), fewest = tuned.WIDE_FEWEST_DRAWS, draw
        try:
            for draw in range(count):
                before = solver.steps
                if before > self.least_steps and count - draw >= fewest and not solver.refuted:
                    return self.settle_widely(draw, found, deadline)
                if not self.extend(draw, found, deadline):
                    return False
                self.plain_draws += 1
                self.plain_steps += solver.steps - before
            return True
        finally:
            self.clear()

    cdef int clear(self) except -1:
        del self.values[:], self.numbers[:]
        return 0

    cdef bint extend(self, int draw, char* found, long long deadline) except -1:
        cdef const uint64_t* words = <uint64_t*>self.values.data.as_voidptr
        cdef long long number = self.numbers.data.as_longlongs[draw]
        cdef int verdict = self.extender.extend(words + (draw >> 6) * (self.drawn + 1LL), 1,
                                                draw & 63, deadline - self.extender.solver.steps)
        found[number >> 3] |= (verdict == SATISFIABLE) << (number & 7)
        return verdict != UNDECIDED and self.extender.solver.steps <= deadline

    cdef bint settle_widely(self, int first, char* found, long long deadline) except -1:
        """The draws from the `first` on. Once that has saved nothing, the next try is far off."""
        cdef Cdcl solver = self.extender.solver
        cdef long long before = solver.steps
        cdef WideSearch wide = WideSearch(solver, Residual(solver, self.extender.given), True)
        cdef array.array literals = new_ints(self.drawn)
        cdef int count = len(self.numbers), draw = first, lane, root
        cdef int patience = tuned.WIDE_DRAW_PATIENCE, old = first, overdue = first
        wide.search.counted = wide.search.variables  # So that idle lanes share a hard draw.
        while draw < count or wide.is_busy():
            while draw < count and wide.has_idle_lane():
                self.start_lane(wide, draw, literals.data.as_ints)
                draw += 1
            wide.step()
            if is_due := wide.search.passes % patience == 0:
                overdue, old = old, draw
            for lane in range(WIDE_LANES if is_due or has_lanes(&wide.search.found) else 0):
                root = wide.search.roots[lane]
                if has_lane(&wide.search.busy if root < overdue else &wide.search.found, lane):
                    wide.drop(root)
                    if not self.extend(root, found, deadline):
                        return False
            if solver.steps > deadline:
                return False
        self.saved += (count - first) * (self.plain_steps // (self.plain_draws + 1))
        self.saved -= solver.steps - before
        if self.saved < 0:
            self.least_steps, self.saved = 2 * solver.steps - tuned.WIDE_CONTEST_GAP * self.saved, 0
        return True

    cdef void start_lane(self, WideSearch wide, int draw, int* literals) noexcept:
        cdef const uint64_t* words = <uint64_t*>self.values.data.as_voidptr
        cdef int variable
        words += (draw >> 6) * (self.drawn + 1LL)
        for variable in range(1, self.drawn + 1):
            literals[variable - 1] = 2 * variable + (~words[variable] >> (draw & 63) & 1)
        wide.add(draw, literals, self.drawn)
