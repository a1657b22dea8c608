"""Gates of one kind with equal inputs have equal outputs (Biere, Fazekas, Fleury, Froleyks, 2024).

Only such equivalences are added. They follow from the formula, so its models stay the same.
"""

cimport cython
from cpython cimport array
from libc.string cimport memcmp

from fastmc._model.vector cimport Vector, new_ints, push, release
from fastmc._simplify.database cimport Database, literals_of, size_of
from fastmc._simplify.short_clauses cimport find_ternary, mark_partners, third_of

from fastmc import _tuning as tuned

cdef int MOST_INPUTS = tuned.EQUAL_GATE_INPUTS
cdef int MOST_OCCURRENCES = tuned.EQUAL_GATE_OCCURRENCES

# A gate is its offset in `gates`, where these fields stand before its inputs.
cdef enum:
    OUTPUT = 0
    IS_CHOICE = 1  # "if the first then the second, else the third", and not their conjunction
    SIZE = 2
    HEADER = 3


def equate_gates(Database db, long long budget):
    """Returns how many equivalences it added."""
    cdef Gates gates = Gates(db)
    cdef long long deadline = db.steps + budget
    cdef int total = 0, variable
    for variable in range(1, db.num_vars + 1):
        if db.steps < deadline and db.counts[2 * variable] and db.counts[2 * variable + 1]:
            db.live(2 * variable)
            db.live(2 * variable + 1)
            gates.find_conjunctions(2 * variable)
            gates.find_conjunctions(2 * variable + 1)
            gates.find_choices(2 * variable)
            db.tick()
    deadline = db.steps + budget
    while db.steps < deadline and not db.unsatisfiable and (found := gates.compare()):
        total += found
    return total


@cython.final
cdef class Gates:
    cdef Database db
    cdef Vector gates
    cdef int number
    cdef array.array replacements  # by variable: a literal that equals it, or 0

    def __cinit__(self, Database db):
        self.db, self.replacements = db, new_ints(db.num_vars + 1)
        push(&self.gates, 0)

    def __dealloc__(self):
        release(&self.gates)

    cdef int open_gate(self, int output, bint is_choice, int size) except -1:
        self.number += 1
        push(&self.gates, output)
        push(&self.gates, is_choice)
        return push(&self.gates, size)

    cdef int find_conjunctions(self, int output) except -1:
        """(output, -a, -b, ...) with (-output, a), (-output, b), ..."""
        cdef Database db = self.db
        cdef Vector* listed = &db.occurrences[output]
        cdef int clause, size, literal
        mark_partners(db, output ^ 1, 1)
        db.steps += listed.size + db.counts[output ^ 1]
        for clause in listed.data[:listed.size]:
            size = size_of(db, clause)
            if not 2 < size <= min(MOST_INPUTS, db.counts[output ^ 1]) + 1:
                continue
            for literal in literals_of(db, clause)[:size]:
                if literal != output and not db.marks[literal ^ 1]:
                    break
            else:
                self.open_gate(output, False, size - 1)
                for literal in literals_of(db, clause)[:size]:
                    if literal != output:
                        push(&self.gates, literal ^ 1)
        mark_partners(db, output ^ 1, 0)
        return 0

    cdef int find_choices(self, int output) except -1:
        """(output, -c, -t) and (-output, -c, t) say that the output is t where c holds."""
        cdef Database db = self.db
        cdef Vector* listed = &db.occurrences[output]
        cdef Vector* halves = &db.buffer  # pairs of c and t
        cdef int clause, literal, other, i, j
        halves.size = 0
        if listed.size + db.counts[output ^ 1] > MOST_OCCURRENCES:
            return 0
        for clause in listed.data[:listed.size]:
            for literal in literals_of(db, clause)[:3 * (size_of(db, clause) == 3)]:
                if literal != output:
                    other = third_of(db, clause, output, literal)
                    if find_ternary(db, output ^ 1, literal, other ^ 1) >= 0:
                        push(halves, literal ^ 1)
                        push(halves, other ^ 1)
        for i in range(0, halves.size, 2):
            for j in range(i + 2, halves.size, 2):
                if halves.data[i] == halves.data[j] ^ 1:
                    self.open_gate(output, True, 3)
                    push(&self.gates, halves.data[i])
                    push(&self.gates, halves.data[i + 1])
                    push(&self.gates, halves.data[j + 1])
        return 0

    cdef inline int leader(self, int literal) noexcept:
        cdef int* replacements = self.replacements.data.as_ints
        while replacements[literal >> 1]:
            literal = replacements[literal >> 1] ^ (literal & 1)
            self.db.steps += 1
        return literal

    cdef unsigned int normalise(self, int* gate) noexcept:
        """Give equal gates the same fields after the output, and return a hash of those."""
        cdef int* inputs = gate + HEADER
        cdef unsigned int mixed = 0
        cdef int literal, i, j
        for i in range(gate[SIZE]):
            literal, j = self.leader(inputs[i]), i
            while j and inputs[j - 1] > literal and not gate[IS_CHOICE]:
                inputs[j], j = inputs[j - 1], j - 1
            inputs[j] = literal
        if gate[IS_CHOICE] and inputs[0] & 1:
            inputs[0], inputs[1], inputs[2] = inputs[0] ^ 1, inputs[2], inputs[1]
        if gate[IS_CHOICE] and inputs[1] & 1:
            gate[OUTPUT], inputs[1], inputs[2] = gate[OUTPUT] ^ 1, inputs[1] ^ 1, inputs[2] ^ 1
        for literal in inputs[:gate[SIZE]]:
            mixed = (mixed ^ mixed >> 15 ^ literal) * 2654435761U
        return mixed ^ mixed >> 15

    cdef int compare(self) except -1:
        """One pass over the gates. Returns how many equivalences it added."""
        cdef array.array table = new_ints(2LL * self.number + 1)
        cdef int* slots = table.data.as_ints
        cdef int* gates = self.gates.data
        cdef int gate = 1, found = 0
        cdef size_t size = len(table), slot
        while gate < self.gates.size:
            slot = self.normalise(gates + gate) % size
            while slots[slot] and not are_alike(gates + slots[slot], gates + gate):
                slot = (slot + 1) % size
            if slots[slot]:
                found += self.equate(gates[slots[slot] + OUTPUT], gates[gate + OUTPUT])
            slots[slot] = slots[slot] or gate
            self.db.steps += 4 + gates[gate + SIZE]
            self.db.tick()
            gate += HEADER + gates[gate + SIZE]
        self.db.settle()
        return found

    cdef bint equate(self, int one, int other) except -1:
        cdef int pair[2]
        one, other = self.leader(one), self.leader(other)
        one, other = min(one, other), max(one, other)
        self.db.unsatisfiable |= one == other ^ 1
        if one >> 1 == other >> 1:
            return False
        self.replacements.data.as_ints[other >> 1] = one ^ (other & 1)
        pair[:] = [one, other ^ 1]
        self.db.add(pair, 2)
        pair[:] = [one ^ 1, other]
        self.db.add(pair, 2)
        return True


cdef inline bint are_alike(const int* one, const int* other) noexcept:
    cdef size_t length = (HEADER - IS_CHOICE + one[SIZE]) * sizeof(int)
    return one[SIZE] == other[SIZE] and not memcmp(one + IS_CHOICE, other + IS_CHOICE, length)
