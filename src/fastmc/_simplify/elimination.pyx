"""Bounded elimination of variables outside the support (Een and Biere, SatELite).

Replacing a variable's clauses by their resolvents quantifies it away, which leaves the models
over all other variables, and so over the support, as they were.
"""

cimport cython
from cpython cimport array

from fastmc._simplify.database cimport DEFINED, Database, literals_of, size_of
from fastmc._simplify.short_clauses cimport find_ternary, mark_partners, partner, third_of
from fastmc._simplify.subsumption cimport subsume_with
from fastmc._model.vector cimport Vector, new_ints, push, release

from fastmc import _tuning as tuned
from fastmc._model.trail import Eliminated

cdef int MOST_OCCURRENCES = tuned.ELIMINATION_OCCURRENCES
cdef int ELIMINATION_TERNARIES = tuned.ELIMINATION_TERNARIES


def eliminate(Database db, int growth, int longest, long long budget, bint may_widen=True):
    """Eliminate while that adds at most `growth` clauses a variable, and none above `longest`."""
    cdef Eliminator eliminator = Eliminator(db, growth, longest, may_widen)
    cdef long long deadline = db.steps + budget, key
    cdef int variable
    cdef list queue = [0]
    for variable in range(db.num_vars + 1 if db.tried_with != (growth, longest, may_widen) else 0):
        db.touched[variable] = True
    db.tried_with = growth, longest, may_widen
    while queue and db.steps <= deadline and not db.unsatisfiable:
        queue = []
        for variable in range(1, db.num_vars + 1):
            if (db.touched[variable] and db.roles[variable] <= DEFINED
                    and not db.in_non_clause[variable]):
                key = min(<long long>db.counts[2 * variable] * db.counts[2 * variable + 1], 1 << 20)
                queue.append(key << 32 | variable)
        db.steps += db.num_vars >> 2
        for key in sorted(queue):
            if db.unsatisfiable or db.steps > deadline:
                break
            variable = key & 0xffffffffLL
            db.touched[variable] = False
            if db.roles[variable] <= DEFINED:
                eliminator.attempt(variable)
            db.tick()
    db.close_entry(Eliminated)


@cython.final
cdef class Eliminator:
    cdef Database db
    cdef int growth
    cdef int longest
    cdef Vector resolvents  # each is its size and then its literals
    cdef array.array stamps  # by variable, unless it may widen the formula
    cdef int stamp
    cdef int gate_size[2]  # by sign: how many clauses at the front of its list form a gate

    def __cinit__(self, Database db, int growth, int longest, bint may_widen):
        self.db, self.stamps = db, None if may_widen else new_ints(db.num_vars + 1)
        self.longest = longest
        self.growth = growth

    def __dealloc__(self):
        release(&self.resolvents)

    cdef bint attempt(self, int variable) except -1:
        """Needs a settled database, and leaves one. It changes no clause if it returns False."""
        cdef Database db = self.db
        assert db.roles[variable] <= DEFINED and not db.in_non_clause[variable]
        cdef int first_new = db.clauses.size, at = 0, i
        if (db.counts[2 * variable] and db.counts[2 * variable + 1]
                and db.counts[2 * variable] + db.counts[2 * variable + 1] > MOST_OCCURRENCES):
            return False
        if db.weighted[variable] or not self.resolve_all(variable):
            return False
        if self.stamps is not None and not self.is_a_contraction():
            return False
        db.define(variable, db.occurrences[2 * variable].data, db.counts[2 * variable])
        db.drop_variable(variable)
        while at < self.resolvents.size:
            db.add(self.resolvents.data + at + 1, self.resolvents.data[at])
            at += 1 + self.resolvents.data[at]
        db.settle()
        for i in range(first_new, db.clauses.size):
            if not db.unsatisfiable:
                subsume_with(db, db.clauses.data[i])
        return True

    cdef bint resolve_all(self, int variable) except -1:
        """Collect the resolvents, unless they are too many or too long.

        Given a gate for the variable, those between two other clauses follow from the rest.
        """
        cdef Database db = self.db
        cdef Vector* positive = db.live(2 * variable)
        cdef Vector* negative = db.live(2 * variable + 1)
        cdef int allowed = positive.size + negative.size + self.growth, size, i, j, k
        cdef int* literals
        cdef bint gated
        self.resolvents.size = 0
        if not positive.size or not negative.size:
            return True
        gated = (self.find_and(2 * variable) or self.find_and(2 * variable + 1)
                 or self.find_if_then_else(2 * variable))
        for i in range(positive.size):
            literals = literals_of(db, positive.data[i])
            for k in range(size_of(db, positive.data[i])):
                db.marks[literals[k]] = 1
            for j in range(self.gate_size[1] if gated and i >= self.gate_size[0]
                           else negative.size):
                size = self.resolve(positive.data[i], negative.data[j], variable)
                allowed -= size >= 0
                if allowed < 0 or size > self.longest:
                    allowed = -1
                    break
            for k in range(size_of(db, positive.data[i])):
                db.marks[literals[k]] = 0
            if allowed < 0:
                return False
        return True

    cdef bint is_a_contraction(self) noexcept:
        """Whether all the edges that the resolvents add to the formula's graph have a common end.

        Merging the variable into that end gives them all, and a minor's treewidth is no larger.
        """
        cdef const int* resolvent = self.resolvents.data
        cdef int one = -1, other = -1, first, second, i, j  # the ends that are common so far
        while resolvent < self.resolvents.data + self.resolvents.size:
            for i in range(1, resolvent[0]):
                first = resolvent[i] >> 1
                self.mark_neighbours(first)
                for j in range(i + 1, resolvent[0] + 1):
                    second = resolvent[j] >> 1
                    if self.stamps.data.as_ints[second] == self.stamp:
                        continue
                    one = first if one < 0 else one * (one in (first, second))
                    other = second if other < 0 else other * (other in (first, second))
                    if not (one or other):
                        return False
            resolvent += 1 + resolvent[0]
        return True

    cdef void mark_neighbours(self, int variable) noexcept:
        cdef Database db = self.db
        cdef Vector* listed
        cdef int literal, clause, other
        self.stamp += 1
        for literal in range(2 * variable, 2 * variable + 2):
            listed = db.live(literal)
            for clause in listed.data[:listed.size]:
                db.steps += 1 + (size_of(db, clause) >> 1)
                for other in literals_of(db, clause)[:size_of(db, clause)]:
                    self.stamps.data.as_ints[other >> 1] = self.stamp

    cdef int resolve(self, int marked, int other, int variable) except -2:
        """Append the resolvent and return its size, or -1 if it is a tautology."""
        cdef Database db = self.db
        cdef int start = self.resolvents.size, literal
        db.steps += size_of(db, marked) + size_of(db, other)
        push(&self.resolvents, 0)
        for literal in literals_of(db, other)[:size_of(db, other)]:
            if literal >> 1 == variable or db.marks[literal]:
                continue
            if db.marks[literal ^ 1]:
                self.resolvents.size = start
                return -1
            push(&self.resolvents, literal)
        for literal in literals_of(db, marked)[:size_of(db, marked)]:
            if literal >> 1 != variable:
                push(&self.resolvents, literal)
        self.resolvents.data[start] = self.resolvents.size - start - 1
        return self.resolvents.data[start]

    cdef void join_gate(self, int literal, int clause) noexcept:
        """Move a clause into the gate at the front of a literal's list."""
        cdef Vector* listed = &self.db.occurrences[literal]
        cdef int front = self.gate_size[literal & 1], i
        for i in range(front, listed.size):
            if listed.data[i] == clause:
                listed.data[i] = listed.data[front]
                listed.data[front] = clause
                self.gate_size[literal & 1] += 1
                return

    cdef bint find_and(self, int output) noexcept:
        """Look for (output, -a, -b, ...) with (-output, a), (-output, b), ..."""
        cdef Database db = self.db
        cdef Vector* shorts = &db.occurrences[output ^ 1]
        cdef Vector* longs = &db.occurrences[output]
        cdef int gate = -1, matched, i, j
        self.gate_size[:] = [0, 0]
        mark_partners(db, output ^ 1, 1)
        for i in range(longs.size):
            matched = 1
            for j in range(size_of(db, longs.data[i])):
                matched += db.marks[literals_of(db, longs.data[i])[j] ^ 1]
            if matched == size_of(db, longs.data[i]):
                gate = longs.data[i]
                break
        mark_partners(db, output ^ 1, 0)
        db.steps += shorts.size + longs.size
        if gate < 0:
            return False
        self.join_gate(output, gate)
        for j in range(size_of(db, gate)):
            for i in range(shorts.size):
                if partner(db, shorts.data[i], output ^ 1) == literals_of(db, gate)[j] ^ 1:
                    self.join_gate(output ^ 1, shorts.data[i])
                    break
        return True

    cdef bint find_if_then_else(self, int output) noexcept:
        """Look for (output, c, t), (output, -c, e), (-output, c, -t), (-output, -c, -e)."""
        cdef Database db = self.db
        cdef Vector* listed = &db.occurrences[output]
        cdef int first, second, third, fourth, condition, then, other, i, j, k
        self.gate_size[:] = [0, 0]
        for i in range(min(listed.size, ELIMINATION_TERNARIES)):
            first = listed.data[i]
            for k in range(3 if size_of(db, first) == 3 else 0):
                condition = literals_of(db, first)[k]
                if condition == output:
                    continue
                then = third_of(db, first, output, condition)
                third = find_ternary(db, output ^ 1, condition, then ^ 1)
                for j in range(i + 1, listed.size if third >= 0 else 0):
                    second = listed.data[j]
                    other = third_of(db, second, output, condition ^ 1)
                    fourth = find_ternary(db, output ^ 1, condition ^ 1, other ^ 1) if other else -1
                    if fourth >= 0:
                        self.join_gate(output, first)
                        self.join_gate(output, second)
                        self.join_gate(output ^ 1, third)
                        self.join_gate(output ^ 1, fourth)
                        return True
        return False
