"""Drops blocked clauses as the search goes (after Lagniez, Marquis and Biere, 2024).

If every resolvent on a variable is a tautology, dropping its clauses quantifies it away. That keeps
the count unless it is in the support or has weights. It takes pure literals, and gates that nothing
reads any more.

Only the splitter loses the clauses. The solver keeps them, so all that it implies follows from the
formula and the branches. A part with those literals set thus lies between the formula and the part
without them, which have the same counted assignments.
"""

cimport cython
from cpython cimport array

from fastmc._engines.exact.splitter cimport Splitter
from fastmc._model.vector cimport new_ints

from fastmc import _tuning as tuned
from fastmc._model.problem import SUPPORT

cdef enum:
    MOST_CLAUSES = 64  # of a variable that has both signs
    BOTH_TRUE = 0x0101  # a dropped variable's literals, which closes all its clauses

cdef int REWARD = tuned.BLOCKING_REWARD


cdef struct Clause:
    const int* literals
    int size
    int sign  # of the variable in hand
    int partner  # a binary clause's other literal


@cython.final
cdef class Blocker:
    """From now on the splitter reads its values here."""

    def __cinit__(self, form, Splitter splitter):
        may_drop = bytearray([role != SUPPORT for role in form.roles])
        for variable in form.weights:
            may_drop[variable] = False
        self.splitter, self.may_drop = splitter, bytes(may_drop)
        self.is_waiting, self.waiting = bytearray(len(may_drop)), new_ints(len(may_drop) + 1)
        self.values = array.array("h", [0]) * len(may_drop)
        self.credit = REWARD * form.size
        splitter.values = self.values.data.as_schars

    cdef void update(self, const signed char* given, const int* variables, int count,
                     bint is_root) noexcept:
        """Take the solver's values for a part's variables, and drop those that are now blocked.

        Other variables keep the values that they had when the part was split off.
        """
        cdef short* pairs = self.values.data.as_shorts
        cdef const char* may_drop = self.may_drop
        cdef char* is_waiting = self.is_waiting
        cdef int* waiting = self.waiting.data.as_ints
        cdef long long before = self.splitter.steps
        cdef int variable
        for variable in variables[:count]:
            pairs[variable] = (<const short*>given)[variable]
        self.credit += count // 8
        if self.credit < 0:
            return
        for variable in variables[:count]:
            if pairs[variable] and not is_root:  # A clause that only got shorter blocks nothing.
                self.wake_neighbours(variable, 1 if given[2 * variable] > 0 else 2)
            elif is_root and may_drop[variable] and not pairs[variable]:
                waiting[self.num_waiting], is_waiting[variable] = variable, True
                self.num_waiting += 1
        while self.num_waiting:
            self.num_waiting -= 1
            variable = waiting[self.num_waiting]
            is_waiting[variable] = False
            if self.is_blocked(variable):
                pairs[variable] = BOTH_TRUE
                self.wake_neighbours(variable, 3)
                self.dropped += 1
                self.credit += REWARD
        self.credit -= self.splitter.steps - before

    cdef void wake_neighbours(self, int variable, int signs) noexcept:
        """Those in its clauses that have one of these signs, of which bit 0 is the positive."""
        cdef Splitter splitter = self.splitter
        cdef const int* starts = splitter.starts + 3 * variable
        cdef const short* pairs = self.values.data.as_shorts
        cdef const char* may_drop = self.may_drop
        cdef char* is_waiting = self.is_waiting
        cdef int at = starts[0], steps = 2, literal, other
        cdef Clause clause
        while at < starts[3]:
            at = read_clause(splitter, variable, at, &clause)
            steps += 1 + (clause.size >> 2)
            for literal in clause.literals[:clause.size * (signs >> clause.sign & 1)]:
                other = literal >> 1
                if may_drop[other] and not (pairs[other] or is_waiting[other]):
                    self.waiting.data.as_ints[self.num_waiting], is_waiting[other] = other, True
                    self.num_waiting += 1
        splitter.steps += steps

    cdef bint is_blocked(self, int variable) noexcept:
        cdef Splitter splitter = self.splitter
        cdef const signed char* values = splitter.values
        cdef const int* starts = splitter.starts + 3 * variable
        cdef Clause clauses[MOST_CLAUSES + 1]
        cdef Clause* clause
        cdef int at = starts[0], count = 0, signs = 0, literal, i
        while at < starts[3]:
            clause = clauses + count
            at = read_clause(splitter, variable, at, clause)
            splitter.steps += 1 + (clause.size >> 2)
            for literal in clause.literals[:clause.size]:
                if values[literal] > 0:
                    break
            else:
                signs |= 1 << clause.sign
                if signs == 3 and count == MOST_CLAUSES:
                    return False
                for i in range(count if signs == 3 else 0):
                    splitter.steps += 1
                    if clauses[i].sign != clause.sign and not clash(clauses + i, clause, variable):
                        return False
                count += count < MOST_CLAUSES
        return True


cdef inline int read_clause(Splitter splitter, int variable, int at, Clause* clause) noexcept:
    """The clause of the link at that place. Returns the next link's."""
    cdef const int* starts = splitter.starts + 3 * variable
    cdef const int* link = splitter.links + at
    cdef const int* record
    cdef int i = 0
    clause.sign = link[0] & 1
    if at < starts[1]:
        clause.partner, clause.literals, clause.size = link[0] >> 1, &clause.partner, 1
        return at + 1
    if at < starts[2]:
        clause.literals, clause.size = link + 1, 2
        return at + 3
    record = splitter.long_clauses.data + link[0]
    clause.literals, clause.size = record + 3, record[2]
    while clause.literals[i] >> 1 != variable:
        i += 1
    clause.sign = clause.literals[i] & 1
    return at + 1


cdef inline bint clash(const Clause* one, const Clause* other, int variable) noexcept:
    cdef int first, second
    for first in one.literals[:one.size]:
        for second in other.literals[:other.size]:
            if first == second ^ 1 and first >> 1 != variable:
                return True
    return False
