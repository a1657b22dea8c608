"""A clause-learning solver that works on top of a caller's decisions.

It exists for what pycryptosat cannot do: keep assumptions between calls, solve one component, and
count its steps. It never jumps back past the caller's level. So a learnt clause may miss a
propagation, which costs time alone; the given clauses never do.

Long searches alternate between frequent restarts and a stable mode with target phases (Biere and
Fleury, 2020), reset their phases now and then, and vivify learnt clauses (Luo et al., 2017).
"""

cimport cython
from cpython cimport array
from libc.stdlib cimport free
from libc.string cimport memmove, memset

from fastmc._model.bits cimport prefetch
from fastmc._model.heap cimport close_heap, empty, insert, open_heap, sift_up, take_best
from fastmc._model.vector cimport (
    Vector, lend_room, push, release, release_all, reserve, to_array, zeroed,
)
from fastmc._sat.clauses cimport BY_XOR, CURSOR, DROPPED, GLUE, HEADER, SIZE, STATE, USED, VIVIFIED
from fastmc._sat.minimising cimport (
    ANALYSED, RAISED, Analysis, drop_by_binaries, drop_implied, merge_by_reasons,
)
from fastmc._sat.tableau cimport row_place
from fastmc._sat.tally cimport Tally

from fastmc import _tuning as tuned

cdef enum:
    FALSE = 1  # the literal
    MAX_GLUE = 63

COUNTERS = "steps", "conflicts", "decisions", "propagations", "wide passes"

cdef int RESTART_CONFLICTS = tuned.RESTART_CONFLICTS
cdef int FIRST_REDUCTION = tuned.FIRST_REDUCTION
cdef int STABLE_RESTART_CONFLICTS = tuned.STABLE_RESTART_CONFLICTS
cdef int TALLY_GIVEN_SIZE = tuned.TALLY_GIVEN_SIZE
cdef int WATCHED_BATCH = tuned.WATCHED_BATCH
cdef long long FIRST_MODE_STEPS = tuned.FIRST_MODE_STEPS
cdef double HEAP_FIRST_CONFLICTS = tuned.HEAP_FIRST_CONFLICTS
cdef double FULLY_RAISING_ROWS = tuned.FULLY_RAISING_ROWS
cdef double FOCUSED_DECAY = tuned.FOCUSED_DECAY
cdef double STABLE_DECAY = tuned.STABLE_DECAY
cdef double RESTART_MARGIN = tuned.RESTART_MARGIN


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
        self.targets = <unsigned char*>zeroed(slots, 1)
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
        self.make_room(clauses)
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
        self.mode_ends, self.luby = self.steps + FIRST_MODE_STEPS, [1, 1]

    def __dealloc__(self):
        release_all(self.partners, 2 * self.num_vars + 2)
        release_all(self.watches, 2 * self.num_vars + 2)
        close_heap(&self.heap)
        release(&self.level_starts)
        release(&self.arena)
        release(&self.learnt)
        release(&self.marked)
        release(&self.culprits)
        release(&self.row)
        free(self.partners_room)
        free(self.watches_room)
        free(self.values)
        free(self.phases)
        free(self.targets)
        free(self.model)
        free(self.seen)
        free(self.levels)
        free(self.reasons)
        free(self.heat)
        free(self.trail)
        free(self.level_stamps)

    cdef int make_room(self, array.array clauses) except -1:
        """With some to spare for the watches, which move."""
        cdef const int* flat = clauses.data.as_ints
        cdef long long words = 1
        cdef Py_ssize_t start = 0, end
        cdef int literal
        for end in range(len(clauses)):
            if flat[end]:
                continue
            for literal in flat[start:min(end, start + 2)]:
                if end - start == 2:
                    self.partners[coded(literal)].size += 1
                else:
                    self.watches[coded(literal)].size += 4
            words, start = words + (HEADER + end - start) * (end - start > 2), end + 1
        self.partners_room = lend_room(self.partners, 2 * self.num_vars + 2)
        self.watches_room = lend_room(self.watches, 2 * self.num_vars + 2)
        return reserve(&self.arena, words)

    def take_work(self):
        """The counters, since the last call."""
        cdef int i
        totals = self.steps, self.conflicts, self.decisions, self.propagations, self.wide_passes
        work = {COUNTERS[i]: totals[i] - self.reported[i] for i in range(5)}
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
        cdef Vector* units = &self.partners[FALSE]  # that were learnt above level 0
        while units.size and not (self.level_starts.size or self.refuted):
            units.size -= 1
            self.add_unit(units.data[units.size])
        if self.conflicts >= self.next_reduction and not self.refuted:
            self.reduce()
        return self.tick()

    cdef int store(self, const int* literals, int size, int glue) except? -1:
        """Add a clause, and return the reason that it gives its first literal."""
        cdef int clause = self.arena.size, other = literals[1] if size > 1 else FALSE
        if size <= 2:
            push(&self.partners[literals[0]], other)
            push(&self.partners[other], literals[0])
            return -other
        reserve(&self.arena, <long long>clause + HEADER + size)
        self.arena.data[clause + SIZE] = size
        self.arena.data[clause + GLUE] = glue
        self.arena.data[clause + STATE] = USED
        self.arena.data[clause + CURSOR] = 2
        memmove(self.arena.data + clause + HEADER, literals, size * sizeof(int))
        self.arena.size += HEADER + size
        self.enlist(clause)
        return clause

    cdef inline int enlist(self, int clause) except -1:
        """Have a clause propagate, by the tally or else by watches on its first two literals."""
        cdef int* header = self.arena.data + clause
        if self.tally is not None and (header[GLUE] or header[SIZE] >= TALLY_GIVEN_SIZE):
            if self.tally.add(clause, header + HEADER, header[SIZE], self.values, self.trail,
                              self.trail_size):
                return 0
        watch(&self.watches[header[HEADER]], header[HEADER + 1], clause)
        return watch(&self.watches[header[HEADER + 1]], header[HEADER], clause)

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
        """The clauses and the XORs in turn, until neither implies more. False on a conflict.

        What the XORs imply is as good as random, and soon conflicts. So they do not wait for the
        end of a long chain of clauses.
        """
        cdef int row, literal
        while self.propagate_clauses():
            if self.tally is not None and not self.propagate_tally():
                return False
            if self.tableau is None or not self.tableau.look(self.trail, self.trail_size):
                if self.propagated == self.trail_size:
                    return True
                continue
            row = self.tableau.propagate(self.values, self.heap.scores)
            self.steps += self.tableau.steps
            self.tableau.steps = 0
            if row >= 0:
                self.conflict, self.conflict_literal = BY_XOR, 2 * self.tableau.basic[row]
                return False
            for literal in self.tableau.implied.data[:self.tableau.implied.size]:
                self.assign(literal, BY_XOR)
            self.tableau.look(self.trail, self.trail_size)
            self.tableau.is_stale = False  # Those were basic, and their rows have no open slot.
        return False

    cdef int propagate_clauses(self) except -1:
        """Needs the first `propagated` literals of the trail done, and does a batch more, or all.
        Returns False with a false clause in `conflict`. A clause watches its first two literals.
        """
        cdef signed char* values = self.values
        cdef int* trail = self.trail
        cdef int* levels = self.levels
        cdef int* reasons = self.reasons
        cdef int* arena = self.arena.data + HEADER
        cdef Vector* partners = self.partners
        cdef Vector* watches = self.watches
        # Stores through `values` may alias any field, so the loop keeps those in locals.
        cdef int head = self.propagated, top = self.trail_size, level = self.level_starts.size
        cdef int falsified, other, clause, size, k, conflict = 0
        cdef int* at
        cdef int* end
        cdef int* kept
        cdef int* literals
        cdef long long steps = 0
        cdef bint is_alone = self.tally is None and self.tableau is None
        cdef int pause = 0x7fffffff if is_alone else head + WATCHED_BATCH
        while head < top and head < pause and not conflict:
            falsified = trail[head] ^ 1
            head += 1
            at, size = partners[falsified].data, partners[falsified].size
            steps += 4 + (size >> 1)
            for other in at[:size]:
                if values[other] > 0:
                    continue
                if values[other]:
                    conflict, self.conflict_literal = -other, falsified
                    break
                values[other], values[other ^ 1] = 1, -1
                levels[other >> 1], reasons[other >> 1], trail[top] = level, -falsified, other
                prefetch(watches[other ^ 1].data)
                top += 1
            if conflict:
                break
            at = kept = watches[falsified].data
            end = at + watches[falsified].size
            steps += (end - at) >> 1
            while at < end:
                kept[0] = other = at[0]
                kept[1] = clause = at[1]
                at += 2
                kept += 2
                if values[other] > 0:
                    continue
                steps += 3
                literals = arena + clause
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
                    if values[literals[k]]:  # A true literal makes a better blocker than a watch.
                        (kept - 2)[0] = literals[k]
                        continue
                    literals[0], literals[1], literals[k] = other, literals[k], falsified
                    watch(&watches[literals[1]], other, clause)
                    kept -= 2
                elif values[other] == 0:
                    values[other], values[other ^ 1] = 1, -1
                    levels[other >> 1], reasons[other >> 1], trail[top] = level, clause, other
                    prefetch(watches[other ^ 1].data)
                    top += 1
                else:
                    conflict = clause
                    memmove(kept, at, (end - at) * sizeof(int))
                    kept += end - at
                    break
            watches[falsified].size = kept - watches[falsified].data
        self.steps += steps
        self.propagations += head - self.propagated
        self.propagated, self.trail_size, self.conflict = head, top, conflict
        return not conflict

    cdef int propagate_tally(self) except -1:
        """One pass over the tally's clauses. Each that becomes a reason or the conflict gets the
        latest of its literals first."""
        cdef Tally tally = self.tally
        cdef int due = tally.count(self.trail, self.trail_size, self.levels, &self.level_starts)
        cdef const signed char* values = self.values
        cdef int clause, size, at, i
        cdef int* literals
        self.steps += tally.steps
        tally.steps = 0
        for clause in tally.due[:due]:
            literals, size = self.arena.data + clause + HEADER, self.arena.data[clause + SIZE]
            at = 0
            while at < size and values[literals[at]] < 0:
                at += 1
            self.steps += 4 + at // 4
            if at == size:
                at = 0
                for i in range(size):
                    at = i if self.levels[literals[i] >> 1] == self.level_starts.size else at
                literals[0], literals[at], self.conflict = literals[at], literals[0], clause
                return False
            if not values[literals[at]]:
                literals[0], literals[at] = literals[at], literals[0]
                self.assign(literals[0], clause)
        return True

    cdef void undo(self, int trail_size) noexcept:
        cdef short* pairs = <short*>self.values  # both literals of a variable
        cdef unsigned char* phases = self.phases
        cdef int* trail = self.trail
        cdef int literal
        for literal in trail[trail_size:self.trail_size]:
            pairs[literal >> 1], phases[literal >> 1] = 0, literal & 1
        self.trail_size = self.propagated = trail_size
        while self.tally is not None and self.tally.ends[self.tally.top] > trail_size:
            self.tally.top -= 1
        if self.tableau is not None:
            self.tableau.looked = min(self.tableau.looked, trail_size)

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
        elif self.tableau is None and self.analyse(self.level_starts.size - 1) >= 0 and self.glue:
            self.store(self.learnt.data, self.learnt.size, self.glue)
        return 0

    cpdef int add_unit(self, int literal) except -1:
        assert not self.level_starts.size
        if self.values[literal] == 0:
            self.assign(literal, 0)
            self.refuted |= not self.propagate()
        self.refuted |= self.values[literal] < 0
        return 0

    cdef inline int* reason_of(self, int reason, int variable, int* pair, int* size) except NULL:
        """The literals of a variable's reason, or with 0 of the conflict. `pair` has room for two.

        An XOR gives the guard, and only those of its variables that the tableau has not taken yet.
        """
        cdef int i
        if reason < 0:
            pair[0], pair[1], size[0] = -reason, self.conflict_literal, 1 + (variable == 0)
            return pair
        if reason != BY_XOR:
            size[0] = self.arena.data[reason + SIZE]
            return self.arena.data + reason + HEADER
        self.row.size = 0
        push(&self.row, self.guard)
        if not variable:
            variable = self.conflict_literal >> 1
            push(&self.row, variable)
        self.tableau.take_row(row_place(self.tableau.places[variable]), &self.row)
        for i in range(self.row.size):
            self.row.data[i] = 2 * self.row.data[i] + (self.values[2 * self.row.data[i]] > 0)
        size[0] = self.row.size
        return self.row.data

    cdef int blame(self, int variable) except -1:
        """List in `culprits` the decisions behind a variable's value, or with 0 the conflict."""
        cdef int head = 0, reason = -2 * variable if variable else self.conflict, size, i
        cdef int pair[2]
        cdef int* literals
        self.culprits.size = self.marked.size = 0
        if self.tableau is not None:
            memset(self.tableau.taken, 0, 8 * self.tableau.words)
        while True:
            size = 0
            if reason:
                literals = self.reason_of(reason, variable, pair, &size)
            for i in range(size):
                if self.levels[literals[i] >> 1] and not self.seen[literals[i] >> 1]:
                    self.seen[literals[i] >> 1] = True
                    push(&self.marked, literals[i] >> 1)
            if head == self.marked.size:
                break
            variable = self.marked.data[head]
            if not (reason := self.reasons[variable]):
                push(&self.culprits, variable)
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
        self.begin_solving()
        return self.end_solving(variables, count, self.go_on_solving(variables, count, deadline))

    cdef void begin_solving(self) noexcept:
        """`solve` in three parts, for a caller that pauses. It must leave the solver alone until
        the end. Many short calls of `solve` would never get deep enough for a hard model."""
        self.base, self.entry = self.level_starts.size, self.trail_size
        self.conflicts_before = self.conflicts
        empty(&self.heap)
        self.has_heap = False

    cdef int go_on_solving(self, const int* variables, int count, long long deadline) except -1:
        if self.refuted:
            return UNSATISFIABLE
        if not self.has_heap and self.conflicts_a_call > HEAP_FIRST_CONFLICTS:
            self.fill_heap(variables, count)
        return self.search(variables, count, self.base, deadline, True)

    cdef int end_solving(self, const int* variables, int count, int verdict) except -1:
        cdef int variable
        assert verdict != SATISFIABLE or self.arena.size > 10_000 or self.satisfies_clauses()
        if verdict == SATISFIABLE:
            for variable in variables[:count]:
                self.model[variable] = self.values[2 * variable] < 0
        empty(&self.heap)
        self.has_heap = False
        self.backtrack(self.base)
        if self.base:
            self.undo(self.entry)
        self.steps += count
        self.conflicts_a_call *= 0.875
        self.conflicts_a_call += 0.125 * min(self.conflicts - self.conflicts_before, 100)
        return verdict

    cdef void fill_heap(self, const int* variables, int count) noexcept:
        cdef int variable
        self.has_heap, self.target_size, self.run = True, 0, 0
        self.next_rephase = self.conflicts + STABLE_RESTART_CONFLICTS
        self.steps += 3 * count
        for variable in variables[:count]:
            insert(&self.heap, variable)
            self.targets[variable] = self.phases[variable]

    cdef int search(self, const int* variables, int count, int base, long long deadline,
                    bint consistent) except -1:
        """Needs a propagated trail at level `base` or above, which is `consistent` or has its
        conflict set. It leaves a consistent one, unless the verdict is UNSATISFIABLE."""
        cdef int cursor = 0, variable, level, sign, literal
        while True:
            while consistent:
                variable = 0
                while self.values[2 * variable] and (
                    self.heap.size if self.has_heap else count - cursor
                ):
                    variable = take_best(&self.heap) if self.has_heap else variables[cursor]
                    cursor += 1
                    self.steps += 8 * self.has_heap
                if self.values[2 * variable]:
                    return SATISFIABLE
                sign = (self.targets if self.is_stable and self.has_heap else self.phases)[variable]
                consistent = self.decide(2 * variable + sign)
            if self.conflict == BY_XOR:  # A tableau that rested may find a conflict late.
                self.blame_level(base)
            if self.level_starts.size == base:
                self.learn_from_conflict()
                return UNSATISFIABLE
            if not self.has_heap:
                self.fill_heap(variables, count)
            level = self.level_starts.data[self.level_starts.size - 1]
            if self.is_stable and level > self.target_size:
                self.target_size = level
                self.steps += level >> 2
                for literal in self.trail[:level]:
                    self.targets[literal >> 1] = literal & 1
            self.run += 1
            if consistent := self.resolve_conflict(base):
                self.tidy()
                if self.refuted:
                    return UNSATISFIABLE
                if self.steps > deadline:
                    return UNDECIDED
                if self.run >= RESTART_CONFLICTS:
                    consistent = self.restart(variables, count, base)

    cdef int resolve_conflict(self, int base) except -1:
        """Above level `base`: learn, jump back and propagate. False on another conflict."""
        self.jump_back(max(self.analyse(base), base))
        cdef int reason = self.conflict
        if self.glue:
            reason = self.store(self.learnt.data, self.learnt.size, self.glue)
        elif reason < 0:
            reason = -(self.learnt.data[1] if self.learnt.size > 1 else FALSE)
        self.assign(self.learnt.data[0], reason)
        return self.propagate()

    cdef int blame_level(self, int base) except -1:
        """Go back to the latest level that has a part in the false row."""
        cdef int level = base, size, literal
        cdef int* literals
        memset(self.tableau.taken, 0, 8 * self.tableau.words)
        literals = self.reason_of(BY_XOR, 0, NULL, &size)
        for literal in literals[:size]:
            level = max(level, self.levels[literal >> 1])
        self.jump_back(level)
        return 0

    cdef int restart(self, const int* variables, int count, int base) except -1:
        """Restart if it is time to, and do what is due then. False on a conflict."""
        cdef int variable, kind
        if self.steps > self.mode_ends:
            self.modes += 1
            self.is_stable, self.target_size = not self.is_stable, 0
            self.mode_ends = self.steps + FIRST_MODE_STEPS * (1 + self.modes // 2)
        elif not self.is_stable:
            if self.recent_glue <= RESTART_MARGIN * self.usual_glue:
                return True
        elif self.run < <long long>STABLE_RESTART_CONFLICTS * self.luby[1]:
            return True
        elif self.luby[0] & -self.luby[0] == self.luby[1]:  # Knuth's reluctant doubling
            self.luby[:] = [self.luby[0] + 1, 1]
        else:
            self.luby[1] *= 2
        self.run = 0
        self.jump_back(base)
        if self.is_stable and self.conflicts > self.next_rephase:
            self.rephases += 1
            self.next_rephase = self.conflicts + <long long>STABLE_RESTART_CONFLICTS * self.rephases
            self.target_size, kind = 0, self.rephases & 3
            for variable in variables[:count]:  # the targets, all false, the targets, all true
                self.phases[variable] = self.targets[variable] if kind & 1 else kind >> 1
                self.targets[variable] = self.phases[variable]
        return not self.is_vivifying_due or self.vivify(base)

    cdef int vivify(self, int base) except -1:
        """At level `base`: shorten each good learnt clause to those of its literals whose negations
        suffice to refute it. False on a conflict."""
        cdef double share = tuned.VIVIFY_SHARE
        cdef long long deadline = self.steps + <long long>(share * (self.steps - self.vivified_at))
        cdef int clause = 1, end = self.arena.size, most_glue = tuned.VIVIFY_GLUE, size
        cdef bytes phases = self.phases[:self.num_vars + 1]
        cdef bint consistent = True
        cdef int* header
        while clause < end and consistent and self.steps < deadline:
            header = self.arena.data + clause
            size = header[SIZE]
            if 0 < header[GLUE] <= most_glue and not header[STATE] & (VIVIFIED | DROPPED):
                header[STATE] |= VIVIFIED
                consistent = self.shorten(clause, base)
                self.tick()
            clause += HEADER + size
        memmove(self.phases, <char*>phases, self.num_vars + 1)
        self.vivified_at, self.is_vivifying_due = self.steps, False
        return consistent

    cdef int shorten(self, int clause, int base) except -1:
        cdef int size = self.arena.data[clause + SIZE], implied = 0, literal, variable, i
        cdef bint consistent = True
        self.learnt.size = 0
        for literal in self.arena.data[clause + HEADER:clause + HEADER + size]:
            if self.values[literal] > 0:
                return True
            push(&self.learnt, literal)
        for i in range(size):
            literal = self.learnt.data[i]
            if self.values[literal] > 0:
                implied = literal
                break
            if not self.values[literal] and not (consistent := self.decide(literal ^ 1)):
                break
        self.learnt.size = 0
        if implied or not consistent:
            self.blame(implied >> 1)
            if implied:
                push(&self.learnt, implied)
            for variable in self.culprits.data[:self.culprits.size]:
                push(&self.learnt, 2 * variable + (self.values[2 * variable] > 0))
        self.backtrack(base)
        if not 0 < self.learnt.size < size:
            return True
        self.arena.data[clause + STATE] |= DROPPED
        return self.attach(min(self.arena.data[clause + GLUE], self.learnt.size))

    cdef int attach(self, int glue) except -1:
        """Add the clause in `learnt`, none of whose literals is true. False on a conflict."""
        cdef int* literals = self.learnt.data
        cdef int reason, best, i, j
        for i in range(min(2, self.learnt.size)):  # It watches open literals, or else the latest.
            best = i
            for j in range(i + 1, self.learnt.size):
                if self.values[literals[best]] and (
                    not self.values[literals[j]]
                    or self.levels[literals[j] >> 1] > self.levels[literals[best] >> 1]
                ):
                    best = j
            literals[i], literals[best] = literals[best], literals[i]
        reason = self.store(literals, self.learnt.size, glue)
        if self.values[literals[0]]:
            self.conflict, self.conflict_literal = reason, literals[0]
            return False
        if self.learnt.size == 1 or self.values[literals[1]]:
            self.assign(literals[0], reason)
        return self.propagate()

    cdef void jump_back(self, int level) noexcept:
        cdef int literal
        if level < self.level_starts.size:
            if self.has_heap:
                for literal in self.trail[self.level_starts.data[level]:self.trail_size]:
                    insert(&self.heap, literal >> 1)
            self.backtrack(level)

    cdef int analyse(self, int base) except -2:
        """Put the first-UIP clause in `learnt`, and return the level at which it propagates.

        It needs a conflict above level 0, and leaves `seen` clear.
        `glue` is 0 if that is the conflict's own clause.
        """
        cdef int level = self.level_starts.size, reason = self.conflict, at = self.trail_size
        cdef int pending = 0, resolved = -1, literal = 0, variable, size, i
        cdef int pair[2]
        cdef int* literals
        cdef int* header
        cdef double row_bump = self.bump
        cdef Analysis analysis = Analysis(&self.learnt, &self.marked, self.seen, self.reasons,
                                          self.levels, self.arena.data, self.guard)
        self.conflicts += 1
        self.learnt.size = self.marked.size = 0
        push(&self.learnt, 0)
        if self.tableau is not None:
            memset(self.tableau.taken, 0, 8 * self.tableau.words)
            row_bump *= min(1, FULLY_RAISING_ROWS / self.tableau.rows)
        while True:
            literals = self.reason_of(reason, literal >> 1, pair, &size)
            if 0 < reason < BY_XOR:
                header = literals - HEADER
                if header[GLUE] > 2 and not header[STATE] & USED:
                    header[GLUE] = min(header[GLUE], self.glue_of(literals, size, base))
                header[STATE] |= USED
            self.steps += 8 + size
            for i in range(size):
                variable = literals[i] >> 1
                assert self.values[literals[i]] < 0 or literals[i] == literal
                if not self.seen[variable] and self.levels[variable]:
                    self.seen[variable] = ANALYSED
                    push(&self.marked, variable)
                    self.raise_activity(variable, row_bump if reason == BY_XOR else self.bump)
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
        if self.tableau is not None:
            self.tableau.take_variables(self.marked.data, self.marked.size)
        if resolved:
            drop_implied(&analysis, self.tableau)
            drop_by_binaries(&analysis, &self.partners[self.learnt.data[0]], self.values)
            self.steps += self.partners[self.learnt.data[0]].size >> 1
            self.raise_reasons()
            merge_by_reasons(&analysis)
        level = 0
        for i in range(1, self.learnt.size):
            literal = self.learnt.data[i]
            variable = literal >> 1
            self.heat[variable] += self.heat_unit
            if self.levels[variable] > level:
                level = self.levels[variable]
                self.learnt.data[1], self.learnt.data[i] = literal, self.learnt.data[1]
        assert level < self.level_starts.size
        self.glue = self.glue_of(self.learnt.data + 1, self.learnt.size - 1, base)
        self.recent_glue += (self.glue - self.recent_glue) / min(self.conflicts, 32)
        self.usual_glue += (self.glue - self.usual_glue) / min(self.conflicts, 8192)
        if not resolved and self.conflict != BY_XOR:
            self.glue = 0
        self.heat[self.learnt.data[0] >> 1] += self.heat_unit
        for variable in self.marked.data[:self.marked.size]:
            self.seen[variable] = 0
        self.steps += 6 * self.marked.size
        self.bump /= STABLE_DECAY if self.is_stable else FOCUSED_DECAY
        self.heat_unit *= 1.005
        if self.bump > 1e100 or self.heat_unit > 1e20:
            for variable in range(self.num_vars + 1):
                self.heap.scores[variable] /= self.bump
                self.heat[variable] /= self.heat_unit
            self.bump = self.heat_unit = 1
        return level

    cdef inline int glue_of(self, const int* literals, int size, int base) noexcept:
        """One more than the levels of these false literals. The caller's count a quarter each."""
        cdef int quarters = 5, literal, level
        self.stamp = self.stamp + 1 & 0x3fffffff
        for literal in literals[:size]:
            level = self.levels[literal >> 1]
            if self.level_stamps[level] != self.stamp:
                self.level_stamps[level] = self.stamp
                quarters += 4 if level > base else 1
        return min(quarters // 4, MAX_GLUE)

    cdef inline void raise_activity(self, int variable, double bump) noexcept:
        self.heap.scores[variable] += bump
        if self.heap.places[variable]:
            sift_up(&self.heap, variable)

    cdef int raise_reasons(self) except -1:
        """Of the learnt literals, and then theirs (Liang et al., 2016)."""
        cdef int first = self.marked.size, literal, i
        for literal in self.learnt.data[1:self.learnt.size]:
            self.raise_reason(literal >> 1)
        for i in range(first, self.marked.size):
            self.raise_reason(self.marked.data[i])
        self.steps += 3 * self.learnt.size
        return 0

    cdef inline int raise_reason(self, int variable) except -1:
        cdef int reason = self.reasons[variable], size, literal
        cdef int pair[2]
        if reason == 0 or reason == BY_XOR:
            return 0
        cdef int* literals = self.reason_of(reason, variable, pair, &size)
        for literal in literals[:size]:
            if self.levels[literal >> 1] and not self.seen[literal >> 1] & (ANALYSED | RAISED):
                self.seen[literal >> 1] |= RAISED
                push(&self.marked, literal >> 1)
                self.raise_activity(literal >> 1, self.bump)
        return 0

    cdef int reduce(self) except -1:
        """Drop about half of the learnt clauses: the unused ones, and those of high glue."""
        cdef int* arena = self.arena.data
        cdef int histogram[2 * MAX_GLUE + 2]
        cdef int clause = 1, total = 0, cutoff = 2
        assert self.propagated == self.trail_size
        cdef bint is_local = self.conflicts < self.local_until
        self.reductions += 1
        self.next_reduction = self.conflicts + FIRST_REDUCTION + int(
            tuned.REDUCTION_GROWTH * self.reductions ** 0.5 * (not is_local)
        )
        memset(histogram, 0, sizeof(histogram))
        while clause < self.arena.size:
            histogram[badness(arena + clause)] += 1
            total += badness(arena + clause) > cutoff
            clause += HEADER + arena[clause + SIZE]
        total //= 2
        while total > histogram[cutoff + 1]:
            cutoff += 1
            total -= histogram[cutoff]
        total = histogram[cutoff + 1] - total  # the oldest at the cut-off, which go
        clause = 1
        while clause < self.arena.size:
            total -= badness(arena + clause) == cutoff + 1
            if badness(arena + clause) > cutoff + (total < 0):
                arena[clause + STATE] |= DROPPED
            arena[clause + STATE] &= ~USED
            clause += HEADER + arena[clause + SIZE]
        self.is_vivifying_due = not is_local
        self.start_tally()
        return self.collect_garbage()

    cdef int start_tally(self) except -1:
        """If the formula is small enough. The clauses move there at the next collection."""
        if self.tally is None and self.num_vars <= tuned.TALLY_VARIABLES:
            self.tally = Tally(self.num_vars, tuned.TALLY_CLAUSES, tuned.WIDEST_VECTORS)
        return 0

    cdef int collect_garbage(self) except -1:
        """Remove the dropped clauses that are not reasons, and watch the others anew."""
        cdef int* arena = self.arena.data
        cdef int clause = 1, kept = 1, length, literal, variable, i
        cdef bint keep
        for literal in range(2 * self.num_vars + 2):
            self.watches[literal].size = 0
        if self.tally is not None:
            self.tally.clear()
        while clause < self.arena.size:
            length, keep = HEADER + arena[clause + SIZE], not arena[clause + STATE] & DROPPED
            for i in range(2):  # A clause that is a reason watches the literal it implied.
                variable = arena[clause + HEADER + i] >> 1
                if self.values[2 * variable] and self.reasons[variable] == clause:
                    self.reasons[variable] = kept
                    keep = True
            if keep:
                memmove(arena + kept, arena + clause, length * sizeof(int))
                self.enlist(kept)
                kept += length
            clause += length
        self.steps += self.arena.size + self.num_vars
        self.arena.size = kept
        return 0


cdef inline int badness(const int* clause) noexcept:
    """0 for a given clause. Up to 2, a clause is always kept."""
    if clause[STATE] & USED or clause[GLUE] == 0 or (clause[GLUE] == 1 and clause[SIZE] <= 6):
        return clause[GLUE]
    return 2 * clause[GLUE] + 1


cdef inline int watch(Vector* watches, int other, int clause) except -1:
    if watches.size + 2 > watches.capacity:
        reserve(watches, watches.size + 2LL)
    watches.data[watches.size] = other
    watches.data[watches.size + 1] = clause
    watches.size += 2
    return 0
