"""Counting by dynamic programming along one order of the variables, with none hidden.

After each variable, assignments that leave the same demands on the later ones are merged into one
*state*. A demand is a clause that is not yet satisfied, or a literal that some clause is down to.
For a long, narrow formula this takes linear time, where the search takes quadratic. A linear
constraint's demand is its partial sum.
"""

cimport cython
from cpython cimport array
from libc.stdint cimport uint32_t
from libc.string cimport memcpy

from fastmc._engines.exact.arithmetic cimport Arithmetic, Number
from fastmc._engines.exact.cache cimport Cache, Entry, key_of, length_of
from fastmc._model.vector cimport Vector, new_ints, pop, push, release, release_all, zeroed
from fastmc._sat.cdcl cimport coded


cdef enum:
    MAX_WORDS = 32
    NONE = -1
    # An effect of a literal on a state is a triple: one of these, and two slots.
    CLEAR = 0
    SET = 1
    MOVE = 2
    KEPT = -1  # in place of a partial sum: the constraint holds whatever follows


# What a literal does to a partial sum, which has a word of the state.
cdef struct Addition:
    int word
    int amount
    int least  # from which the constraint can still hold
    int most
    int least_kept  # from which it is sure to
    int most_kept
    int kept  # what the word then becomes: KEPT, or 0 at the constraint's end


@cython.final
cdef class Sweep:
    """`order` lists every variable. No clause may repeat a variable.

    `additions` has an array for each coded literal, as `linear_sweep.py` lays them out.
    """

    cdef Arithmetic arithmetic
    cdef object checkpoint
    cdef array.array order
    cdef Vector* effects  # by literal
    cdef list additions
    cdef int first_sum  # the word of a state
    cdef array.array literal_slots
    cdef bytearray is_ruled_out  # by literal: its negation is a unit clause
    cdef int num_vars
    cdef int words
    cdef int position
    cdef Cache states
    cdef long long most_bytes
    cdef readonly long long steps
    cdef readonly long long nodes  # the states so far

    def __cinit__(self, array.array clauses, array.array order, Arithmetic arithmetic,
                  long long most_bytes, checkpoint, list additions=None, int sums=0):
        cdef uint32_t key[MAX_WORDS]
        self.arithmetic = arithmetic
        self.checkpoint = checkpoint
        self.order = order
        self.num_vars = len(order)
        self.most_bytes = most_bytes
        self.effects = <Vector*>zeroed(2 * self.num_vars + 2, sizeof(Vector))
        self.is_ruled_out = bytearray(2 * self.num_vars + 2)
        self.literal_slots = array.array("i", [NONE]) * (2 * self.num_vars + 2)
        self.first_sum = self.plan(clauses) // 32 + 1 if clauses or not sums else 0
        self.additions, self.words = additions, self.first_sum + sums
        self.states = Cache(arithmetic, 1LL << 62)
        key[:] = [0] * 32
        if self.words <= MAX_WORDS:
            self.states.put(key, self.words, arithmetic.one(), 0)

    def __dealloc__(self):
        release_all(self.effects, 2 * self.num_vars + 2)

    cdef int plan(self, array.array clauses) except -1:
        """Give each demand a slot for as long as it can be open. Returns how many are needed."""
        cdef int* flat = clauses.data.as_ints
        cdef array.array work = new_ints(3 * len(clauses) + 1)
        cdef int* slots = work.data.as_ints  # These three are by the offset of a clause.
        cdef int* literals_left = slots + len(clauses)
        cdef int* their_sum = literals_left + len(clauses)  # an XOR, which names the last one
        cdef int* literal_slots
        cdef Vector* occurrences = <Vector*>zeroed(2 * self.num_vars + 2, sizeof(Vector))
        cdef Vector spare = Vector(NULL, 0, 0), freed = Vector(NULL, 0, 0)
        cdef int used = 0, start = 0, variable, literal, clause, slot, last, i
        literal_slots = self.literal_slots.data.as_ints
        try:
            for i in range(len(clauses)):
                if flat[i]:
                    push(&occurrences[coded(flat[i])], start)
                    literals_left[start] += 1
                    their_sum[start] ^= coded(flat[i])
                else:
                    if literals_left[start] == 1:
                        self.is_ruled_out[their_sum[start] ^ 1] = True
                    slots[start], start = NONE, i + 1
            self.steps += 2 * len(clauses)
            for variable in self.order.data.as_ints[:self.num_vars]:
                for literal in range(2 * variable, 2 * variable + 2):
                    if literal_slots[literal] != NONE:
                        self.add_effect(literal, CLEAR, literal_slots[literal], 0)
                        push(&freed, literal_slots[literal])
                    for clause in occurrences[literal].data[:occurrences[literal].size]:
                        literals_left[clause] -= 1
                        their_sum[clause] ^= literal
                        slot, last = slots[clause], their_sum[clause]
                        if literals_left[clause] == 0:
                            continue
                        if slot != NONE:
                            self.add_effect(literal, CLEAR, slot, 0)
                        if literals_left[clause] > 1:
                            if slot == NONE:
                                slots[clause] = new_slot(&spare, &used)
                                self.add_effect(literal ^ 1, SET, slots[clause], 0)
                            continue
                        if literal_slots[last] == NONE:
                            literal_slots[last] = new_slot(&spare, &used)
                        if slot == NONE:
                            self.add_effect(literal ^ 1, SET, literal_slots[last], 0)
                        else:
                            self.add_effect(literal ^ 1, MOVE, slot, literal_slots[last])
                            push(&freed, slot)
                while freed.size:
                    push(&spare, pop(&freed))
                if used >= 32 * MAX_WORDS:
                    break
            return used
        finally:
            release_all(occurrences, 2 * self.num_vars + 2)
            release(&spare)
            release(&freed)

    cdef int add_effect(self, int literal, int kind, int slot, int target) except -1:
        push(&self.effects[literal], kind)
        push(&self.effects[literal], slot)
        return push(&self.effects[literal], target)

    def steps_ahead(self):
        """What the rest would cost if the number of states stayed as it is."""
        return <double>self.states.entries * (self.num_vars - self.position) * (20 + 4 * self.words)

    def advance(self, long long steps):
        """The count, or None after about `steps`. A MemoryError means that it is too wide."""
        cdef long long deadline = self.steps + min(steps, 1LL << 58)
        while self.position < self.num_vars:
            if self.words > MAX_WORDS or (
                32 * self.states.used + 3 * self.states.number_bytes > self.most_bytes
            ):
                raise MemoryError()
            if self.steps > deadline:
                return None
            self.step(self.order.data.as_ints[self.position])
            self.position += 1
        if not self.states.entries:
            return self.arithmetic.value(Number(0, 0, 0))
        assert self.states.entries == 1  # No demand outlasts the last variable.
        return self.arithmetic.value((<Entry*>self.states.arena).count)

    cdef int step(self, int variable) except -1:
        """Needs `states` to count the assignments of the earlier variables, by their demands.
        Leaves them so for those and this one."""
        cdef Arithmetic arithmetic = self.arithmetic
        cdef Cache old = self.states, new = Cache(arithmetic, 1LL << 62)
        cdef uint32_t key[MAX_WORDS]
        cdef size_t i
        cdef const char* is_ruled_out = self.is_ruled_out
        cdef int literal, forbidding
        cdef Entry* state
        cdef Entry* merged
        cdef Number count
        cdef const Addition* additions[2]
        cdef int num_additions = 0
        cdef array.array listed
        for i in range(2 if self.additions else 0):
            listed = self.additions[2 * variable + i]
            additions[i] = <Addition*>listed.data.as_voidptr
            num_additions = len(listed) * sizeof(int) // sizeof(Addition)
        for i in range(old.entries):
            if i & 4095 == 0:
                self.checkpoint()
            state = <Entry*>(old.arena + i * length_of(self.words))
            for literal in range(2 * variable, 2 * variable + 2):
                if is_ruled_out[literal]:
                    continue
                forbidding = self.literal_slots.data.as_ints[literal ^ 1]
                if forbidding != NONE and key_of(state)[forbidding >> 5] >> (forbidding & 31) & 1:
                    continue
                memcpy(key, key_of(state), 4 * self.words)
                apply(&self.effects[literal], key)
                self.steps += 10 + 2 * self.words + self.effects[literal].size // 8
                if num_additions and not add_up(additions[literal & 1], num_additions,
                                                <int*>key + self.first_sum):
                    continue
                count = state.count
                self.steps += arithmetic.retain(count) // 32
                if arithmetic.reads_literals:
                    arithmetic.take_literals(&count, &literal, 1)
                merged = new.find(key, self.words)
                if merged != NULL:
                    new.number_bytes -= arithmetic.size_of(merged.count)
                    arithmetic.add(&merged.count, count)
                    new.number_bytes += arithmetic.size_of(merged.count)
                else:
                    new.put(key, self.words, count, 0)
                arithmetic.release(&count)
        self.states = new
        self.nodes += new.entries
        self.steps += 50
        return 0


cdef inline void apply(const Vector* effects, uint32_t* key) noexcept:
    cdef const int* effect = effects.data
    cdef uint32_t bit
    while effect < effects.data + effects.size:
        bit = 1U << (effect[1] & 31)
        if effect[0] == SET:
            key[effect[1] >> 5] |= bit
        else:
            if effect[0] == MOVE and key[effect[1] >> 5] & bit:
                key[effect[2] >> 5] |= 1U << (effect[2] & 31)
            key[effect[1] >> 5] &= ~bit
        effect += 3


cdef inline bint add_up(const Addition* additions, int count, int* sums) noexcept:
    """False if that breaks a constraint."""
    cdef const Addition* addition = additions
    cdef int partial
    while addition < additions + count:
        partial = sums[addition.word] + addition.amount
        if sums[addition.word] == KEPT or addition.least_kept <= partial <= addition.most_kept:
            partial = addition.kept
        elif not addition.least <= partial <= addition.most:
            return False
        sums[addition.word] = partial
        addition += 1
    return True


cdef inline int new_slot(Vector* spare, int* used) noexcept:
    used[0] += spare.size == 0
    return pop(spare) if spare.size else used[0] - 1
