"""A small independent support from gates, after Lagniez, Lonca and Marquis (B+E) and Arjun.

A variable is *fixed by* some others if its clauses over those others, with the variable itself
struck out, have no model: then no assignment to the others leaves it both values. This one test
finds AND, OR, XOR and ITE gates, one-hot groups and lookup tables.
"""

cimport cython
from libc.stdlib cimport free

from fastmc._simplify.database cimport (
    DEFINED, GONE, HIDDEN, SUPPORT, Database, is_counted, literals_of, size_of,
)
from fastmc._model.vector cimport Vector, pop, push, release, release_all, zeroed

from fastmc import _tuning as tuned
from fastmc._model.trail import Eliminated

cdef int GATE_CLAUSES = tuned.GATE_CLAUSES
cdef int GATE_PAIRS_TO_PEEL = tuned.GATE_PAIRS_TO_PEEL
cdef int GATE_BRANCHES = tuned.GATE_BRANCHES


@cython.final
cdef class Closure:
    """The variables that a growing set of known ones fixes, through gates and XORs."""

    cdef Database db
    cdef unsigned char* known
    cdef unsigned char* queued
    cdef int* unknowns  # by clause
    cdef Vector* xors_of  # by variable
    cdef int xor_slots
    cdef int* xor_unknowns
    cdef Vector queue
    cdef Vector gate  # a stack of clause lists for `refute`
    cdef Vector assumed
    cdef int branches
    cdef long long deadline
    cdef dict inputs  # if set, it collects what fixed each variable

    def __cinit__(self, Database db):
        cdef int index, variable
        self.db = db
        self.known = <unsigned char*>zeroed(db.num_vars + 1, 1)
        self.queued = <unsigned char*>zeroed(db.num_vars + 1, 1)
        self.unknowns = <int*>zeroed(db.arena.size // 4, sizeof(int))
        self.xor_unknowns = <int*>zeroed(len(db.xors), sizeof(int))
        self.xor_slots = db.num_vars + 1 if db.xors else 0
        self.xors_of = <Vector*>zeroed(self.xor_slots, sizeof(Vector))
        for index, (variables, _) in enumerate(db.xors):
            for variable in variables:
                push(&self.xors_of[variable], index)

    def __dealloc__(self):
        free(self.known)
        free(self.queued)
        free(self.unknowns)
        free(self.xor_unknowns)
        release(&self.queue)
        release(&self.gate)
        release(&self.assumed)
        release_all(self.xors_of, self.xor_slots)

    cdef int reset(self, bint counted_are_known) except -1:
        """Start from nothing known, or from the support and the defined variables."""
        cdef Database db = self.db
        cdef int variable, clause, i, j
        for variable in range(db.num_vars + 1):
            self.known[variable] = counted_are_known and is_counted(db, variable)
        for clause in db.clauses.data[:db.clauses.size]:
            self.unknowns[clause >> 2] = 0  # Clauses are at least four words apart.
            for j in range(size_of(db, clause)):
                self.unknowns[clause >> 2] += not self.known[literals_of(db, clause)[j] >> 1]
        for i, (variables, _) in enumerate(db.xors):
            self.xor_unknowns[i] = 0
            for variable in variables:
                self.xor_unknowns[i] += not self.known[variable]
        self.deadline = db.steps + 2000000 + 100LL * db.arena.size
        return 0

    cdef int enqueue(self, int variable) except -1:
        if not self.known[variable] and not self.queued[variable]:
            self.queued[variable] = True
            push(&self.queue, variable)
        return 0

    cdef int learn(self, int variable) except -1:
        cdef Database db = self.db
        cdef Vector* listed
        cdef int literal, clause, other, i, j
        assert not self.known[variable]
        self.known[variable] = True
        for literal in range(2 * variable, 2 * variable + 2):
            listed = db.live(literal)
            db.steps += listed.size
            for clause in listed.data[:listed.size]:
                self.unknowns[clause >> 2] -= 1
                if self.unknowns[clause >> 2] == 1:
                    for j in range(size_of(db, clause)):
                        self.enqueue(literals_of(db, clause)[j] >> 1)
        if self.xor_slots:
            listed = &self.xors_of[variable]
            for i in range(listed.size):
                self.xor_unknowns[listed.data[i]] -= 1
                if self.xor_unknowns[listed.data[i]] == 1:
                    for other in db.xors[listed.data[i]][0]:
                        self.enqueue(other)
        return 0

    cdef int spread(self) except -1:
        cdef int head = 0, variable
        while head < self.queue.size:
            variable = self.queue.data[head]
            head += 1
            self.queued[variable] = False
            if not self.known[variable] and self.is_fixed(variable):
                if self.inputs is not None:
                    self.inputs[variable] = self.gate_inputs(variable)
                self.learn(variable)
            self.db.tick()
        self.queue.size = 0
        return 0

    cdef set gate_inputs(self, int variable):
        """The other variables of the clauses that `is_fixed` has just used."""
        cdef set inputs = set()
        cdef int clause, literal
        for clause in self.gate.data[:self.gate.size]:
            for literal in literals_of(self.db, clause)[:size_of(self.db, clause)]:
                inputs.add(literal >> 1)
        inputs.remove(variable)
        return inputs

    cdef bint is_fixed(self, int variable) except -1:
        """Whether the known variables other than `variable` fix it."""
        cdef Database db = self.db
        cdef int unknowns = not self.known[variable], literal, before, i
        cdef Vector* listed
        if self.xor_slots:
            for i in range(self.xors_of[variable].size):
                if self.xor_unknowns[self.xors_of[variable].data[i]] == unknowns:
                    return True
        if db.steps > self.deadline:
            return False
        self.gate.size = 0
        for literal in range(2 * variable, 2 * variable + 2):
            listed = db.live(literal)
            db.steps += listed.size >> 2
            before = self.gate.size
            for i in range(listed.size):
                if self.unknowns[listed.data[i] >> 2] == unknowns:
                    push(&self.gate, listed.data[i])
                    if self.gate.size - before == GATE_CLAUSES:
                        break
            if self.gate.size == before:
                return False
        assert not self.assumed.size
        self.branches = 0
        db.marks[2 * variable] = db.marks[2 * variable + 1] = -1
        try:
            return self.refute(0)
        finally:
            db.marks[2 * variable] = db.marks[2 * variable + 1] = 0

    cdef inline int assume(self, int literal) except -1:
        self.db.marks[literal] = 1
        self.db.marks[literal ^ 1] = -1
        return push(&self.assumed, literal)

    cdef inline void retract(self, int size) noexcept:
        cdef int literal
        while self.assumed.size > size:
            literal = pop(&self.assumed)
            self.db.marks[literal] = self.db.marks[literal ^ 1] = 0

    cdef bint refute(self, int start) except -1:
        """DPLL on the clauses gate[start:], with values in `marks`. False if unsure."""
        cdef Database db = self.db
        cdef signed char* marks = db.marks
        cdef int end = self.gate.size, entry = self.assumed.size
        cdef int branch = 0, shortest = 0, clause, literal, unset, chosen = 0, i
        cdef bint refuted = False, changed = True
        while changed and not refuted:
            changed = False
            branch = 0
            self.gate.size = end
            db.steps += end - start
            for i in range(start, end):
                clause = self.gate.data[i]
                unset = 0
                for literal in literals_of(db, clause)[:size_of(db, clause)]:
                    if marks[literal] > 0:
                        break
                    if marks[literal] == 0:
                        unset += 1
                        chosen = literal
                else:
                    if unset == 0:
                        refuted = True
                        break
                    if unset == 1:
                        self.assume(chosen)
                        changed = True
                    else:
                        push(&self.gate, clause)
                        if branch == 0 or unset < shortest:
                            branch, shortest = chosen, unset
        if not refuted and branch and self.branches < GATE_BRANCHES:
            self.branches += 1
            i = self.assumed.size
            self.assume(branch)
            if self.refute(end):
                self.retract(i)
                self.assume(branch ^ 1)
                refuted = self.refute(end)
        self.retract(entry)
        self.gate.size = end
        return refuted

    cdef list support_from(self, list order):
        """Walk `order`, keeping each variable that those kept before it do not fix."""
        cdef list support = []
        cdef int variable
        self.reset(False)
        for variable in order:
            if not self.known[variable]:
                support.append(variable)
                self.learn(variable)
                self.spread()
        return support


def gate_definitions(Database db):
    """For each variable that the support fixes through gates, its gate's inputs. No XORs."""
    cdef Closure closure = Closure(db)
    cdef int variable
    closure.inputs = {}
    closure.reset(False)
    for variable in range(1, db.num_vars + 1):
        if db.roles[variable] == SUPPORT:
            closure.learn(variable)
    closure.spread()
    return closure.inputs


def circuit_order(Database db):
    """Some inputs, and all the other variables, each after those that fix it. No XORs."""
    cdef Closure closure = Closure(db)
    cdef int variable
    for variable in range(1, db.num_vars + 1):
        db.roles[variable] = DEFINED
    closure.reset(True)
    variables = list(range(1, db.num_vars + 1))
    unfixed = [variable for variable in variables if not closure.is_fixed(variable)]
    inputs = closure.support_from(unfixed + variables)
    for variable in inputs:
        db.roles[variable] = SUPPORT
    return list(inputs), list(gate_definitions(db))


def choose_support(Database db):
    """Pick a small support, and remove the definitions that nothing depends on.

    With XORs, no variable of `db` may have been replaced: they are read as they were loaded.
    """
    cdef Closure closure = Closure(db)
    cdef int variable
    cdef list support = [], defined = [], inputs = []
    if db.unsatisfiable:
        return
    # Counting a hidden variable that the counted ones fix does not change the count.
    closure.reset(True)
    for variable in range(1, db.num_vars + 1):
        if db.roles[variable] == HIDDEN:
            closure.enqueue(variable)
    closure.spread()
    for variable in range(1, db.num_vars + 1):
        if closure.known[variable] and db.roles[variable] == HIDDEN:
            db.roles[variable] = DEFINED
    # From here on the two counted roles are one set, and the support is chosen from it anew.
    peel(db, closure)
    for variable in range(1, db.num_vars + 1):
        if is_counted(db, variable):
            (support if db.roles[variable] == SUPPORT else defined).append(variable)
            if not closure.is_fixed(variable):
                inputs.append(variable)
    occurrences = {
        variable: -db.counts[2 * variable] - db.counts[2 * variable + 1] for variable in support
    }
    best = None
    for order in (support, support[::-1], sorted(support, key=occurrences.__getitem__)):
        chosen = closure.support_from(inputs + order + defined)
        if best is None or len(chosen) < len(best):
            best = chosen
        if len(best) == len(inputs):
            break
    for variable in support:
        db.roles[variable] = DEFINED
    for variable in best:
        db.roles[variable] = SUPPORT


cdef int peel(Database db, Closure closure) except -1:
    """Remove variables whose clauses only define them, from the outputs of a circuit inwards.

    If all resolvents on a variable are tautologies, each model of the other clauses extends to
    it. It is hidden, or the counted variables fix it, so that is one way as far as counts go.
    """
    cdef Vector* listed
    cdef int variable, literal, clause, other
    cdef list stack = list(range(1, db.num_vars + 1))
    cdef bytearray waiting = bytearray(b"\1") * (db.num_vars + 1)
    closure.reset(True)
    while stack:
        variable = stack.pop()
        waiting[variable] = False
        db.tick()
        if db.roles[variable] == GONE or db.in_non_clause[variable] or db.weighted[variable]:
            continue
        if not all_tautologies(db, variable):
            continue
        if db.roles[variable] != HIDDEN and not closure.is_fixed(variable):
            continue
        for literal in range(2 * variable, 2 * variable + 2):
            listed = db.live(literal)
            for clause in listed.data[:listed.size]:
                for other in literals_of(db, clause)[:size_of(db, clause)]:
                    if not waiting[other >> 1]:
                        waiting[other >> 1] = True
                        stack.append(other >> 1)
        db.define(variable, db.occurrences[2 * variable].data, db.counts[2 * variable])
        db.drop_variable(variable)
    db.close_entry(Eliminated)
    closure.reset(True)
    return 0


cdef bint all_tautologies(Database db, int variable) noexcept:
    cdef Vector* positive
    cdef Vector* negative
    cdef int* first
    cdef bint clash = True
    cdef int i, j, k
    if <long long>db.counts[2 * variable] * db.counts[2 * variable + 1] > GATE_PAIRS_TO_PEEL:
        return False
    positive, negative = db.live(2 * variable), db.live(2 * variable + 1)
    for i in range(positive.size if negative.size else 0):
        first = literals_of(db, positive.data[i])
        for k in range(size_of(db, positive.data[i])):
            db.marks[first[k]] = first[k] != 2 * variable
        for j in range(negative.size):
            db.steps += 1
            clash = False
            for k in range(size_of(db, negative.data[j])):
                clash |= db.marks[literals_of(db, negative.data[j])[k] ^ 1]
            if not clash:
                break
        for k in range(size_of(db, positive.data[i])):
            db.marks[first[k]] = 0
        if not clash:
            return False
    return True
