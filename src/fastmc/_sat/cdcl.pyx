"""A small clause-learning solver that works on top of a caller's decisions.

It exists for what pycryptosat cannot do: keep assumptions between calls, solve one component, and
count its steps. It never jumps back past the caller's level. So a learnt clause may miss a
propagation, which costs time alone; the given clauses never do.
"""

cimport cython
from cpython cimport array
from libc.stdlib cimport free
from libc.string cimport memmove, memset

from fastmc._model.heap cimport close_heap, empty, insert, open_heap, sift_up, take_best
from fastmc._model.vector cimport Vector, push, release, release_all, reserve, to_array, zeroed

from fastmc import _tuning as tuned

# A clause is its offset in the arena, where these fields stand before its literals.
cdef enum:
    SIZE = 0
    GLUE = 1  # 0 for a given clause
    USED = 2
    CURSOR = 3  # where the search for a new watch goes on
    HEADER = 4

cdef enum:
    FALSE = 1  # the literal
    MAX_GLUE = 63
    IN_CLAUSE = 1
    REDUNDANT = 2
    NEEDED = 3

COUNTERS = "steps", "conflicts", "decisions", "propagations"

cdef int RESTART_CONFLICTS = tuned.RESTART_CONFLICTS
cdef int FIRST_REDUCTION = tuned.FIRST_REDUCTION


@cython.final
cdef class Cdcl:
    def __cinit__(self, int num_vars, array.array clauses, checkpoint):
        cdef int slots = num_vars + 1, literal
        cdef Py_ssize_t i
        cdef bint satisfied = False
        self.num_vars = num_vars
        self.checkpoint = checkpoint
        self.values = <signed char*>zeroed(2 * slots, 1)
        self.phases = <unsigned char*>zeroed(slots, 1)
        self.model = <unsigned char*>zeroed(slots, 1)
        self.seen = <unsigned char*>zeroed(2 * slots, 1)
        self.levels = <int*>zeroed(slots, sizeof(int))
        self.reasons = <int*>zeroed(slots, sizeof(int))
        self.heat = <float*>zeroed(slots, sizeof(float))
        self.trail = <int*>zeroed(slots, sizeof(int))
        self.level_stamps = <int*>zeroed(slots + 1, sizeof(int))
        self.partners = <Vector*>zeroed(2 * slots, sizeof(Vector))
        self.watches = <Vector*>zeroed(2 * slots, sizeof(Vector))
        open_heap(&self.heap, slots)
        memset(self.phases, 1, slots)
        self.values[0], self.values[FALSE] = 1, -1
        self.bump = self.heat_unit = 1
        self.next_reduction = FIRST_REDUCTION
        push(&self.arena, 0)
        for i in range(len(clauses)):
            if literal := clauses.data.as_ints[i]:
                literal = coded(literal)
                satisfied |= self.seen[literal ^ 1] or self.values[literal] > 0
                if not self.seen[literal] and not self.values[literal]:
                    self.seen[literal] = True
                    push(&self.learnt, literal)
                continue
            for literal in self.learnt.data[:self.learnt.size]:
                self.seen[literal] = False
            if satisfied:
                pass
            elif self.learnt.size > 1:
                self.store(self.learnt.data, self.learnt.size, 0)
            elif self.learnt.size:
                self.assign(self.learnt.data[0], 0)
            else:
                self.refuted = True
            self.steps += 4 * self.learnt.size
            self.learnt.size = satisfied = 0
            self.tick()
        self.refuted |= not self.propagate()

    def __dealloc__(self):
        release_all(self.partners, 2 * self.num_vars + 2)
        release_all(self.watches, 2 * self.num_vars + 2)
        close_heap(&self.heap)
        release(&self.level_starts)
        release(&self.arena)
        release(&self.learnt)
        release(&self.marked)
        release(&self.culprits)
        free(self.values)
        free(self.phases)
        free(self.model)
        free(self.seen)
        free(self.levels)
        free(self.reasons)
        free(self.heat)
        free(self.trail)
        free(self.level_stamps)

    def take_work(self):
        """The counters, since the last call."""
        cdef int i
        totals = self.steps, self.conflicts, self.decisions, self.propagations
        work = {COUNTERS[i]: totals[i] - self.reported[i] for i in range(4)}
        self.reported[:] = totals
        return work

    def value_of(self, int literal):
        return self.values[literal]

    def solve_all(self, long long steps):
        """`solve` for Python: the verdict, and the model's literals or else the culprits."""
        cdef array.array variables = array.array("i", range(1, self.num_vars + 1))
        verdict = self.solve(variables.data.as_ints, self.num_vars, self.steps + steps)
        model = [2 * variable + self.model[variable] for variable in variables]
        return verdict, model if verdict == SATISFIABLE else to_array(&self.culprits)

    cdef bint satisfies_clauses(self) noexcept:
        """For assertions: whether no given clause of three literals or more is false."""
        cdef int clause = 1, literal
        cdef int* arena = self.arena.data
        while clause < self.arena.size:
            for literal in arena[clause + HEADER:clause + HEADER + arena[clause + SIZE]]:
                if self.values[literal] >= 0 or arena[clause + GLUE]:
                    break
            else:
                return False
            clause += HEADER + arena[clause + SIZE]
        return True

    cdef int tick(self) except -1:
        if self.steps >= self.next_checkpoint:
            self.next_checkpoint = self.steps + 500000
            self.checkpoint()
        return 0

    cpdef int tidy(self) except -1:
        """Call this now and then, with propagation complete."""
        if self.conflicts >= self.next_reduction:
            self.reduce()
        return self.tick()

    cdef int store(self, const int* literals, int size, int glue) except? -1:
        """Add a clause, and return the reason that it gives its first literal."""
        cdef int clause = self.arena.size, other = literals[1] if size > 1 else FALSE, i
        if size <= 2:
            push(&self.partners[literals[0]], other)
            push(&self.partners[other], literals[0])
            return -other
        reserve(&self.arena, <long long>clause + HEADER + size)
        self.arena.data[clause + SIZE] = size
        self.arena.data[clause + GLUE] = glue
        self.arena.data[clause + USED] = 1
        self.arena.data[clause + CURSOR] = 2
        memmove(self.arena.data + clause + HEADER, literals, size * sizeof(int))
        self.arena.size += HEADER + size
        for i in range(2):
            watch(&self.watches[literals[i]], literals[1 - i], clause)
        return clause

    cdef inline void assign(self, int literal, int reason) noexcept:
        assert 2 <= literal < 2 * self.num_vars + 2 and not self.values[literal]
        self.values[literal] = 1
        self.values[literal ^ 1] = -1
        self.levels[literal >> 1] = self.level_starts.size
        self.reasons[literal >> 1] = reason
        self.trail[self.trail_size] = literal
        self.trail_size += 1

    cpdef int open_level(self) except -1:
        """A level with no decision. One such may be open at a time."""
        return push(&self.level_starts, self.trail_size)

    cpdef int decide(self, int literal) except -1:
        """Open a level with an open literal, and propagate. False on a conflict.

        The solver must not be refuted, nor still on a level that had a conflict.
        """
        assert not self.refuted and self.propagated == self.trail_size
        push(&self.level_starts, self.trail_size)
        self.decisions += 1
        self.assign(literal, 0)
        return self.propagate()

    cdef int propagate(self) except -1:
        """Needs the first `propagated` literals of the trail done. Leaves no given clause unit, or
        returns False with a false clause in `conflict`. A clause watches its first two literals.
        """
        cdef signed char* values = self.values
        cdef int falsified, other, clause, size, k
        cdef int* at
        cdef int* end
        cdef int* kept
        cdef int* literals
        cdef Vector* listed
        cdef long long steps = 0
        cdef bint consistent = True
        while consistent and self.propagated < self.trail_size:
            falsified = self.trail[self.propagated] ^ 1
            self.propagated += 1
            self.propagations += 1
            listed = &self.partners[falsified]
            steps += 4 + (listed.size >> 1)
            for other in listed.data[:listed.size]:
                if values[other] == 0:
                    self.assign(other, -falsified)
                elif values[other] < 0:
                    self.conflict, self.conflict_literal = -other, falsified
                    self.steps += steps
                    return False
            listed = &self.watches[falsified]
            at = kept = listed.data
            end = at + listed.size
            steps += listed.size >> 1
            while at < end:
                kept[0] = other = at[0]
                kept[1] = clause = at[1]
                at += 2
                kept += 2
                if values[other] > 0:
                    continue
                steps += 3
                literals = self.arena.data + clause + HEADER
                assert falsified in (literals[0], literals[1])
                (kept - 2)[0] = other = literals[0] ^ literals[1] ^ falsified
                if values[other] > 0:
                    continue
                size, k = literals[SIZE - HEADER], literals[CURSOR - HEADER]
                while k < size and values[literals[k]] < 0:
                    k += 1
                if k == size:
                    k, size = 2, literals[CURSOR - HEADER]
                    while k < size and values[literals[k]] < 0:
                        k += 1
                if k < size:
                    literals[CURSOR - HEADER] = k
                    literals[0], literals[1], literals[k] = other, literals[k], falsified
                    watch(&self.watches[literals[1]], other, clause)
                    kept -= 2
                elif values[other] == 0:
                    self.assign(other, clause)
                else:
                    self.conflict = clause
                    consistent = False
                    memmove(kept, at, (end - at) * sizeof(int))
                    kept += end - at
                    break
            listed.size = kept - listed.data
        self.steps += steps
        return consistent

    cdef void undo(self, int trail_size) noexcept:
        cdef int literal
        for literal in self.trail[trail_size:self.trail_size]:
            self.values[literal] = self.values[literal ^ 1] = 0
            self.phases[literal >> 1] = literal & 1
        self.trail_size = self.propagated = trail_size

    cpdef void backtrack(self, int level) noexcept:
        if level < self.level_starts.size:
            self.undo(self.level_starts.data[level])
            self.level_starts.size = level

    cpdef int learn_from_conflict(self) except -1:
        """Keep a clause that explains the conflict. The caller must then leave this level."""
        if self.finds_culprits:
            self.blame(0)
        if not self.level_starts.size:
            self.refuted = True
        elif self.analyse(self.level_starts.size - 1) >= 0 and self.glue:
            self.store(self.learnt.data, self.learnt.size, self.glue)
        return 0

    cpdef int add_unit(self, int literal) except -1:
        assert not self.level_starts.size
        if self.values[literal] == 0:
            self.assign(literal, 0)
            self.refuted |= not self.propagate()
        self.refuted |= self.values[literal] < 0
        return 0

    cdef int blame(self, int variable) except -1:
        """List in `culprits` the decisions behind a variable's value, or with 0 the conflict."""
        cdef int head = 0, reason = self.conflict, size, i
        cdef int pair[2]
        cdef int* literals
        self.culprits.size = self.marked.size = 0
        pair[1] = self.conflict_literal
        if variable:
            reason, pair[1] = -2 * variable, FALSE
        while True:
            pair[0], literals, size = -reason, pair, 2 if reason else 0
            if reason > 0:
                literals, size = self.arena.data + reason + HEADER, self.arena.data[reason + SIZE]
            for i in range(size):
                if self.levels[literals[i] >> 1] and not self.seen[literals[i] >> 1]:
                    self.seen[literals[i] >> 1] = True
                    push(&self.marked, literals[i] >> 1)
            if head == self.marked.size:
                break
            reason = self.reasons[self.marked.data[head]]
            if not reason:
                push(&self.culprits, self.marked.data[head])
            head += 1
        for variable in self.marked.data[:self.marked.size]:
            self.seen[variable] = False
        self.steps += 3 * self.marked.size
        return 0

    cdef int solve(self, const int* variables, int count, long long deadline) except -1:
        """Look for values of `variables` that extend the trail, and put them in `model`.

        No open given clause may join them to other variables. The trail is left as it was, except
        that level 0 keeps what is learnt about it.
        """
        cdef int base = self.level_starts.size, entry = self.trail_size, variable
        cdef int verdict = UNSATISFIABLE
        if not self.refuted:
            verdict = self.search(variables, count, deadline)
        assert verdict != SATISFIABLE or self.arena.size > 10_000 or self.satisfies_clauses()
        if verdict == SATISFIABLE:
            for variable in variables[:count]:
                self.model[variable] = self.values[2 * variable] < 0
        empty(&self.heap)
        self.backtrack(base)
        if base:
            self.undo(entry)
        self.steps += count
        return verdict

    cdef int search(self, const int* variables, int count, long long deadline) except -1:
        cdef int base = self.level_starts.size, cursor = 0, variable, level, reason
        cdef int run = 0
        cdef bint consistent = True, has_heap = False  # Most calls meet no conflict.
        while True:
            while consistent:
                variable = 0
                while self.values[2 * variable] and (
                    self.heap.size if has_heap else count - cursor
                ):
                    variable = take_best(&self.heap) if has_heap else variables[cursor]
                    cursor += 1
                    self.steps += 8 * has_heap
                if self.values[2 * variable]:
                    return SATISFIABLE
                consistent = self.decide(2 * variable + self.phases[variable])
            if self.level_starts.size == base:
                self.learn_from_conflict()
                return UNSATISFIABLE
            if not has_heap:
                has_heap = True
                self.steps += 3 * count
                for variable in variables[:count]:
                    insert(&self.heap, variable)
            level = self.analyse(base)
            self.jump_back(max(level, base))
            reason = self.conflict
            if self.glue:
                reason = self.store(self.learnt.data, self.learnt.size, self.glue)
            elif reason < 0:
                reason = -(self.learnt.data[1] if self.learnt.size > 1 else FALSE)
            self.assign(self.learnt.data[0], reason)
            consistent = self.propagate()
            run += 1
            if consistent:
                self.tidy()
                if self.steps > deadline:
                    return UNDECIDED
                if run >= RESTART_CONFLICTS and self.recent_glue > 1.1 * self.usual_glue:
                    run = 0
                    self.jump_back(base)

    cdef void jump_back(self, int level) noexcept:
        cdef int literal
        if level < self.level_starts.size:
            for literal in self.trail[self.level_starts.data[level]:self.trail_size]:
                insert(&self.heap, literal >> 1)
            self.backtrack(level)

    cdef int analyse(self, int base) except -2:
        """Put the first-UIP clause in `learnt`, and return the level at which it propagates.

        It needs a conflict above level 0, and leaves `seen` clear.
        `glue` is 0 if that is the conflict's own clause.
        """
        cdef int level = self.level_starts.size, reason = self.conflict, at = self.trail_size
        cdef int pending = 0, resolved = -1, literal = 0, variable, size, kept, i
        cdef int pair[2]
        cdef int* literals
        self.conflicts += 1
        self.learnt.size = self.marked.size = 0
        push(&self.learnt, 0)
        pair[1] = self.conflict_literal
        while True:
            if reason < 0:
                pair[0], literals, size = -reason, pair, 1 + (resolved < 0)
            else:
                literals, size = self.arena.data + reason + HEADER, self.arena.data[reason + SIZE]
                self.arena.data[reason + USED] = 1
            self.steps += 8 + size
            for i in range(size):
                variable = literals[i] >> 1
                assert self.values[literals[i]] < 0 or literals[i] == literal
                if not self.seen[variable] and self.levels[variable]:
                    self.seen[variable] = IN_CLAUSE
                    push(&self.marked, variable)
                    self.raise_activity(variable)
                    if self.levels[variable] == level:
                        pending += 1
                    else:
                        push(&self.learnt, literals[i])
            assert pending > 0  # The conflict lies on the latest level.
            resolved += 1
            at -= 1
            while not self.seen[self.trail[at] >> 1]:
                at -= 1
            literal = self.trail[at]
            pending -= 1
            if not pending:
                break
            reason = self.reasons[literal >> 1]
        self.learnt.data[0] = literal ^ 1
        kept = self.glue = 1
        level = 0
        for i in range(1, self.learnt.size):
            literal = self.learnt.data[i]
            if resolved and self.is_redundant(literal >> 1, 0):
                continue
            variable = literal >> 1
            self.heat[variable] += self.heat_unit
            if self.level_stamps[self.levels[variable]] != <int>self.conflicts:
                self.level_stamps[self.levels[variable]] = <int>self.conflicts
                self.glue += 4 if self.levels[variable] > base else 1  # The caller's count less.
            self.learnt.data[kept] = literal
            if self.levels[variable] > level:
                level = self.levels[variable]
                self.learnt.data[1], self.learnt.data[kept] = literal, self.learnt.data[1]
            kept += 1
        assert level < self.level_starts.size
        self.learnt.size = kept
        self.recent_glue += (self.glue - self.recent_glue) / min(self.conflicts, 32)
        self.usual_glue += (self.glue - self.usual_glue) / min(self.conflicts, 8192)
        self.glue = min(1 + self.glue // 4, MAX_GLUE) if resolved else 0
        self.heat[self.learnt.data[0] >> 1] += self.heat_unit
        for variable in self.marked.data[:self.marked.size]:
            self.seen[variable] = 0
        self.steps += 6 * self.marked.size
        self.bump *= 1.05
        self.heat_unit *= 1.005
        if self.bump > 1e100:
            for variable in range(self.num_vars + 1):
                self.heap.scores[variable] /= self.bump
                self.heat[variable] /= self.heat_unit
            self.bump = self.heat_unit = 1
        return level

    cdef inline void raise_activity(self, int variable) noexcept:
        self.heap.scores[variable] += self.bump
        if self.heap.places[variable]:
            sift_up(&self.heap, variable)

    cdef int is_redundant(self, int variable, int depth) except -1:
        """Whether the other literals of the learnt clause imply this variable's."""
        cdef int reason = self.reasons[variable], size = 1, other, i
        cdef int partner = -reason
        cdef int* literals = &partner
        if reason == 0 or depth > 40:
            return False
        if reason > 0:
            literals, size = self.arena.data + reason + HEADER, self.arena.data[reason + SIZE]
        for i in range(size):
            other = literals[i] >> 1
            if other == variable or not self.levels[other]:
                continue
            if not self.seen[other]:
                self.seen[other] = REDUNDANT if self.is_redundant(other, depth + 1) else NEEDED
                push(&self.marked, other)
            if self.seen[other] == NEEDED:
                return False
        return True

    cdef int reduce(self) except -1:
        """Drop about half of the learnt clauses: the unused ones, and those of high glue."""
        cdef int* arena = self.arena.data
        cdef int histogram[2 * MAX_GLUE + 2]
        cdef int clause = 1, kept = 1, total = 0, cutoff = 2, length, literal, variable, i
        cdef bint keep
        assert self.propagated == self.trail_size
        self.reductions += 1
        self.next_reduction = self.conflicts + FIRST_REDUCTION + min(100 * self.reductions, 20000)
        memset(histogram, 0, sizeof(histogram))
        while clause < self.arena.size:
            histogram[badness(arena + clause)] += 1
            total += badness(arena + clause) > cutoff
            clause += HEADER + arena[clause + SIZE]
        total //= 2
        while total > histogram[cutoff + 1]:
            cutoff += 1
            total -= histogram[cutoff]
        for literal in range(2 * self.num_vars + 2):
            self.watches[literal].size = 0
        total = histogram[cutoff + 1] - total  # the oldest at the cut-off, which go
        clause = 1
        while clause < self.arena.size:
            length = HEADER + arena[clause + SIZE]
            keep = badness(arena + clause) <= cutoff
            if badness(arena + clause) == cutoff + 1:
                total -= 1
                keep = total < 0
            for i in range(2):  # A clause that is a reason watches the literal it implied.
                variable = arena[clause + HEADER + i] >> 1
                if self.values[2 * variable] and self.reasons[variable] == clause:
                    self.reasons[variable] = kept
                    keep = True
            if keep:
                memmove(arena + kept, arena + clause, length * sizeof(int))
                arena[kept + USED] = 0
                for i in range(2):
                    literal = arena[kept + HEADER + i]
                    watch(&self.watches[literal], arena[kept + HEADER + 1 - i], kept)
                kept += length
            clause += length
        self.steps += self.arena.size + self.num_vars
        self.arena.size = kept
        return 0


cdef inline int badness(const int* clause) noexcept:
    """0 for a given clause. Up to 2, a clause is always kept."""
    if clause[USED] or clause[GLUE] == 0 or (clause[GLUE] == 1 and clause[SIZE] <= 6):
        return clause[GLUE]
    return 2 * clause[GLUE] + 1


cdef inline int watch(Vector* watches, int other, int clause) except -1:
    if watches.size + 2 > watches.capacity:
        reserve(watches, watches.size + 2LL)
    watches.data[watches.size] = other
    watches.data[watches.size + 1] = clause
    watches.size += 2
    return 0
