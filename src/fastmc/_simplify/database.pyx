"""The clause store that the compiled steps share, with unit propagation.

`steps` counts work done. Budgets are in steps and never in seconds, so that the simplified
formula is the same on every machine.
"""

cimport cython
from cpython cimport array
from libc.stdlib cimport free

from fastmc._model.vector cimport (
    Vector, lend_room, new_ints, push, release, release_all, reserve, to_array, zeroed,
)

from fastmc._model.loops import watched
from fastmc._model.problem import NO_MODELS, OPEN_WEIGHT, Problem
from fastmc._model.trail import Fixed, Freed


cdef inline int signature(const int* literals, int size) noexcept:
    cdef unsigned int bits = 0
    cdef int literal
    for literal in literals[:size]:
        bits |= 1U << ((literal >> 1) & 31)
    return <int>bits


cdef inline int named(Database db, int literal) noexcept:
    cdef int origin = db.origin.data.as_ints[literal >> 1]
    return -origin if literal & 1 else origin


@cython.final
cdef class Database:
    def __cinit__(self, problem, checkpoint):
        cdef array.array flat = problem.clauses
        cdef bytes roles = problem.roles
        cdef int slots = len(roles), variable, literal
        self.factor = problem.factor
        self.origin = problem.origin
        self.entries = None if problem.trail is None else list(problem.trail)
        self.next_origin = problem.next_origin
        self.weights = problem.weights
        self.xors, self.linear = problem.xors, problem.linear
        self.checkpoint = checkpoint
        self.num_vars = slots - 1
        self.occurrences = <Vector*>zeroed(2 * slots, sizeof(Vector))
        self.counts = <int*>zeroed(2 * slots, sizeof(int))
        self.values = <signed char*>zeroed(2 * slots, 1)
        self.marks = <signed char*>zeroed(2 * slots, 1)
        self.roles = <unsigned char*>zeroed(slots, 1)
        self.in_non_clause = <unsigned char*>zeroed(slots, 1)
        self.weighted = <unsigned char*>zeroed(slots, 1)
        self.touched = <unsigned char*>zeroed(slots, 1)
        self.replacement = <int*>zeroed(slots, sizeof(int))
        reserve(&self.trail, slots)
        for variable in range(slots):
            self.roles[variable] = roles[variable]
        self.roles[0] = GONE
        for variable in self.weights:
            self.weighted[variable] = True
        for variables, _ in self.xors:
            for variable in variables:
                self.in_non_clause[variable] = True
        for constraint in self.linear:
            for variable in constraint.variables:
                self.in_non_clause[variable] = True
        self.make_room(flat)
        for literal in flat.data.as_ints[:len(flat)]:
            if literal:
                push(&self.buffer, 2 * literal if literal > 0 else 1 - 2 * literal)
            else:
                self.add(self.buffer.data, self.buffer.size)
                self.buffer.size = 0
                self.tick()
        self.settle()

    def __dealloc__(self):
        release_all(self.occurrences, 2 * self.num_vars + 2)
        release(&self.arena)
        release(&self.clauses)
        release(&self.trail)
        release(&self.buffer)
        release(&self.definitions)
        free(self.occurrences_room)
        free(self.counts)
        free(self.values)
        free(self.marks)
        free(self.roles)
        free(self.in_non_clause)
        free(self.weighted)
        free(self.touched)
        free(self.replacement)

    cdef int make_room(self, array.array flat) except -1:
        cdef int literal
        for literal in flat.data.as_ints[:len(flat)]:
            self.occurrences[2 * abs(literal) + (literal < 0)].size += 1
        cdef int clauses = self.occurrences[0].size
        self.occurrences[0].size = 0
        self.occurrences_room = lend_room(self.occurrences, 2 * self.num_vars + 2)
        reserve(&self.clauses, clauses)
        return reserve(&self.arena, len(flat) + clauses + 2LL)

    cdef int add(self, const int* literals, int size) except -2:
        """Add a clause that lies outside the arena. Returns -1 if none needed storing."""
        cdef int clause = self.arena.size, kept = 0, i, literal
        cdef bint satisfied = False
        cdef int* stored
        reserve(&self.arena, clause + 2LL + size)
        stored = literals_of(self, clause)
        for literal in literals[:size]:
            assert 2 <= literal < 2 * self.num_vars + 2
            if self.values[literal] > 0 or self.marks[literal ^ 1]:
                satisfied = True
            elif self.values[literal] == 0 and not self.marks[literal]:
                self.marks[literal] = 1
                stored[kept] = literal
                kept += 1
        for i in range(kept):
            self.marks[stored[i]] = 0
        self.steps += size
        if satisfied:
            return -1
        if kept == 0:
            self.unsatisfiable = True
            return -1
        if kept == 1:
            self.assign(stored[0])
            return -1
        self.arena.data[clause] = kept
        self.arena.data[clause + 1] = signature(stored, kept)
        self.arena.size += 2 + kept
        push(&self.clauses, clause)
        for i in range(kept):
            push(&self.occurrences[stored[i]], clause)
            self.counts[stored[i]] += 1
            self.touched[stored[i] >> 1] = True
        return clause

    cdef void remove(self, int clause) noexcept:
        cdef int literal
        for literal in literals_of(self, clause)[:size_of(self, clause)]:
            assert self.counts[literal] > 0
            self.counts[literal] -= 1
            self.touched[literal >> 1] = True
        self.arena.data[clause] = 0

    cdef int strengthen(self, int clause, int literal) except -1:
        """Take `literal` out of a clause. This reorders that literal's occurrence list."""
        cdef int* literals = literals_of(self, clause)
        cdef Vector* listed = &self.occurrences[literal]
        cdef int size = size_of(self, clause) - 1, i
        for i in range(size + 1):
            self.touched[literals[i] >> 1] = True
            if literals[i] == literal:
                literals[i] = literals[size]
        for i in range(listed.size - 1, -1, -1):
            self.steps += 1
            if listed.data[i] == clause:
                listed.size -= 1
                listed.data[i] = listed.data[listed.size]
                break
        self.counts[literal] -= 1
        self.arena.data[clause] = size
        self.arena.data[clause + 1] = signature(literals, size)
        if size == 1:
            self.assign(literals[0])
            self.remove(clause)
        return 0

    cdef Vector* live(self, int literal) noexcept:
        """The clauses that hold `literal`."""
        cdef Vector* listed = &self.occurrences[literal]
        cdef int kept = 0, i
        if listed.size != self.counts[literal]:
            for i in range(listed.size):
                if size_of(self, listed.data[i]):
                    listed.data[kept] = listed.data[i]
                    kept += 1
            self.steps += listed.size
            listed.size = kept
        assert listed.size == self.counts[literal]
        return listed

    cdef void assign(self, int literal) noexcept:
        if self.values[literal] < 0:
            self.unsatisfiable = True
        elif self.values[literal] == 0:
            self.values[literal] = 1
            self.values[literal ^ 1] = -1
            self.trail.data[self.trail.size] = literal
            self.trail.size += 1

    cdef int settle(self) except -1:
        """Apply the assigned literals for good. Their variables go."""
        cdef int literal
        cdef Vector* listed
        while self.settled < self.trail.size and not self.unsatisfiable:
            literal = self.trail.data[self.settled]
            self.settled += 1
            listed = self.live(literal ^ 1)
            while listed.size:
                self.strengthen(listed.data[listed.size - 1], literal ^ 1)
            self.drop_variable(literal >> 1)
        return 0

    cdef bint imply(self, int literal) noexcept:
        """Assume an open literal and propagate, until `undo`. False on a conflict."""
        cdef int head = self.trail.size, clause, j, unit
        cdef signed char* values = self.values
        cdef Vector* listed
        cdef int* literals
        self.assign(literal)
        while head < self.trail.size:
            listed = self.live(self.trail.data[head] ^ 1)
            head += 1
            self.steps += 1 + listed.size
            for clause in listed.data[:listed.size]:
                literals, unit = literals_of(self, clause), 0
                for j in range(size_of(self, clause)):
                    if values[literals[j]] >= 0:
                        if unit or values[literals[j]]:
                            break
                        unit = literals[j]
                else:
                    if unit == 0:
                        return False
                    self.assign(unit)
                self.steps += j >> 2
        return True

    cdef void undo(self, int trail_size) noexcept:
        cdef int literal
        for literal in self.trail.data[trail_size:self.trail.size]:
            self.values[literal] = self.values[literal ^ 1] = 0
        self.trail.size = trail_size

    cdef void drop_variable(self, int variable) noexcept:
        """Remove a variable with all its clauses."""
        cdef int literal, clause
        for literal in range(2 * variable, 2 * variable + 2):
            for clause in self.occurrences[literal].data[:self.occurrences[literal].size]:
                self.remove(clause)
            release(&self.occurrences[literal])
        self.roles[variable] = GONE

    cdef int define(self, int variable, const int* clauses, int count) except -1:
        """For the trail: `variable` is true just if the rest of one of these clauses is false."""
        cdef int start = self.definitions.size, clause, literal
        assert self.occurrences[2 * variable].size == count and self.roles[variable] != GONE
        if self.entries is None:
            return 0
        push(&self.definitions, self.origin.data.as_ints[variable])
        push(&self.definitions, 0)
        for clause in clauses[:count]:
            for literal in literals_of(self, clause)[:size_of(self, clause)]:
                if literal >> 1 != variable:
                    push(&self.definitions, named(self, literal))
            push(&self.definitions, 0)
        self.definitions.data[start + 1] = self.definitions.size - start - 2
        return 0

    cdef int define_as(self, int variable, int literal) except -1:
        """For the trail: `variable` equals a literal, where 0 is true and 1 is false."""
        if self.entries is not None:
            push(&self.definitions, self.origin.data.as_ints[variable])
            push(&self.definitions, 2 if literal > 1 else 1 - literal)
            if literal > 1:
                push(&self.definitions, named(self, literal ^ 1))
            if literal != 1:
                push(&self.definitions, 0)
        return 0

    cdef int close_entry(self, kind) except -1:
        if self.definitions.size:
            self.entries.append(kind(to_array(&self.definitions)))
            self.definitions.size = 0
        return 0

    cdef int tick(self) except -1:
        if self.steps >= self.next_checkpoint:
            self.next_checkpoint = self.steps + 1000000
            self.checkpoint()
        return 0

    cdef int final_literal(self, int variable) noexcept:
        """The literal that stands for a variable."""
        cdef int literal = 2 * variable
        while self.replacement[literal >> 1]:
            literal = self.replacement[literal >> 1] ^ (literal & 1)
        return literal

    cdef list export_linear(self):
        """Without the variables that are fixed or replaced."""
        cdef list kept = [], terms
        cdef int literal
        if not self.linear:
            return kept
        from fastmc._model.linear import between
        for constraint in watched(self.linear, self.checkpoint):
            terms, gained = [], 0
            for coefficient, literal in constraint.terms:
                literal = self.final_literal(abs(literal)) ^ (literal < 0)
                if not self.values[literal]:
                    terms.append((coefficient, -(literal >> 1) if literal & 1 else literal >> 1))
                elif self.values[literal] > 0:
                    gained += coefficient
            constraint = between(terms, constraint.low - gained, constraint.high - gained)
            self.unsatisfiable |= constraint.is_false
            if constraint.terms:
                kept.append(constraint)
        return kept

    cdef tuple export_weights(self, const int* numbers, dict freed):
        """The factor, and the weights of the variables that are left, by their new `numbers`.

        Equivalent literals hold together, so their weights multiply. Those of free variables go
        to `freed`, by origin.
        """
        cdef int variable, literal
        cdef dict merged = {}, kept = {}
        if next(iter(self.weights.values())) == OPEN_WEIGHT:
            for variable in self.weights:
                kept[numbers[self.final_literal(variable) >> 1]] = OPEN_WEIGHT
            kept.pop(0, None)
            return self.factor, kept
        from fastmc._model.operations import operations_for
        ops = operations_for(next(iter(self.weights.values()))[0])
        for variable, pair in watched(self.weights.items(), self.checkpoint):
            literal = self.final_literal(variable)
            pair = pair[::-1] if literal & 1 else pair
            if (other := merged.get(literal >> 1)) is not None:
                pair = ops.multiply(pair[0], other[0]), ops.multiply(pair[1], other[1])
            merged[literal >> 1] = pair
        scale = 1
        for variable, pair in watched(merged.items(), self.checkpoint):
            if self.values[2 * variable]:
                scale = ops.multiply(scale, pair[self.values[2 * variable] < 0])
            elif not numbers[variable]:  # It is free, and `export` doubles this.
                scale = ops.multiply(scale, ops.mean(*pair))
                freed[self.origin[variable]] = pair
            elif ops.are_equal(*pair):
                scale = ops.multiply(scale, pair[0])
            else:
                kept[numbers[variable]] = pair
        return ops.as_factor(scale) * self.factor, kept

    def export(self):
        """What is left, renumbered. Each support variable in no constraint doubles the factor."""
        cdef int variable, literal, clause
        cdef list xors = []
        cdef bytearray roles = bytearray(1)
        cdef array.array old_origin = self.origin, origin = new_ints(1), unconstrained = new_ints(0)
        cdef dict freed_weights = {}
        cdef set in_non_clauses = set()
        self.settle()
        for variables, parity in watched(self.xors, self.checkpoint):
            remaining = set()
            for variable in variables:
                literal = self.final_literal(variable)
                if self.values[literal]:
                    parity ^= self.values[literal] > 0
                else:
                    remaining ^= {literal >> 1}
                    parity ^= literal & 1 == 1
            if remaining:
                xors.append((sorted(remaining), parity))
                in_non_clauses |= remaining
            elif parity:
                return NO_MODELS
        linear = self.export_linear()
        for constraint in linear:
            in_non_clauses.update(constraint.variables)
        if self.unsatisfiable or not self.factor:
            return NO_MODELS
        cdef array.array numbers = new_ints(self.num_vars + 1)
        cdef int* number = numbers.data.as_ints
        for variable in range(1, self.num_vars + 1):
            if (self.counts[2 * variable] or self.counts[2 * variable + 1]
                    or (self.in_non_clause[variable] and variable in in_non_clauses)):
                assert self.roles[variable] != GONE and not self.values[2 * variable]
                number[variable] = len(roles)
                roles.append(self.roles[variable])
                origin.append(old_origin.data.as_ints[variable])
            elif self.roles[variable] == SUPPORT:
                unconstrained.append(old_origin.data.as_ints[variable])
        self.buffer.size = 0
        for clause in self.clauses.data[:self.clauses.size]:
            for literal in literals_of(self, clause)[:size_of(self, clause)]:
                assert number[literal >> 1]
                push(&self.buffer, -number[literal >> 1] if literal & 1 else number[literal >> 1])
            if size_of(self, clause):
                push(&self.buffer, 0)
        factor, weights = self.factor, {}
        if self.weights:
            factor, weights = self.export_weights(number, freed_weights)
        for literal in self.trail.data[:self.trail.size]:
            self.define_as(literal >> 1, literal & 1)
        self.close_entry(Fixed)
        if unconstrained and self.entries is not None:
            self.entries.append(Freed(unconstrained, freed_weights))
        return Problem(
            clauses=to_array(&self.buffer),
            xors=[([numbers[old] for old in variables], parity)
                  for variables, parity in watched(xors, self.checkpoint)],
            roles=bytes(roles),
            origin=origin,
            factor=factor << len(unconstrained),
            weights=weights,
            next_origin=self.next_origin,
            linear=tuple([constraint.renamed(numbers.__getitem__) for constraint in linear]),
            trail=None if self.entries is None else tuple(self.entries),
        )
