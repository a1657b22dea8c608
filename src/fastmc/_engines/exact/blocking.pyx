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
    int shift  # A binary clause's link has its other literal above the sign.


@cython.final
cdef class Blocker:
    """From now on the splitter reads its values here."""

    def __cinit__(self, form, Splitter splitter):
        may_drop = bytearray([role != SUPPORT for role in form.roles])
        for variable in form.weights:
            may_drop[variable] = False
        self.splitter, self.may_wake = splitter, may_drop
        self.waiting = new_ints(len(may_drop) + 1)
        self.values = array.array("h", [0]) * len(may_drop)
        self.credit = REWARD * form.size
        splitter.values = self.values.data.as_schars

    cdef void update(self, const signed char* given, const int* variables, int count,
                     bint is_root) noexcept:
        """Take the solver's values for a part's variables, and drop those that are now blocked.

        Other variables keep the values that they had when the part was split off.
        """
        cdef short* pairs = self.values.data.as_shorts
        cdef char* may_wake = self.may_wake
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
            elif is_root:
                self.num_waiting += wake(variable, 1, pairs, may_wake, waiting + self.num_waiting)
        while self.num_waiting:
            self.num_waiting -= 1
            variable = waiting[self.num_waiting]
            may_wake[variable] = True
            if self.is_blocked(variable):
                pairs[variable] = BOTH_TRUE
                self.wake_neighbours(variable, 3)
                self.dropped += 1
                self.credit += REWARD
        self.credit -= self.splitter.steps - before

    cdef void wake_neighbours(self, int variable, int signs) noexcept:
        """Those in its clauses that have one of these signs, of which bit 0 is the positive.

        It writes one item past the list. The loops avoid branches, which would mispredict.
        """
        cdef Splitter splitter = self.splitter
        cdef const int* starts = splitter.starts + 3 * variable
        cdef const int* links = splitter.links
        cdef const short* pairs = self.values.data.as_shorts
        cdef char* may_wake = self.may_wake
        cdef int* waiting = self.waiting.data.as_ints
        cdef int size = self.num_waiting, at, literal, wakes
        cdef int steps = 2 + starts[1] - starts[0] + (starts[2] - starts[1]) // 3
        cdef Clause clause
        for at in range(starts[0], starts[1]):
            wakes = signs >> (links[at] & 1) & 1
            size += wake(links[at] >> 2, wakes, pairs, may_wake, waiting + size)
        for at in range(starts[1], starts[2], 3):
            wakes = signs >> (links[at] & 1) & 1
            size += wake(links[at + 1] >> 1, wakes, pairs, may_wake, waiting + size)
            size += wake(links[at + 2] >> 1, wakes, pairs, may_wake, waiting + size)
        for at in range(starts[2], starts[3]):
            clause = long_clause(splitter, variable, at)
            steps += 1 + (clause.size >> 2)
            for literal in clause.literals[:clause.size * (signs >> clause.sign & 1)]:
                size += wake(literal >> 1, 1, pairs, may_wake, waiting + size)
        self.num_waiting = size
        splitter.steps += steps

    cdef bint is_blocked(self, int variable) noexcept:
        cdef Splitter splitter = self.splitter
        cdef const signed char* values = splitter.values
        cdef const int* starts = splitter.starts + 3 * variable
        cdef const int* links = splitter.links
        cdef Clause clauses[2][MOST_CLAUSES + 1]  # the open ones, by sign
        cdef int counts[2]
        cdef Clause clause
        cdef int at, sign, literal, i, j
        counts[:] = [0, 0]
        splitter.steps += starts[1] - starts[0] + (starts[2] - starts[1]) // 3
        for at in range(starts[0], starts[1]):
            sign = links[at] & 1
            clauses[sign][counts[sign]] = Clause(links + at, 1, sign, 1)
            counts[sign] += (values[links[at] >> 1] <= 0) & (counts[sign] < MOST_CLAUSES)
        for at in range(starts[1], starts[2], 3):
            sign = links[at] & 1
            clauses[sign][counts[sign]] = Clause(links + at + 1, 2, sign, 0)
            counts[sign] += ((values[links[at + 1]] <= 0) & (values[links[at + 2]] <= 0)
                             & (counts[sign] < MOST_CLAUSES))
        for at in range(starts[2], starts[3]):
            clause = long_clause(splitter, variable, at)
            splitter.steps += 1 + (clause.size >> 2)
            for literal in clause.literals[:clause.size]:
                if values[literal] > 0:
                    break
            else:
                sign = clause.sign
                if counts[1 - sign] and not clash(&clause, clauses[1 - sign], variable):
                    return False
                clauses[sign][counts[sign]] = clause
                counts[sign] += counts[sign] < MOST_CLAUSES
        if counts[0] and counts[1] and counts[0] + counts[1] > MOST_CLAUSES:
            return False  # So no clause that a full list has left out goes untested.
        for i in range(counts[0]):
            for j in range(counts[1]):
                splitter.steps += 1
                if not clash(&clauses[0][i], &clauses[1][j], variable):
                    return False
        return True


cdef inline int wake(int variable, int wakes, const short* pairs, char* may_wake,
                     int* place) noexcept:
    """1 if it is now in that place of the waiting list."""
    wakes &= may_wake[variable] & (pairs[variable] == 0)
    place[0] = variable
    may_wake[variable] ^= wakes
    return wakes


cdef inline Clause long_clause(Splitter splitter, int variable, int at) noexcept:
    """The clause of the link at that place."""
    cdef const int* record = splitter.long_clauses.data + splitter.links[at]
    cdef int i = 3
    while record[i] >> 1 != variable:
        i += 1
    return Clause(record + 3, record[2], record[i] & 1, 0)


cdef inline bint clash(const Clause* one, const Clause* other, int variable) noexcept:
    cdef int first, second
    for first in one.literals[:one.size]:
        first >>= one.shift
        for second in other.literals[:other.size]:
            if first == (second >> other.shift) ^ 1 and first >> 1 != variable:
                return True
    return False
