"""Finds the DNF that a problem's clauses encode, if they are AND and OR gates under one clause.

Gates with no cycle among them give each assignment of the inputs just one extension, so the count
is that of the inputs' assignments under which the top clause holds. A hidden input can be set to
suit one term, so it is left out of the terms.
"""

cimport cython
from cpython cimport array

from fastmc._model.vector cimport Vector, new_ints, pop, push, release, to_array
from fastmc._sat.cdcl cimport coded, decoded

from fastmc._model.problem import DEFINED, HIDDEN, SUPPORT
from fastmc._model.record import replace
from fastmc._simplify.database import Database
from fastmc._simplify.equivalences import merge_equivalences

cdef enum:
    WORK_A_LITERAL = 20  # Shared gates can make the terms, and the look for gates, quadratic.
    NO_CLAUSE = -1


def as_dnf(problem, checkpoint):
    """A problem with the same count whose support is the inputs, and its terms; or None."""
    if problem.xors or problem.linear:
        return None
    cdef Gates gates = Gates(problem, checkpoint)
    if not gates.find_gates():
        return None
    if not gates.find_top():  # Units and equivalences may be in the way.
        db = Database(problem, checkpoint)
        merge_equivalences(db)
        problem = db.export()
        gates = Gates(problem, checkpoint)
        if not (gates.find_gates() and gates.find_top()):
            return None
    roles = gates.new_roles(problem.weights)
    if not (roles and gates.has_no_cycle() and gates.expand()):
        return None
    return replace(problem, roles=roles), to_array(&gates.terms)


@cython.final
cdef class Gates:
    """A gate is a clause with an *output* literal, which a binary clause sets against each of its
    others. The output is then the AND of their negations."""

    cdef object checkpoint
    cdef array.array clauses
    cdef bytes roles
    cdef array.array work
    cdef array.array links  # for each literal's binary clauses: the other literal, and the offset
    cdef bytearray is_claimed  # by the offset of a binary clause: it is part of a gate
    cdef const int* flat
    cdef int* starts  # by literal, in `links`
    cdef int* uses  # by literal: its clauses
    cdef int* stamps  # by literal
    cdef int* outputs  # by variable: its gate's output, or 0
    cdef int* offsets  # by variable: of its gate
    cdef int num_vars
    cdef int stamp
    cdef int top
    cdef long long work_left
    cdef Vector stack
    cdef Vector terms

    def __cinit__(self, problem, checkpoint):
        self.checkpoint, self.clauses, self.roles = checkpoint, problem.clauses, problem.roles
        self.flat, self.num_vars = self.clauses.data.as_ints, problem.num_vars
        cdef int slots = 2 * self.num_vars + 4, at, side, literal
        self.work, self.top = new_ints(4LL * slots), NO_CLAUSE
        self.starts = self.work.data.as_ints
        self.uses, self.stamps = self.starts + slots, self.starts + 2 * slots
        self.outputs = self.stamps + slots
        self.offsets = self.outputs + slots // 2
        self.work_left = WORK_A_LITERAL * <long long>len(self.clauses)
        self.is_claimed = bytearray(len(self.clauses))
        for at in range(len(self.clauses)):
            self.uses[coded(self.flat[at])] += 1
            for side in range(2 * self.is_binary(at)):
                self.starts[coded(self.flat[at + side]) + 2] += 2
        for literal in range(1, slots):
            self.starts[literal] += self.starts[literal - 1]
        checkpoint()
        self.links = new_ints(self.starts[slots - 1])
        for at in range(len(self.clauses)):
            for side in range(2 * self.is_binary(at)):
                literal = coded(self.flat[at + side]) + 1
                self.links.data.as_ints[self.starts[literal]] = coded(self.flat[at + 1 - side])
                self.links.data.as_ints[self.starts[literal] + 1] = at
                self.starts[literal] += 2

    def __dealloc__(self):
        release(&self.stack)
        release(&self.terms)

    cdef inline bint is_binary(self, int at) noexcept:
        cdef const int* flat = self.flat + at
        return flat[0] and (at == 0 or not self.flat[at - 1]) and flat[1] and not flat[2]

    cdef inline int partners(self, int literal) noexcept:
        return (self.starts[literal + 1] - self.starts[literal]) // 2

    cdef bint find_gates(self) except -1:
        """Whether there is a clause of three literals or more, and all but one such are gates."""
        cdef int start = 0, found = 0, end
        for end in range(len(self.clauses)):
            if self.flat[end]:
                continue
            if end - start > 2:
                found += 1
                if not found & 0xffff:
                    self.checkpoint()
                if not self.take_gate(start, end):
                    if self.top != NO_CLAUSE:
                        return False
                    self.top = start
            start = end + 1
        return found > 0

    cdef bint take_gate(self, int start, int end) noexcept:
        """An input can be in very many binary clauses, so the one in the fewest is tried first."""
        cdef int size = end - start, fewest = 1 << 30, best = 0, literal, count
        for literal in self.flat[start:end]:
            count = self.partners(coded(literal) ^ 1)
            if size - 1 <= count < fewest and not self.outputs[abs(literal)]:
                best, fewest = literal, count
        if not best or self.is_output(coded(best), start, end):
            return best != 0
        for literal in self.flat[start:end]:
            if (self.partners(coded(literal) ^ 1) >= size - 1 and self.work_left > 0
                    and not self.outputs[abs(literal)]
                    and self.is_output(coded(literal), start, end)):
                return True
        return False

    cdef bint is_output(self, int output, int start, int end) noexcept:
        """If so, it takes the gate. A clause that repeats a literal is no gate."""
        cdef const int* first = self.links.data.as_ints + self.starts[output ^ 1]
        cdef int count = self.partners(output ^ 1), matched = 0, literal, i
        self.stamp += 2
        self.work_left -= count + end - start
        for literal in self.flat[start:end]:
            if coded(literal) >> 1 != output >> 1:
                self.stamps[coded(literal) ^ 1] = self.stamp - 1
        for i in range(count):
            if self.stamps[first[2 * i]] == self.stamp - 1:
                self.stamps[first[2 * i]] = self.stamp
                matched += 1
        if matched != end - start - 1:
            return False
        for i in range(count):
            (<char*>self.is_claimed)[first[2 * i + 1]] |= self.stamps[first[2 * i]] == self.stamp
        self.outputs[output >> 1], self.offsets[output >> 1] = output, start
        return True

    cdef inline bint only_implies(self, int literal) noexcept:
        """For one of the top clause. Such a hidden literal can be made true just if all that it
        implies holds, and can always be false (Plaisted and Greenbaum, 1986)."""
        return (not self.roles[literal >> 1] and self.uses[literal] == 1
                and self.uses[literal ^ 1] == self.partners(literal ^ 1)
                and not self.outputs[literal >> 1])

    cdef bint find_top(self) noexcept:
        """Whether just one clause is no part of a gate."""
        cdef char* is_claimed = self.is_claimed
        cdef int others = 0, at = self.top, literal, i
        while at != NO_CLAUSE and self.flat[at]:
            literal, at = coded(self.flat[at]), at + 1
            for i in range(self.partners(literal ^ 1) if self.only_implies(literal) else 0):
                is_claimed[self.links.data.as_ints[self.starts[literal ^ 1] + 2 * i + 1]] = True
        others = self.top != NO_CLAUSE
        for at in range(len(self.clauses)):
            if self.flat[at] and (at == 0 or not self.flat[at - 1]) and not is_claimed[at] and (
                not self.flat[at + 1] or not self.flat[at + 2]
            ):
                others, self.top = others + 1, at
        return others == 1

    cdef bint has_no_cycle(self) except -1:
        """Take away the gates that no other reads, until none is left."""
        cdef array.array counts = new_ints(self.num_vars + 1)
        cdef int* readers = counts.data.as_ints
        cdef int left = 0, variable, at
        for variable in range(1, self.num_vars + 1):
            at, left = self.offsets[variable], left + (self.outputs[variable] != 0)
            while self.outputs[variable] and self.flat[at]:
                readers[abs(self.flat[at])] += abs(self.flat[at]) != variable
                at += 1
        for variable in range(1, self.num_vars + 1):
            if self.outputs[variable] and not readers[variable]:
                push(&self.stack, variable)
        while self.stack.size:
            at, left = self.offsets[pop(&self.stack)], left - 1
            while variable := abs(self.flat[at]):
                readers[variable], at = readers[variable] - 1, at + 1
                if self.outputs[variable] and not readers[variable]:
                    push(&self.stack, variable)
        return not left

    cdef bytes new_roles(self, weights):
        """None if a gate counts for anything: by a weight, or by telling of a hidden input."""
        cdef bytearray roles = bytearray(self.roles)
        cdef bint hides_an_input = False, shows_a_gate = False
        cdef int variable, hidden = HIDDEN, defined = DEFINED, support = SUPPORT
        for variable in range(1, self.num_vars + 1):
            if (<char*>roles)[variable] == hidden:
                hides_an_input |= not self.outputs[variable]
            else:
                shows_a_gate |= self.outputs[variable] != 0
                (<char*>roles)[variable] = defined if self.outputs[variable] else support
        for variable in weights:
            if self.outputs[variable]:
                return None
        return None if hides_an_input and shows_a_gate else bytes(roles)

    cdef bint expand(self) except -1:
        """Whether the top clause is ORs over ANDs over inputs. If so it leaves the terms."""
        cdef bytearray seen = bytearray(2 * self.num_vars + 2)
        cdef bint is_long = self.flat[self.top + 1] and self.flat[self.top + 2]
        cdef int at = self.top, literal, base, i
        self.work_left = WORK_A_LITERAL * <long long>len(self.clauses)
        while self.flat[at]:
            literal, at = coded(self.flat[at]), at + 1
            if is_long and self.only_implies(literal):
                for i in range(self.starts[literal ^ 1], self.starts[(literal ^ 1) + 1], 2):
                    push(&self.stack, self.links.data.as_ints[i])
                push(&self.stack, literal)  # It may imply its own negation.
                if not self.take_term(0):
                    return False
                continue
            push(&self.stack, literal)
            while self.stack.size:
                literal = pop(&self.stack)
                base = self.stack.size
                if (<char*>seen)[literal]:
                    continue
                (<char*>seen)[literal] = True
                if self.outputs[literal >> 1] == literal ^ 1:
                    self.push_inputs(literal >> 1, 0)
                    continue
                push(&self.stack, literal)
                if not self.take_term(base):
                    return False
        return True

    cdef int push_inputs(self, int variable, int sign) except -1:
        cdef int at = self.offsets[variable]
        while self.flat[at]:
            if abs(self.flat[at]) != variable:
                push(&self.stack, coded(self.flat[at]) ^ sign)
            at += 1
        return 0

    cdef bint take_term(self, int base) except -1:
        """The AND of the stack's literals from `base` on. False if there is an OR in it."""
        cdef int start = self.terms.size, literal
        cdef bint is_false = False
        self.stamp += 1
        if not self.stamp & 0xffff:
            self.checkpoint()
        while self.stack.size > base:
            literal, self.work_left = pop(&self.stack), self.work_left - 1
            if self.outputs[literal >> 1] == literal ^ 1 or self.work_left < 0:
                return False
            if self.stamps[literal] == self.stamp:
                continue
            self.stamps[literal] = self.stamp
            is_false |= self.stamps[literal ^ 1] == self.stamp
            if self.outputs[literal >> 1]:
                self.push_inputs(literal >> 1, 1)
            elif self.roles[literal >> 1]:
                push(&self.terms, decoded(literal))
        push(&self.terms, 0)
        if is_false:
            self.terms.size = start
        return True
