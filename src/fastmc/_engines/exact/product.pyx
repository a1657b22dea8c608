"""The product of two diagrams, with the variables at their bottom eliminated on the way.

Each product is a new diagram with its own nodes, so there is no garbage to collect. Nothing is
remembered from one to the next, so a model's term passes through each operation once at most.
"""

cimport cython
from cpython cimport array
from libc.stdint cimport uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from fastmc._engines.exact.arithmetic cimport Arithmetic, Number
from fastmc._engines.exact.diagram cimport LEAF, TRUE, ZERO, Diagram, Node, Term
from fastmc._model.vector cimport Vector, prefer_huge_pages, push, release, reserve, zeroed

cdef enum:
    EITHER = 1  # for a literal: both values of the variable
    MOST_SHARED_TERMS = 12  # Longer leaves are seldom equal, and sorting them is quadratic.


class OutOfSteps(Exception):
    pass


@cython.final
@cython.no_gc
cdef class Multiplier:
    def __cinit__(self, array.array order, Arithmetic arithmetic, checkpoint):
        self.order, self.arithmetic, self.checkpoint = order, arithmetic, checkpoint
        self.stamps = <int*>zeroed(len(order) + 1, sizeof(int))

    def __dealloc__(self):
        free(self.products.slots)
        free(self.nodes.slots)
        free(self.stamps)
        release(&self.first_products)
        release(&self.first_parents)
        release(&self.first_leaves)

    cdef Diagram multiply(self, Diagram left, Diagram right, int level, int run):
        """Neither may test a level below `level` of the same kind. Its variable is summed over if
        it is counted, and else quantified. With 0, none is. A `run` above 1 sums over so many
        levels from there up, and needs diagrams that test no hidden variable.

        Past the `deadline` it raises OutOfSteps, and past `bytes_left` MemoryError.
        """
        cdef Diagram result = Diagram.__new__(Diagram, self.arithmetic)
        if left.size < right.size:
            left, right = right, left
        cdef size_t size = min(left.size // 2, 1 << 12)
        self.left, self.right, self.result = left, right, result
        self.summed_level, self.quantified_level = max(level + run - 1, LEAF), level
        self.variable = self.order.data.as_ints[level - LEAF - 1] if level > LEAF else 0
        self.run = run
        self.stamp += 1
        self.steps += 60 + left.size // 8
        self.cost = 3
        try:
            clear(&self.products, size)
            clear(&self.nodes, size)
            self.first_products.size = self.first_parents.size = self.first_leaves.size = 0
            self.old_gates = self.arithmetic.newest_gate()
            pad(&self.first_products, 2 * left.size)
            if run > 1:
                self.sums = Diagram.__new__(Diagram, self.arithmetic)
                self.sums.add_term(TRUE)
            result.root = self.product(left.root, right.root)
            return result
        finally:
            self.left = self.right = self.result = self.sums = None
            shrink(&self.products)
            shrink(&self.nodes)
            if self.first_products.size + self.first_parents.size > 1 << 20:
                release(&self.first_products)
                release(&self.first_parents)
                release(&self.first_leaves)

    cdef int look_at_limits(self) except -1:
        cdef size_t slots = self.products.mask + self.nodes.mask
        self.next_look = self.steps + 50_000
        self.cost = 3 if slots < 1 << 16 else 8 if slots < 1 << 20 else 24
        self.checkpoint()
        if self.steps > self.deadline:
            raise OutOfSteps
        # A table that doubles is there twice for a while.
        if (<long long>(2 * slots * sizeof(Slot)) + self.result.size_in_bytes()
                + (self.sums.size_in_bytes() if self.run > 1 else 0)
                + 4LL * self.first_products.size + 4LL * self.first_parents.size
                + 4LL * self.first_leaves.size > self.bytes_left):
            raise MemoryError()
        return 0

    cdef inline int recall(self, int left, int right) noexcept:
        """1 more than the two nodes' product, or 0 if they have not met."""
        cdef const int* first = self.first_products.data + 2 * left
        if first[0] == right or not first[0]:
            return first[1]
        self.steps += self.cost
        return find(&self.products, left, right).node

    cdef inline int remember(self, int left, int right, int node) except -1:
        cdef int* first = self.first_products.data + 2 * left
        if first[0]:
            return fill(&self.products, find(&self.products, left, right), left, right, node)
        first[0], first[1] = right, node + 1
        return 0

    cdef int product(self, int left, int right) except -1:
        if left == ZERO or right == ZERO:
            return ZERO
        cdef Node one = self.left.nodes[left], other = self.right.nodes[right]
        cdef int level = max(one.level, other.level), node, low
        # Two nodes with one parent each are met only once.
        cdef bint is_shared = one.parents > 1 or other.parents > 1
        self.steps += 3
        if is_shared and (node := self.recall(left, right)):
            return node - 1
        if self.steps > self.next_look:
            self.look_at_limits()
        if level <= self.summed_level and self.run > 1:
            node = self.leaf_of_sum(left, right, level)
        elif level <= self.summed_level:
            node = self.bottom(left, right, level)
        else:
            low = self.product(one.low if one.level == level else left,
                               other.low if other.level == level else right)
            node = self.product(one.high if one.level == level else left,
                                other.high if other.level == level else right)
            node = self.node(level, low, node)
        if is_shared:
            self.remember(left, right, node)
        return node

    cdef int conjunction(self, int left, int right) except -1:
        if left == ZERO or right == ZERO:
            return ZERO
        cdef Node one = self.left.nodes[left], other = self.right.nodes[right]
        cdef int level = max(one.level, other.level), node, low
        if not level:
            return TRUE
        if one.level < level:
            one.low = one.high = left
        if other.level < level:
            other.low = other.high = right
        if level == self.quantified_level:
            return (one.low & other.low) | (one.high & other.high)
        self.steps += 3
        if node := self.recall(left, right):
            return node - 1
        if self.steps > self.next_look:
            self.look_at_limits()
        low = self.conjunction(one.low, other.low)
        node = self.node(level, low, self.conjunction(one.high, other.high))
        self.remember(left, right, node)
        return node

    cdef inline int node(self, int level, int low, int high) except -1:
        if low == high:
            return low
        cdef int later = max(low, high), node = self.result.size
        # With the same low child, no two nodes have the same key but by chance.
        cdef int digest = <int>(<unsigned int>high + 0x9E3779B1U * <unsigned int>level)
        cdef const Node* first
        cdef Slot* slot
        self.steps += 3
        if later >= self.first_parents.size:
            pad(&self.first_parents, later + later // 2 + 32)
        if not self.first_parents.data[later]:
            self.first_parents.data[later] = node
        else:
            first = self.result.nodes + self.first_parents.data[later]
            if first.low == low and first.high == high and first.level == level:
                return self.first_parents.data[later]
            slot = find(&self.nodes, low, digest)
            self.steps += self.cost
            while slot.node:
                if self.result.nodes[slot.node - 1].level == level:
                    return slot.node - 1
                slot = find_next(&self.nodes, slot)
            fill(&self.nodes, slot, low, digest, node)
        if self.stamps[level & (LEAF - 1)] != self.stamp:
            self.stamps[level & (LEAF - 1)] = self.stamp
            push(&self.result.scope, level & (LEAF - 1))
        return self.result.add_node(level, low, high)

    cdef int bottom(self, int left, int right, int level) except -1:
        """The leaf for two nodes that test nothing but the variable to sum over."""
        cdef Node* ones = self.left.nodes
        cdef Node* others = self.right.nodes
        cdef Node one = ones[left], other = others[right]
        cdef int start = self.result.num_terms
        if level == LEAF:
            self.add_products(one, other, EITHER if self.variable else 0, start)
            return self.leaf(start)
        self.add_products(ones[one.low] if one.level == level else one,
                          others[other.low] if other.level == level else other,
                          2 * self.variable + 1, start)
        self.add_products(ones[one.high] if one.level == level else one,
                          others[other.high] if other.level == level else other,
                          2 * self.variable, start)
        return self.leaf(start)

    cdef int leaf_of_sum(self, int left, int right, int level) except -1:
        """The leaf for two nodes that test nothing but the run."""
        cdef int start = self.result.num_terms
        cdef bint is_top = level == self.summed_level  # Then no other sum takes theirs in.
        cdef int total = self.new_sum(left, right) if is_top else self.sum(left, right)
        if total:
            self.result.add_term(TRUE)
            self.add_sum(self.result, total, 0, level, self.summed_level + 1)
        return self.leaf(start)

    cdef inline int sum(self, int left, int right) except -1:
        """The term of `sums` that has their product, summed over the run up to their top level."""
        if left == ZERO or right == ZERO:
            return 0
        cdef int total
        if self.left.nodes[left].parents <= 1 and self.right.nodes[right].parents <= 1:
            return self.new_sum(left, right)
        if total := self.recall(left, ~right):  # Negated, since the pair may have a leaf too.
            return total - 1
        total = self.new_sum(left, right)
        self.remember(left, ~right, total)
        return total

    cdef int new_sum(self, int left, int right) except -1:
        cdef Node* ones = self.left.nodes
        cdef Node* others = self.right.nodes
        cdef Node one = ones[left], other = others[right]
        cdef int level = max(one.level, other.level), low, high, literal
        cdef Number* number
        cdef long long size
        self.steps += 6
        if self.steps > self.next_look:
            self.look_at_limits()
        if level == LEAF:
            assert one.high == other.high == 1  # The one condition is true.
            number = &self.sums.add_term(TRUE).number
            number[0] = self.left.terms[one.low].number
            size = self.arithmetic.retain(number[0])
            self.sums.number_bytes += size
            self.arithmetic.multiply(number, self.right.terms[other.low].number)
            self.sums.number_bytes += self.arithmetic.size_of(number[0]) - size
            return self.sums.num_terms - 1
        if one.level < level:
            one.low = one.high = left
        if other.level < level:
            other.low = other.high = right
        low, high = self.sum(one.low, other.low), self.sum(one.high, other.high)
        if not (low or high):
            return 0
        self.sums.add_term(TRUE)
        literal = 2 * self.order.data.as_ints[level - LEAF - 1]
        if low:
            self.add_sum(self.sums, low, literal + 1,
                         max(ones[one.low].level, others[other.low].level), level)
        if high:
            self.add_sum(self.sums, high, literal,
                         max(ones[one.high].level, others[other.high].level), level)
        return self.sums.num_terms - 1

    cdef inline int add_sum(self, Diagram target, int source, int literal, int below,
                            int above) except -1:
        """Add a sum, times a literal's weight, to the target's last term. The run's variables
        between the two levels are free, since neither diagram tests them on this path."""
        cdef Arithmetic arithmetic = self.arithmetic
        cdef Number number = self.sums.terms[source].number
        cdef Number* total = &target.terms[target.num_terms - 1].number
        cdef long long size = arithmetic.size_of(total[0])
        below = max(below, self.summed_level - self.run)
        self.steps += 3 + above - below
        try:
            if arithmetic.retain(number):
                self.steps += 10 + arithmetic.size_of(number) // 24
            if literal and arithmetic.reads_literals:
                arithmetic.take_literals(&number, &literal, 1)
            if below + 1 < above:
                arithmetic.take_free(&number, self.order.data.as_ints + below - LEAF,
                                     above - below - 1)
            arithmetic.add(total, number)
            target.number_bytes += arithmetic.size_of(total[0]) - size
        finally:
            arithmetic.release(&number)
        return 0

    cdef int add_products(self, Node left, Node right, int literal, int start) except -1:
        """Add two leaves' product, times a literal's weight, to the terms from `start` on."""
        cdef Arithmetic arithmetic = self.arithmetic
        cdef Diagram result = self.result
        cdef Term* one
        cdef Term* other
        cdef Term* term
        cdef Number number = Number(0, 0, 0)
        cdef int condition, at, i, j
        cdef long long size, long_size
        for i in range(left.high):
            for j in range(right.high):
                one, other = self.left.terms + left.low + i, self.right.terms + right.low + j
                self.steps += 6
                if self.steps > self.next_look:
                    self.look_at_limits()
                if not (condition := self.conjunction(one.condition, other.condition)):
                    continue
                at = result.nodes[condition].parents
                if start <= at < result.num_terms and result.terms[at].condition == condition:
                    term = result.terms + at
                else:
                    result.nodes[condition].parents = result.num_terms
                    term = result.add_term(condition)
                number, size = one.number, arithmetic.size_of(term.number)
                try:
                    if long_size := arithmetic.retain(number):
                        self.steps += 10 + long_size // 24 * (
                            1 + arithmetic.size_of(other.number) // 16
                        )
                    arithmetic.multiply(&number, other.number)
                    if literal == EITHER:
                        arithmetic.take_free(&number, &self.variable, 1)
                    elif literal and arithmetic.reads_literals:
                        arithmetic.take_literals(&number, &literal, 1)
                    arithmetic.add(&term.number, number)
                    result.number_bytes += arithmetic.size_of(term.number) - size
                finally:
                    arithmetic.release(&number)
        return 0

    cdef int leaf(self, int start) except -1:
        """The node of the terms from `start` on. They go again if an equal leaf is there."""
        cdef Diagram result = self.result
        cdef Term* terms = result.terms + start
        cdef int count = result.num_terms - start, newest = 0, node, i, j
        cdef uint64_t digest = 0
        if not count or count > MOST_SHARED_TERMS:
            return count and result.add_node(LEAF, start, count)
        for i in range(count):
            digest += (self.arithmetic.digest(terms[i].number) + 1) * (2 * terms[i].condition + 1)
            newest, j = max(newest, terms[i].number.node), i
            while j and terms[j - 1].condition > terms[j].condition:
                terms[j - 1], terms[j], j = terms[j], terms[j - 1], j - 1
        self.steps += 4 * count + self.cost
        # Most of a trace's leaves have a gate that no other has, and so need no place in the table.
        if newest > self.old_gates:
            newest -= self.old_gates
            if newest >= self.first_leaves.size:
                pad(&self.first_leaves, newest + 1024)
            if not (node := self.first_leaves.data[newest]):
                self.first_leaves.data[newest] = result.size
                return result.add_node(LEAF, start, count)
            if result.nodes[node].high == count and self.has_terms(node, start):
                return self.drop_terms(start, node)
        node = <int>(digest * 0xD6E8FEB86659FD93ULL >> 32)
        cdef Slot* slot = find(&self.nodes, -count, node)
        while slot.node:
            if self.has_terms(slot.node - 1, start):
                return self.drop_terms(start, slot.node - 1)
            slot = find_next(&self.nodes, slot)
        fill(&self.nodes, slot, -count, node, result.add_node(LEAF, start, count))
        return result.size - 1

    cdef inline int drop_terms(self, int start, int equal_leaf) noexcept:
        cdef int i
        for i in range(start, self.result.num_terms):
            self.result.number_bytes -= self.arithmetic.release(&self.result.terms[i].number)
        self.result.num_terms = start
        return equal_leaf

    cdef inline bint has_terms(self, int node, int start) except -1:
        cdef Term* ones = self.result.terms + self.result.nodes[node].low
        cdef Term* others = self.result.terms + start
        cdef int i
        for i in range(self.result.nodes[node].high):
            if ones[i].condition != others[i].condition:
                return False
            if not self.arithmetic.are_equal(ones[i].number, others[i].number):
                return False
        return True


cdef int pad(Vector* vector, int size) except -1:
    """With zeros, up to that size."""
    reserve(vector, size)
    memset(vector.data + vector.size, 0, (size - vector.size) * sizeof(int))
    vector.size = size
    return 0


cdef inline Slot* find(Table* table, int first, int second) noexcept:
    """The first slot with that key, or an empty one."""
    cdef uint64_t key = <uint64_t><unsigned int>first << 32 | <unsigned int>second
    key *= 0x9E3779B97F4A7C15ULL
    return probe(table, (key ^ key >> 32) * 0xD6E8FEB86659FD93ULL >> 32, first, second)


cdef inline Slot* find_next(Table* table, Slot* slot) noexcept:
    return probe(table, slot - table.slots + 1, slot.first, slot.second)


cdef inline Slot* probe(Table* table, size_t at, int first, int second) noexcept:
    cdef Slot* slot = table.slots + (at & table.mask)
    while slot.node and (slot.first != first or slot.second != second):
        at += 1
        slot = table.slots + (at & table.mask)
    return slot


cdef inline int fill(Table* table, Slot* slot, int first, int second, int node) except -1:
    slot[0] = Slot(first, second, node + 1)
    table.used += 1
    return double_size(table) if 2 * table.used > table.mask else 0


cdef int double_size(Table* table) except -1:
    cdef Table old = table[0]
    cdef Slot* slot
    cdef size_t i
    table.slots = <Slot*>zeroed(2 * old.mask + 2, sizeof(Slot))
    prefer_huge_pages(table.slots, (2 * old.mask + 2) * sizeof(Slot))
    table.mask, table.capacity = 2 * old.mask + 1, 2 * old.mask + 2
    for i in range(old.mask + 1):
        if old.slots[i].node:
            slot = find(table, old.slots[i].first, old.slots[i].second)
            while slot.node:
                slot = find_next(table, slot)
            slot[0] = old.slots[i]
    free(old.slots)
    return 0


cdef int clear(Table* table, size_t entries) except -1:
    cdef size_t size = 32
    while size < 3 * entries:
        size *= 2
    if size > table.capacity:
        free(table.slots)
        table.slots, table.capacity = NULL, 0
        table.slots, table.capacity = <Slot*>zeroed(size, sizeof(Slot)), size
    else:
        memset(table.slots, 0, size * sizeof(Slot))
    table.mask, table.used = size - 1, 0
    return 0


cdef void shrink(Table* table) noexcept:
    if table.capacity > 1 << 18:
        free(table.slots)
        table.slots, table.capacity = NULL, 0
