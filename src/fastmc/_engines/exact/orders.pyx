"""Orders of elimination that move one frontier through the formula. They affect only speed.

A tree's buckets multiply large diagrams with each other, which is quadratic in their lists of
terms. A frontier takes in a few clauses at a time.
"""

cimport cython
from cpython cimport array
from libc.math cimport ldexp, log2

from fastmc._model.vector cimport Vector, new_ints, push, release, release_all, to_array, zeroed

from fastmc import _tuning as tuned

cdef long long SEGMENT_LENGTH = tuned.SEGMENT_LENGTH
cdef int WIDEST_CUT = tuned.WIDEST_CUT

cdef enum:
    OUTSIDE = 0
    INSIDE = 1
    GONE = 2


def frontier_order(form, int variant, int most_width, double most_steps, checkpoint):
    """An order, or None if it passes a limit; log2 of the sum of 2**width; and the steps that it
    took. An order is the variables, their widths, and whether it has cuts.

    Variant 0 goes by the variables' numbers. The others start in a far corner, and take the
    variable that brings the fewest others in and lies the least far ahead (Sloan, 1986).
    """
    cdef int num_vars = form.num_vars, variable = 1, next_checkpoint = 0, width
    cdef Frontier frontier = Frontier(num_vars, form.clauses)
    cdef double cost = 1
    cdef list cuts = []
    if variant:
        frontier.take(frontier.measure_distances(2 + variant % 2))
    while frontier.taken < num_vars and frontier.steps <= most_steps:
        if frontier.inside.size > most_width:
            break
        if frontier.taken >= next_checkpoint:
            next_checkpoint += 1024
            checkpoint()
        while frontier.states[variable] == GONE:
            variable += 1
        frontier.take(frontier.best(2.0 ** ((variant + 1) // 2 % 4 - 2))
                      if variant and frontier.inside.size else variable)
        if frontier.taken > SEGMENT_LENGTH * (len(cuts) + 1) and frontier.inside.size <= WIDEST_CUT:
            cuts.append(to_array(&frontier.inside))
    if frontier.taken < num_vars:
        return None, 0, frontier.steps
    for width in frontier.widths.data.as_ints[:num_vars]:
        cost += ldexp(1, width)
    if has_cuts := len(cuts) > tuned.FEWEST_CUTS and not form.weights:
        put_last(cuts, frontier.order, frontier.widths)
    return (frontier.order, frontier.widths, has_cuts), log2(cost), frontier.steps


cdef int put_last(list cuts, array.array order, array.array widths) except -1:
    """Adding long integers at each variable would take quadratic time. With the cuts' variables
    last, the stretches between them are counted apart, and then multiplied in balanced pairs."""
    cdef int kept = 0, variable, i
    cdef dict last = {}
    for i in sorted(range(1, len(cuts) + 1), key=lambda number: number & -number):
        last.update(dict.fromkeys(cuts[i - 1]))
    for i in range(len(order)):
        variable = order.data.as_ints[kept] = order.data.as_ints[i]
        widths.data.as_ints[kept] = widths.data.as_ints[i]
        kept += variable not in last
    order[kept:] = array.array("i", last)
    return 0


@cython.final
cdef class Frontier:
    cdef array.array clauses
    cdef array.array order
    cdef array.array widths
    cdef array.array work
    cdef int* states  # by variable
    cdef int* open_clauses  # by variable: those with a variable outside
    cdef int* outside  # by the offset of a clause: how many of its variables are
    cdef Vector* occurrences
    cdef int* distances  # by variable
    cdef int* stamps  # by variable
    cdef int stamp
    cdef Vector inside
    cdef Vector free  # Those inside that would bring no other in.
    cdef int num_vars
    cdef int taken
    cdef long long steps

    def __cinit__(self, int num_vars, array.array clauses):
        cdef int* flat = clauses.data.as_ints
        cdef int start = 0, i
        self.clauses, self.num_vars = clauses, num_vars
        self.order, self.widths = new_ints(num_vars), new_ints(num_vars)
        self.work = new_ints(4LL * num_vars + 4 + len(clauses))
        self.states = self.work.data.as_ints
        self.open_clauses = self.states + num_vars + 1
        self.distances = self.open_clauses + num_vars + 1
        self.stamps = self.distances + num_vars + 1
        self.outside = self.stamps + num_vars + 1
        self.steps = 3 * len(clauses)
        self.occurrences = <Vector*>zeroed(num_vars + 1, sizeof(Vector))
        for i in range(len(clauses)):
            if flat[i]:
                push(&self.occurrences[abs(flat[i])], start)
                self.outside[start] += 1
                self.open_clauses[abs(flat[i])] += 1
            else:
                start = i + 1

    def __dealloc__(self):
        release_all(self.occurrences, self.num_vars + 1)
        release(&self.inside)
        release(&self.free)

    cdef int measure_distances(self, int passes) except -1:
        """Each pass starts where the last one ended. Returns the last one's start."""
        cdef int* flat = self.clauses.data.as_ints
        cdef array.array visited = new_ints(len(self.clauses)), found = new_ints(self.num_vars)
        cdef int* queue = found.data.as_ints
        cdef int size = 1, head, variable, clause, i
        queue[0] = 1
        for _ in range(passes):
            self.stamp += 1
            queue[0], size, head = queue[size - 1], 1, 0
            self.stamps[queue[0]], self.distances[queue[0]] = self.stamp, 0
            while head < size:
                variable, head = queue[head], head + 1
                for clause in self.occurrences[variable].data[:self.occurrences[variable].size]:
                    i = clause
                    while visited.data.as_ints[clause] != self.stamp and flat[i]:
                        if self.stamps[abs(flat[i])] != self.stamp:
                            queue[size], size = abs(flat[i]), size + 1
                            self.stamps[abs(flat[i])] = self.stamp
                            self.distances[abs(flat[i])] = self.distances[variable] + 1
                        i += 1
                    visited.data.as_ints[clause] = self.stamp
            self.steps += 2 * len(self.clauses)
        return queue[0]

    cdef int best(self, double distance_weight) noexcept:
        cdef int* flat = self.clauses.data.as_ints
        cdef int best = 0, variable, clause, i
        cdef double score, least = 1e30
        for variable in self.inside.data[:self.inside.size]:
            self.stamp = self.stamp + 1 & 0x3fffffff
            score = distance_weight * self.distances[variable]
            for clause in self.occurrences[variable].data[:self.occurrences[variable].size]:
                if score >= least:
                    break
                i = clause
                while self.outside[clause] and flat[i]:
                    if not self.states[abs(flat[i])] and self.stamps[abs(flat[i])] != self.stamp:
                        self.stamps[abs(flat[i])] = self.stamp
                        score += 1
                    i += 1
                self.steps += 1 + (i - clause) // 2
            if score < least:
                best, least = variable, score
        return best

    cdef int take(self, int variable) except -1:
        cdef int* flat = self.clauses.data.as_ints
        cdef int kept = 0, clause, other, i
        cdef Vector* listed = &self.occurrences[variable]
        self.enter(variable)
        for clause in listed.data[:listed.size]:
            i = clause
            while self.outside[clause]:
                self.enter(abs(flat[i]))
                i += 1
        # It goes last, so that those with few clauses never meet the large diagram.
        for i in range(2):
            for other in self.free.data[:self.free.size]:
                if (other == variable) == i:
                    self.states[other] = GONE
                    self.order.data.as_ints[self.taken] = other
                    kept += 1
                    self.widths.data.as_ints[self.taken] = self.inside.size - kept
                    self.taken += 1
        self.free.size = kept = 0
        for other in self.inside.data[:self.inside.size]:
            self.inside.data[kept] = other
            kept += self.states[other] == INSIDE
        self.inside.size = kept
        self.steps += 20 + kept // 4
        return 0

    cdef int enter(self, int variable) except -1:
        cdef int* flat = self.clauses.data.as_ints
        cdef int clause, i
        if self.states[variable] != OUTSIDE:
            return 0
        self.states[variable] = INSIDE
        push(&self.inside, variable)
        if not self.occurrences[variable].size:
            push(&self.free, variable)
        for clause in self.occurrences[variable].data[:self.occurrences[variable].size]:
            self.outside[clause] -= 1
            i = clause
            while not self.outside[clause] and flat[i]:
                self.open_clauses[abs(flat[i])] -= 1
                if not self.open_clauses[abs(flat[i])]:
                    push(&self.free, abs(flat[i]))
                i += 1
        return 0
