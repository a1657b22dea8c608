"""Cube and conquer (Heule, Kullmann, Wieringa and Biere, 2011), for formulas with no structure.

There, learnt clauses say little, and trying both values of many variables before each branch makes
a far smaller tree. It looks at the clauses of up to three literals alone. What those refute has no
model, and every other leaf is a cube of counted variables that the search counts.
"""

cimport cython
from cpython cimport array

from fastmc._model.vector cimport new_ints
from fastmc._sat.cdcl cimport coded, decoded

from fastmc import _tuning as tuned
from fastmc._engines.exact.search import Search
from fastmc._model.literals import split_clauses
from fastmc._model.problem import HIDDEN

cdef enum:
    FALSE = 1  # the literal, which fills a binary clause up
    DEEPEST = 48

cdef int CANDIDATES = tuned.LOOKAHEAD_CANDIDATES
cdef int MARGIN = tuned.LOOKAHEAD_MARGIN
cdef float BINARY_WEIGHT = tuned.LOOKAHEAD_BINARY_WEIGHT


@cython.final
cdef class Lookahead:
    cdef object search
    cdef object checkpoint
    cdef long long own_steps
    cdef array.array counted
    cdef array.array starts  # by literal: where its pairs begin
    cdef array.array pairs  # the other two literals of its clauses
    cdef array.array values  # by literal: 1 true, -1 false, 0 open
    cdef array.array weights  # by literal: how strongly the open clauses ask for it
    cdef array.array trail
    cdef int trail_size
    cdef int branches[DEEPEST]  # negative for a second branch
    cdef int sizes[DEEPEST]  # of the trail, before each
    cdef int depth
    cdef double score  # of the latest `imply`: the weight of the binary clauses that it made
    cdef double refuted  # leaves
    cdef double refuted_depths
    cdef bint is_closed
    cdef bint is_counting

    def __cinit__(self, form, arithmetic, long long most_bytes, checkpoint):
        cdef int slots = 2 * form.num_vars + 2, literal
        cdef list others = [[] for _ in range(slots)]
        for clause in split_clauses(form.clauses):
            if 2 <= len(clause) <= 3:
                literals = [coded(literal) for literal in clause] + [FALSE] * (3 - len(clause))
                for i in range(len(clause)):
                    others[literals[i]] += literals[:i] + literals[i + 1:]
        self.starts, self.pairs = new_ints(1), new_ints(0)
        for pairs in others:
            self.pairs.extend(pairs)
            self.starts.append(len(self.pairs))
        self.counted = array.array("i", [v for v, role in enumerate(form.roles) if role != HIDDEN])
        self.values, self.trail = array.array("b", [1, -1] + [0] * (slots - 2)), new_ints(slots)
        self.weights = array.array("f", [1] * 2 * slots)
        self.checkpoint, self.own_steps = checkpoint, 60 * form.size
        self.search = Search(form, None, arithmetic, most_bytes, checkpoint)
        self.search.restart([0])

    @property
    def steps(self):
        return self.own_steps + self.search.steps

    def fraction_left(self):
        cdef double left = 1
        cdef int depth
        for depth in range(self.depth - 1, -1, -1):
            left = (left + (self.branches[depth] > 0)) / 2
        return left

    def give_away(self):
        """The cube of the first branch not yet begun, which it will now leave out; or None."""
        cdef list path = []
        cdef int depth
        for depth in range(self.depth):
            path.append(decoded(abs(self.branches[depth]) ^ 1))
            if self.branches[depth] > 0:
                self.branches[depth] = -(self.branches[depth] ^ 1)
                return path
        return None

    def add_cube(self, cube):
        """At its start or its end: go on with a cube that another has given away."""
        cdef int literal
        self.undo(0)
        self.depth, self.is_closed = 0, False
        for literal in cube:
            literal = coded(literal)
            self.branches[self.depth] = -(literal ^ 1)
            self.depth += 1
            if not self.is_closed and self.values[literal] <= 0:
                self.is_closed = self.values[literal] or not self.imply(literal)

    def limit_memory(self, most_bytes):
        self.search.limit_memory(most_bytes)

    def advance(self, long long steps):
        """The count, or None if it takes more steps."""
        cdef long long deadline = self.steps + min(steps, 1LL << 61)
        while self.steps < deadline:
            self.checkpoint()
            if self.is_counting:
                self.is_counting = not self.search.run(deadline - self.steps)
            elif not self.is_closed:
                self.go_down()
            elif not self.go_across():
                return self.search.count()
        return None

    cdef int go_down(self) except -1:
        """Branch, or close the node: it is refuted, or goes to the search."""
        cdef bint is_deep = self.depth == DEEPEST or (
            self.refuted * (self.depth - MARGIN) > self.refuted_depths
        )
        cdef int literal = 0 if is_deep else self.choose()
        if literal > FALSE:
            self.branches[self.depth], self.sizes[self.depth] = literal, self.trail_size
            self.depth += 1
            self.is_closed = not self.imply(literal)
            return 0
        self.is_closed, self.is_counting = True, literal != FALSE
        if self.is_counting:
            values = self.values
            self.search.add_cube([v * values[2 * v] for v in self.counted if values[2 * v]])
        else:
            self.refuted, self.refuted_depths = self.refuted + 1, self.refuted_depths + self.depth
        return 0

    cdef bint go_across(self) noexcept:
        """On to the next second branch. False if there is none."""
        while self.depth and self.branches[self.depth - 1] < 0:
            self.depth -= 1
        if self.depth:
            self.undo(self.sizes[self.depth - 1])
            self.is_closed = not self.imply(self.branches[self.depth - 1] ^ 1)
            self.branches[self.depth - 1] *= -1
        return self.depth

    cdef int choose(self) except -1:
        """Set what is forced, and return a literal to branch on: FALSE on a conflict, 0 if none."""
        cdef const signed char* values = self.values.data.as_schars
        cdef const float* weights = self.weights.data.as_floats
        cdef int best = 0, variable, size, sign
        cdef double scores[2]
        cdef double top = 0
        cdef bint has_forced = True
        self.weigh()
        cdef list ranked = [
            <long long>(1000 * min(weights[2 * variable] * weights[2 * variable + 1], 1e6)) << 32
            | variable for variable in self.counted.data.as_ints[:len(self.counted)]
            if not values[2 * variable]
        ]
        ranked.sort(reverse=True)
        self.own_steps += 25 * len(ranked)
        while has_forced:
            has_forced, best, top = False, 0, 0
            for key in ranked[:CANDIDATES]:
                variable, size = <long long>key & 0xffffffffLL, self.trail_size
                for sign in range(0 if values[2 * variable] else 2):
                    is_consistent = self.imply(2 * variable + sign)
                    scores[sign] = self.score + 0.01
                    self.undo(size)
                    if not is_consistent:
                        has_forced = True
                        if not self.imply(2 * variable + 1 - sign):
                            return FALSE
                        break
                if not values[2 * variable] and scores[0] * scores[1] > top:
                    # The tighter branch is the smaller, and says sooner how deep the tree goes.
                    best, top = 2 * variable + (scores[1] > scores[0]), scores[0] * scores[1]
            ranked = [key for key in ranked if not values[2 * (<long long>key & 0xffffffffLL)]]
        return best

    cdef void weigh(self) noexcept:
        """A clause asks for a literal as strongly as its other literals are asked to be false
        (Mijnders, de Wilde and Heule, 2010). It goes on from the weights of the node before."""
        cdef const signed char* values = self.values.data.as_schars
        cdef const int* starts = self.starts.data.as_ints
        cdef const int* pairs = self.pairs.data.as_ints
        cdef int slots = len(self.values), literal, at, count
        cdef float* weights = self.weights.data.as_floats
        cdef float* against = weights + slots
        cdef float total, weight
        for _ in range(2):
            for literal in range(slots):
                against[literal] = (weights[literal ^ 1] if not values[literal]
                                    else BINARY_WEIGHT if values[literal] < 0 else 0)
            total = count = 0
            for literal in range(2, slots):
                weight = 0.1
                if not values[literal]:
                    for at in range(starts[literal], starts[literal + 1], 2):
                        weight += against[pairs[at]] * against[pairs[at + 1]]
                    total, count, weights[literal] = total + weight, count + 1, weight
            for literal in range(2, slots):
                weights[literal] = weights[literal] * count / total if not values[literal] else 1
        self.own_steps += len(self.pairs) // 4 + slots

    cdef bint imply(self, int literal) noexcept:
        """Set an open literal and propagate. False on a conflict."""
        cdef signed char* values = self.values.data.as_schars
        cdef const int* starts = self.starts.data.as_ints
        cdef const int* pairs = self.pairs.data.as_ints
        cdef const float* against = self.weights.data.as_floats + len(self.values)
        cdef int* trail = self.trail.data.as_ints
        cdef int head = self.trail_size, top = head + 1, total = 0, steps = 0, one, other, at
        cdef float score = 0
        assert not values[literal]
        values[literal], values[literal ^ 1], trail[head] = 1, -1, literal
        while head < top and total > -2:
            literal, head = trail[head] ^ 1, head + 1
            steps += 4 + (starts[literal + 1] - starts[literal]) // 3
            for at in range(starts[literal], starts[literal + 1], 2):
                one, other = pairs[at], pairs[at + 1]
                total = values[one] + values[other]
                score += (not (values[one] | values[other])) * against[one] * against[other]
                if total == -1:
                    one = other if values[one] else one
                    values[one], values[one ^ 1], trail[top] = 1, -1, one
                    top += 1
                elif total == -2:
                    break
        self.trail_size, self.score = top, score
        self.own_steps += steps
        return total > -2

    cdef void undo(self, int trail_size) noexcept:
        cdef int literal
        for literal in self.trail.data.as_ints[trail_size:self.trail_size]:
            self.values.data.as_schars[literal] = self.values.data.as_schars[literal ^ 1] = 0
        self.trail_size = trail_size
