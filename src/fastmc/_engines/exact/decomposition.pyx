"""A branching order from a tree decomposition (Korhonen and Jarvisalo). It affects only speed.

Eliminating the variables one by one, each time the one whose neighbours lack the fewest edges,
gives a tree of bags. Branching outwards from the bag in its middle splits the formula soon.
"""

cimport cython
from cpython cimport array
from libc.math cimport log2, pow, sqrt
from libc.stdint cimport uint64_t
from libc.stdlib cimport free

from fastmc._model.heap cimport Heap, close_heap, insert, open_heap, sift_down, sift_up, take_best
from fastmc._model.vector cimport Vector, new_ints, push, release, release_all, to_array, zeroed

from fastmc import _tuning as tuned

cdef int LARGEST_BAG = tuned.LARGEST_BAG


@cython.final
cdef class Decomposition:
    """Variables that are not eliminated within `steps` share one bag. `variant` breaks ties.

    `log2_cost` is that of the sum of 2**size over the bags.
    """

    cdef int num_vars
    cdef Vector* neighbours  # once a variable is eliminated, the rest of its bag
    cdef long long* missing_edges
    cdef int* stamps
    cdef int stamp
    cdef int* positions  # when each variable was eliminated, from 1; 0 if it was not
    cdef unsigned char* is_hub
    cdef Vector order
    cdef Vector changed
    cdef Heap heap
    cdef uint64_t variant
    cdef readonly long long steps
    cdef readonly bint was_cut_short
    cdef readonly int width
    cdef readonly double log2_cost

    def __cinit__(self, int num_vars, array.array clauses, int variant, long long steps,
                  checkpoint):
        cdef int variable, left
        cdef double cost = 1
        self.num_vars = num_vars
        self.variant = variant
        self.neighbours = <Vector*>zeroed(num_vars + 1, sizeof(Vector))
        self.missing_edges = <long long*>zeroed(num_vars + 1, sizeof(long long))
        self.stamps = <int*>zeroed(num_vars + 1, sizeof(int))
        self.positions = <int*>zeroed(num_vars + 1, sizeof(int))
        self.is_hub = <unsigned char*>zeroed(num_vars + 1, 1)
        open_heap(&self.heap, num_vars + 1)
        self.connect(clauses, checkpoint)
        for variable in range(1, num_vars + 1):
            if not self.is_hub[variable] and self.steps < steps:
                self.count_missing_edges(variable)
                insert(&self.heap, variable)
                self.rescore(variable)
            if variable & 255 == 0:
                checkpoint()
        while self.heap.size and self.steps < steps:
            variable = take_best(&self.heap)
            if self.neighbours[variable].size > LARGEST_BAG:
                break
            self.eliminate(variable)
            self.width = max(self.width, self.neighbours[variable].size)
            cost += pow(2, self.neighbours[variable].size)
            if self.order.size & 15 == 0:
                checkpoint()
        left = num_vars - self.order.size
        self.was_cut_short = left and self.steps >= steps and self.width < LARGEST_BAG // 2
        self.width += left
        self.log2_cost = log2(cost) + left

    def __dealloc__(self):
        release_all(self.neighbours, self.num_vars + 1)
        close_heap(&self.heap)
        release(&self.order)
        release(&self.changed)
        free(self.missing_edges)
        free(self.stamps)
        free(self.positions)
        free(self.is_hub)

    cdef int connect(self, array.array clauses, checkpoint) except -1:
        """Join the variables that share a clause. Those with very many neighbours stay out."""
        cdef int* flat = clauses.data.as_ints
        cdef int start = 0, variable, other, kept, end, i, j, stage
        cdef Vector* around
        for end in range(len(clauses)):
            if flat[end] == 0:
                for i in range(start, end):
                    around = &self.neighbours[abs(flat[i])]
                    for j in range(start, end):
                        push(around, abs(flat[j]))
                self.steps += (end - start) * (end - start)
                if start >> 14 != end >> 14:
                    checkpoint()
                start = end + 1
        for stage in range(2):
            for variable in range(1, self.num_vars + 1):
                if variable & 1023 == 0:
                    checkpoint()
                around = &self.neighbours[variable]
                self.stamp += 1
                self.stamps[variable] = self.stamp
                kept = 0
                for other in around.data[:around.size]:
                    if self.stamps[other] != self.stamp and not (stage and self.is_hub[other]):
                        self.stamps[other] = self.stamp
                        around.data[kept] = other
                        kept += 1
                around.size = kept
                self.is_hub[variable] |= kept > LARGEST_BAG + 8 * sqrt(self.num_vars)
        return 0

    cdef inline void mark_neighbours(self, int variable) noexcept:
        cdef int other
        self.stamp += 1
        for other in self.neighbours[variable].data[:self.neighbours[variable].size]:
            self.stamps[other] = self.stamp
        self.steps += 4 + (self.neighbours[variable].size >> 2)

    cdef void count_missing_edges(self, int variable) noexcept:
        cdef Vector* around = &self.neighbours[variable]
        cdef long long ends = 0
        cdef int other, third
        self.mark_neighbours(variable)
        for other in around.data[:around.size]:
            for third in self.neighbours[other].data[:self.neighbours[other].size]:
                ends += self.stamps[third] == self.stamp
            self.steps += self.neighbours[other].size >> 2
        self.missing_edges[variable] = (<long long>around.size * (around.size - 1) - ends) // 2

    cdef inline void rescore(self, int variable) noexcept:
        cdef uint64_t mixed = (variable + (self.variant << 32)) * 0x9E3779B97F4A7C15ULL
        cdef double noise = ((mixed ^ mixed >> 29) * 0xD6E8FEB86659FD93ULL >> 40) / 16777216.0
        cdef double missing = self.missing_edges[variable], degree = self.neighbours[variable].size
        if not self.heap.places[variable]:
            return
        if self.variant % 3 == 1:
            missing /= degree + 1
        elif self.variant % 3 == 2:
            missing = sqrt(missing) + 0.3 * degree
        if self.variant > 2:
            missing *= 1 + 0.3 * noise
        self.heap.scores[variable] = -missing - 0.001 * (degree + noise)
        sift_up(&self.heap, variable)
        sift_down(&self.heap, variable)
        self.steps += 8

    cdef int eliminate(self, int variable) except -1:
        """Leaves its neighbours a clique without it, and every count of missing edges true."""
        cdef Vector* bag = &self.neighbours[variable]
        cdef Vector* around
        cdef int first, second, third, shared, i, j
        self.changed.size = 0
        push(&self.order, variable)
        self.positions[variable] = self.order.size
        for i in range(bag.size if self.missing_edges[variable] else 0):
            first = bag.data[i]
            self.mark_neighbours(first)
            for second in bag.data[i + 1:bag.size]:
                if self.stamps[second] == self.stamp:
                    continue
                around = &self.neighbours[second]
                shared = 0
                for third in around.data[:around.size]:
                    if self.stamps[third] == self.stamp:
                        shared += 1
                        self.missing_edges[third] -= 1
                        if not self.positions[third]:
                            self.positions[third] = -1
                            push(&self.changed, third)
                self.steps += around.size
                self.missing_edges[first] += self.neighbours[first].size - shared
                self.missing_edges[second] += around.size - shared
                push(&self.neighbours[first], second)
                push(around, first)
                self.stamps[second] = self.stamp
        for first in bag.data[:bag.size]:
            around = &self.neighbours[first]
            self.missing_edges[first] -= around.size - bag.size
            assert self.missing_edges[first] >= 0 or not self.heap.places[first]
            j = 0
            while around.data[j] != variable:
                j += 1
            around.size -= 1
            around.data[j] = around.data[around.size]
            self.steps += j >> 2
            self.rescore(first)
        for third in self.changed.data[:self.changed.size]:
            self.positions[third] = 0
            self.rescore(third)
        return 0

    def elimination(self):
        """Every variable in order, and the size of each one's bag without it."""
        cdef array.array order = to_array(&self.order), widths = new_ints(self.num_vars)
        cdef int left = self.num_vars - self.order.size, variable, i
        order.extend([variable for variable in range(1, self.num_vars + 1)
                      if not self.positions[variable]])
        for i in range(self.num_vars):
            variable = order.data.as_ints[i]
            widths.data.as_ints[i] = (left + self.neighbours[variable].size
                                      if self.positions[variable] else self.num_vars - i - 1)
        return order, widths

    def depths(self):
        """For each variable, how far from the middle of its tree the first bag with it is.

        Also the variables in an order that keeps each subtree together.
        """
        cdef int slots = self.num_vars + 1, variable, other, node, top, filled = 0, i
        cdef array.array depths = new_ints(slots), visits = new_ints(self.num_vars)
        cdef array.array work = new_ints(7LL * slots)
        cdef int* parent = work.data.as_ints  # 0 stands for the bag of the uneliminated
        cdef int* size = parent + slots
        cdef int* heavy = size + slots
        cdef int* child = heavy + slots
        cdef int* sibling = child + slots
        cdef int* distance = sibling + slots
        cdef int* stack = distance + slots
        cdef int* depth = depths.data.as_ints
        cdef bint is_new
        for variable in self.order.data[:self.order.size]:
            for other in self.neighbours[variable].data[:self.neighbours[variable].size]:
                if self.positions[other] and (
                    not parent[variable] or self.positions[other] < self.positions[parent[variable]]
                ):
                    parent[variable] = other
            size[variable] += 1
            if node := parent[variable]:
                size[node] += size[variable]
                sibling[variable], child[node] = child[node], variable
                if size[variable] > size[heavy[node]]:
                    heavy[node] = variable
        for variable in range(1, slots):
            if not self.positions[variable]:
                depth[variable] = 1
                visits.data.as_ints[filled] = variable
                filled += 1
        for variable in self.order.data[:self.order.size]:
            if parent[variable]:
                continue
            node = variable
            while 2 * size[heavy[node]] > size[variable] + self.num_vars - self.order.size:
                node = heavy[node]
            stack[0], top, distance[node] = node, 1, 1
            while top:
                top -= 1
                node = stack[top]
                is_new = False
                for i in range(-1, self.neighbours[node].size):
                    other = self.neighbours[node].data[i] if i >= 0 else node
                    if not depth[other]:
                        depth[other] = distance[node] + 1
                        visits.data.as_ints[filled] = other
                        filled += 1
                        is_new = True
                other = parent[node] or child[node]
                while other:
                    if not distance[other]:
                        distance[other] = distance[node] + is_new
                        stack[top] = other
                        top += 1
                    other = child[node] if other == parent[node] else sibling[other]
        assert filled == self.num_vars
        return depths, visits
