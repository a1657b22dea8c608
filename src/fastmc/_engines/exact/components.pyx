"""Components, and exact counts of those that are cheap (Bayardo and Pehoushek; sharpSAT).

Parts of a formula that share no variable are counted apart and multiplied. A part is counted by
branching on a support or defined variable, which splits its counted assignments in two, and then
on the components that are left, with a cache. A part with no support variable counts 1 if it has
a model and 0 if not. The cache is keyed by the whole residual formula, so it cannot collide.
"""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdlib cimport free

from fastmc._simplify.database cimport GONE, HIDDEN, SUPPORT, Database, literals_of, size_of
from fastmc._engines.exact.ordering cimport rank_variables
from fastmc._model.vector cimport Vector, push, release, reserve, zeroed

cdef enum:
    MAX_DEPTH = 1500
    CACHE_BYTES = 24 << 20
    ENTRY_OVERHEAD = 110
    RANK_WEIGHT = 100
    # A component of larger tree width is counted soon or never, so it gets fewer steps.
    NARROW = 56
    WIDE_STEPS = 5000000


class _OutOfBudget(Exception):
    pass


def count_components(Database db, long long budget):
    """Count each component that takes few steps, smallest first, and move it into the factor."""
    if not db.unsatisfiable:
        ExactCounter(db).count_cheap_components(budget)


cdef struct Part:
    # Two runs of `stack`, both in rising order.
    int variables
    int num_variables
    int clauses  # those of three or more literals; binary ones follow from the variables
    int num_clauses


@cython.final
cdef class ExactCounter:
    cdef Database db
    cdef Vector stack
    cdef Vector found  # the variables of the component being explored
    cdef Vector key
    cdef long long* variable_labels
    cdef long long* clause_labels  # by clause >> 2; negated once the clause is satisfied
    cdef long long label
    cdef unsigned char* shortened  # by clause >> 2
    cdef int* occurrences
    cdef float* ranks
    cdef float* activity
    cdef int conflicts
    cdef dict cache
    cdef dict older_cache
    cdef long long cache_bytes
    cdef long long deadline
    cdef Part whole

    def __cinit__(self, Database db):
        self.db = db
        self.variable_labels = <long long*>zeroed(db.num_vars + 1, sizeof(long long))
        self.clause_labels = <long long*>zeroed(db.arena.size // 4, sizeof(long long))
        self.shortened = <unsigned char*>zeroed(db.arena.size // 4, 1)
        self.occurrences = <int*>zeroed(db.num_vars + 1, sizeof(int))
        self.ranks = <float*>zeroed(db.num_vars + 1, sizeof(float))
        self.activity = <float*>zeroed(db.num_vars + 1, sizeof(float))
        self.cache = {}
        self.older_cache = {}

    def __dealloc__(self):
        release(&self.stack)
        release(&self.found)
        release(&self.key)
        free(self.variable_labels)
        free(self.clause_labels)
        free(self.shortened)
        free(self.occurrences)
        free(self.ranks)
        free(self.activity)

    def count_cheap_components(self, long long budget):
        cdef Database db = self.db
        cdef Part everything = Part(0, 0, 0, 0)
        cdef int parts, first, top, trail_size = db.trail.size, unconstrained = 0, width, i, j
        cdef long long end = db.steps + budget, left
        for i in range(1, db.num_vars + 1):
            if db.roles[i] != GONE:
                push(&self.stack, i)
                db.live(2 * i)
                db.live(2 * i + 1)
        everything.num_variables = everything.clauses = self.stack.size
        for i in range(db.clauses.size):
            if size_of(db, db.clauses.data[i]) > 2:
                push(&self.stack, db.clauses.data[i])
        everything.num_clauses = self.stack.size - everything.clauses
        first = self.stack.size
        parts = self.split(everything, &unconstrained)
        top = self.stack.size
        sizes = [(self.part_at(first, i).num_variables, i) for i in range(parts)]
        counts = [1]
        for _, i in sorted(sizes):
            self.whole = self.part_at(first, i)
            # Even with the budget spent, each component gets effort in step with its size.
            self.deadline = max(end, db.steps + min(200 * self.whole.num_variables, 20000))
            left = self.deadline - db.steps
            width = rank_variables(db, self.stack.data + self.whole.variables,
                                   self.whole.num_variables, self.ranks, left // 2)
            if width > NARROW and left > WIDE_STEPS:
                self.deadline = db.steps + max(left // 16, WIDE_STEPS)
            try:
                counts.append(self.count(self.whole, 0))
            except _OutOfBudget:
                db.undo(trail_size)
                self.stack.size = top
                continue
            for j in range(self.whole.num_variables):
                db.drop_variable(self.stack.data[self.whole.variables + j])
        while len(counts) > 1:  # Pairwise, since a running product takes quadratic time.
            counts = [a * b for a, b in zip(counts[::2], [*counts[1::2], 1])]
        db.factor *= counts[0]

    cdef inline Part part_at(self, int first, int index) noexcept:
        return (<Part*>(self.stack.data + first))[index]

    cdef object count(self, Part part, int depth):
        cdef Database db = self.db
        cdef int trail_size = db.trail.size, variable, literal
        cdef bint has_support = False
        cdef bytes key = self.key_of(part)
        total = self.cache.get(key)
        if total is not None:
            return total
        total = self.older_cache.get(key)
        if total is None:
            if db.steps > self.deadline or depth > MAX_DEPTH:
                raise _OutOfBudget
            db.tick()
            variable = self.choose(part, &has_support)
            literal = 2 * variable + (db.counts[2 * variable] < db.counts[2 * variable + 1])
            total = 0
            for _ in range(2):
                if db.imply(literal):
                    total += self.count_rest(part, depth)
                else:
                    self.bump(db.conflict)
                db.undo(trail_size)
                if total and not has_support:
                    break
                literal ^= 1
        self.cache[key] = total
        self.cache_bytes += len(key) + ENTRY_OVERHEAD
        if self.cache_bytes > CACHE_BYTES:
            self.older_cache, self.cache, self.cache_bytes = self.cache, {}, 0
        return total

    cdef object count_rest(self, Part part, int depth):
        """The count of what the current assignment leaves of `part`."""
        cdef int first = self.stack.size, unconstrained = 0, i
        cdef int parts = self.split(part, &unconstrained)
        product = (<object>1) << unconstrained
        for i in range(parts):
            product *= self.count(self.part_at(first, i), depth + 1)
            if not product:
                break
        self.stack.size = first
        return product

    cdef int choose(self, Part part, bint* has_support) noexcept:
        """The variable to branch on. A hidden one only if no support variable is left."""
        cdef unsigned char* roles = self.db.roles
        cdef int best = 0, best_counted = 0, variable, i
        cdef float score, top = -1, top_counted = -1
        for i in range(part.num_variables):
            variable = self.stack.data[part.variables + i]
            score = (self.occurrences[variable] + self.activity[variable]
                     + RANK_WEIGHT * self.ranks[variable])
            has_support[0] |= roles[variable] == SUPPORT
            if score > top:
                best, top = variable, score
            if score > top_counted and roles[variable] != HIDDEN:
                best_counted, top_counted = variable, score
        return best_counted if has_support[0] else best

    cdef void bump(self, int clause) noexcept:
        cdef int i
        for i in range(size_of(self.db, clause)):
            self.activity[literals_of(self.db, clause)[i] >> 1] += 1
        self.conflicts += 1
        if self.conflicts & 127 == 0:
            for i in range(self.whole.num_variables):
                self.activity[self.stack.data[self.whole.variables + i]] *= 0.5

    cdef int split(self, Part parent, int* unconstrained) except -1:
        """Push the components that are left of `parent`: first their Parts, then their runs."""
        cdef Database db = self.db
        cdef long long base = self.label + 1, label
        cdef int first = self.stack.size, parts, at, item, i
        cdef Part* part
        for i in range(parent.num_variables):
            item = self.stack.data[parent.variables + i]
            if db.values[2 * item] or self.variable_labels[item] >= base:
                continue
            self.label += 1
            at = self.explore(item, base)
            if self.found.size == 1:
                unconstrained[0] += db.roles[item] == SUPPORT
                self.variable_labels[item] = 0
                self.label -= 1
            else:
                reserve(&self.stack, self.stack.size + 4LL)
                (<Part*>(self.stack.data + self.stack.size))[0] = Part(0, self.found.size, 0, at)
                self.stack.size += 4
        parts = self.label + 1 - base
        self.label += 1  # No later split shares `base`, even if this one found no component.
        reserve(&self.stack, <long long>self.stack.size + parent.num_variables + parent.num_clauses)
        for i in range(parts):
            part = <Part*>(self.stack.data + first) + i
            part.variables = self.stack.size
            part.clauses = part.variables + part.num_variables
            self.stack.size = part.clauses + part.num_clauses
            part.num_variables = part.num_clauses = 0
        for i in range(parent.num_variables):
            item = self.stack.data[parent.variables + i]
            label = self.variable_labels[item]
            if label >= base:
                part = <Part*>(self.stack.data + first) + (label - base)
                self.stack.data[part.variables + part.num_variables] = item
                part.num_variables += 1
        for i in range(parent.num_clauses):
            item = self.stack.data[parent.clauses + i]
            label = self.clause_labels[item >> 2]
            if label >= base:
                part = <Part*>(self.stack.data + first) + (label - base)
                self.stack.data[part.clauses + part.num_clauses] = item
                part.num_clauses += 1
        db.steps += 20 + ((parent.num_variables + parent.num_clauses) >> 1)
        return parts

    cdef int explore(self, int start, long long base) except -1:
        """Label the component of an open variable. Returns the number of its long clauses."""
        cdef Database db = self.db
        cdef signed char* values = db.values
        cdef long long* labels = self.variable_labels
        cdef int head = 0, clauses = 0, variable, literal, clause, size, other, i, j
        cdef bint shortened
        cdef Vector* listed
        cdef int* literals
        self.found.size = 0
        self.reach(start)
        while head < self.found.size:
            variable = self.found.data[head]
            head += 1
            for literal in range(2 * variable, 2 * variable + 2):
                listed = &db.occurrences[literal]
                db.steps += listed.size
                for i in range(listed.size):
                    clause = listed.data[i]
                    size = size_of(db, clause)
                    literals = literals_of(db, clause)
                    if size == 2:
                        other = literals[0] ^ literals[1] ^ literal
                        if not values[other]:
                            self.occurrences[variable] += 1
                            if labels[other >> 1] < base:
                                self.reach(other >> 1)
                        continue
                    if self.clause_labels[clause >> 2] >= base or (
                        self.clause_labels[clause >> 2] == -base
                    ):
                        continue
                    shortened = False
                    for j in range(size):
                        if values[literals[j]] > 0:
                            self.clause_labels[clause >> 2] = -base
                            break
                        shortened |= values[literals[j]] < 0
                    else:
                        self.clause_labels[clause >> 2] = self.label
                        self.shortened[clause >> 2] = shortened
                        clauses += 1
                        db.steps += size >> 1
                        for j in range(size):
                            if not values[literals[j]]:
                                other = literals[j] >> 1
                                if labels[other] < base:
                                    self.reach(other)
                                self.occurrences[other] += 1
        return clauses

    cdef inline int reach(self, int variable) except -1:
        self.variable_labels[variable] = self.label
        self.occurrences[variable] = 0
        return push(&self.found, variable)

    cdef bytes key_of(self, Part part):
        """The variables and the shortened clauses. The whole clauses follow from the variables."""
        cdef unsigned char* start
        cdef unsigned char* at
        cdef int previous = 0, item, i
        reserve(&self.key, 2LL * (part.num_variables + part.num_clauses) + 1)
        at = start = <unsigned char*>self.key.data
        for i in range(part.num_variables):
            item = self.stack.data[part.variables + i]
            at = write_gap(at, item - previous)
            previous = item
        at = write_gap(at, 0)
        previous = 0
        for i in range(part.num_clauses):
            item = self.stack.data[part.clauses + i] >> 2
            if self.shortened[item]:
                at = write_gap(at, item - previous)
                previous = item
        return PyBytes_FromStringAndSize(<char*>start, at - start)


cdef inline unsigned char* write_gap(unsigned char* at, unsigned int gap) noexcept:
    while gap >= 128:
        at[0] = gap & 127 | 128
        at += 1
        gap >>= 7
    at[0] = gap
    return at + 1
