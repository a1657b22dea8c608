"""Counting from the bottom up, by bucket elimination (Dechter, 1999) on decision diagrams.

Each variable in turn is eliminated from the product of all that mentions it. A counted one is
summed over. A hidden one is quantified within each term's condition, and terms whose conditions
become equal are added. So every order is sound, and the hidden variables need not go first.
"""

cimport cython
from cpython cimport array
from libc.math cimport log2, pow
from libc.stdlib cimport free, qsort

from fastmc._engines.exact.arithmetic cimport Arithmetic, Number
from fastmc._engines.exact.diagram cimport LEAF, TRUE, ZERO, Diagram, diagram_of_clause
from fastmc._engines.exact.product cimport Multiplier
from fastmc._model.vector cimport Vector, new_ints, push, release, zeroed

from fastmc import _tuning as tuned
from fastmc._engines.exact.product import OutOfSteps
from fastmc._model.problem import HIDDEN

cdef int MOST_WIDTH = tuned.MOST_DIAGRAM_WIDTH

cdef enum:
    # A clause's fields, before its literals
    NEXT = 0  # in the bucket of its first variable, or 0
    SIZE = 1
    HEADER = 2


@cython.final
@cython.no_gc
cdef class Buckets:
    """`order` lists every variable. `widths` says how many others each shares its bucket with at
    most, and serves only to predict the work. No clause may repeat a variable. The form's linear
    constraints must each be added before it advances."""

    cdef Arithmetic arithmetic
    cdef Multiplier multiplier
    cdef array.array order
    cdef array.array places  # by variable
    cdef array.array widths
    cdef array.array widths_left  # how many buckets have each
    cdef int num_vars
    cdef int filtered_nodes
    cdef int place  # of the next variable in the order, from 1
    cdef int* levels  # by place
    cdef int* first_clauses  # by place
    cdef int* marks  # by place: bit 0 if it is in the bucket's scope, and one for some diagrams'
    cdef Vector clauses
    cdef Vector scope
    cdef dict waiting  # by place: the diagrams whose first variable it is
    cdef Diagram one
    cdef Number total
    cdef long long credit
    cdef long long steps_before  # the bucket in hand
    cdef long long refused_steps  # that were too few for the next bucket
    cdef long long most_steps  # of any bucket so far
    cdef int widest  # of the finished buckets
    cdef double growth  # bits of cost for each variable of the widest bucket by then
    cdef readonly long long nodes

    def __cinit__(self, form, array.array order, array.array widths, Arithmetic arithmetic,
                  long long most_bytes, checkpoint):
        cdef array.array flat = form.clauses, places = new_ints(len(order) + 1)
        cdef int* place_of = places.data.as_ints
        cdef bytes roles = form.roles
        cdef int clause = 1, first = len(order), is_hidden = HIDDEN, literal, place
        self.arithmetic, self.order, self.widths, self.num_vars = arithmetic, order, widths, first
        self.places, self.filtered_nodes = places, tuned.FILTERED_NODES
        self.multiplier = Multiplier(order, arithmetic, checkpoint)
        self.multiplier.bytes_left, self.multiplier.steps = most_bytes, 4 * len(flat)
        self.steps_before = self.multiplier.steps
        self.levels = <int*>zeroed(self.num_vars + 1, sizeof(int))
        self.first_clauses = <int*>zeroed(self.num_vars + 1, sizeof(int))
        self.marks = <int*>zeroed(self.num_vars + 1, sizeof(int))
        self.widths_left = new_ints(max(widths, default=0) + 1)
        for place in range(1, self.num_vars + 1):
            place_of[order.data.as_ints[place - 1]] = place
            self.levels[place] = place + LEAF * (roles[order.data.as_ints[place - 1]] != is_hidden)
            self.widths_left.data.as_ints[widths.data.as_ints[place - 1]] += 1
        for _ in range(1 + HEADER):
            push(&self.clauses, 0)
        for literal in flat.data.as_ints[:len(flat)]:
            if literal:
                place = place_of[abs(literal)]
                push(&self.clauses, 2 * <unsigned int>self.levels[place] + (literal < 0))
                first = min(first, place)
                continue
            self.clauses.data[clause + NEXT] = self.first_clauses[first]
            self.clauses.data[clause + SIZE] = self.clauses.size - clause - HEADER
            qsort(self.clauses.data + clause + HEADER, self.clauses.data[clause + SIZE],
                  sizeof(int), compare)
            self.first_clauses[first], clause, first = clause, self.clauses.size, self.num_vars
            push(&self.clauses, 0)
            push(&self.clauses, 0)
        self.one = Diagram(arithmetic)
        self.one.root = self.one.leaf_of_one(TRUE)
        self.one.nodes[self.one.root].parents = 1
        self.waiting, self.total, self.place = {}, arithmetic.one(), 1

    def __dealloc__(self):
        if self.total.word:
            self.arithmetic.release(&self.total)
        release(&self.clauses)
        release(&self.scope)
        free(self.levels)
        free(self.first_clauses)
        free(self.marks)

    @property
    def steps(self):
        return self.multiplier.steps

    def level_of(self, int variable):
        """A diagram tests the higher levels first."""
        return self.levels[self.places.data.as_ints[variable]]

    def add_constraint(self, list nodes, int root):
        """Takes a diagram as `linear_diagram.py` makes them."""
        cdef Diagram diagram = Diagram(self.arithmetic)
        cdef list names = [ZERO, TRUE]
        cdef dict leaves = {ZERO: ZERO}
        cdef set scope = set()
        cdef int level
        for literal, low, high in nodes:
            level, low, high = self.level_of(abs(literal)), names[low], names[high]
            if level > LEAF:
                low, high = counted(diagram, low, leaves), counted(diagram, high, leaves)
            names.append(diagram.add_node(level, low if literal > 0 else high,
                                          high if literal > 0 else low))
            scope.add(level & (LEAF - 1))
        diagram.root = counted(diagram, names[root], leaves)
        for place in scope:
            push(&diagram.scope, place)
        self.waiting.setdefault(min(scope, default=1), []).append(diagram)
        self.multiplier.bytes_left -= diagram.size_in_bytes()

    def steps_ahead(self):
        """If the cost of a bucket goes on growing with its width as it has so far."""
        cdef double total = max(self.refused_steps, self.steps - self.steps_before)
        cdef int width
        for width in range(len(self.widths_left)):
            total += self.widths_left.data.as_ints[width] * (
                300 + 30 * pow(2, min(self.growth * (width + 1), 200))
            )
        return total

    @property
    def has_seen_widest(self):
        """Then `steps_ahead` is more than a guess."""
        return not self.refused_steps and not any(self.widths_left[self.widest + 2:])

    def advance(self, long long steps):
        """The count, or None. A bucket that runs out of steps is done again once it has more.
        After a MemoryError it is of no more use."""
        cdef Multiplier multiplier = self.multiplier
        cdef int width = 0, run
        self.credit += min(steps, 1LL << 58)
        if self.credit < 3 * self.refused_steps:
            return None
        multiplier.deadline = multiplier.steps + self.credit
        try:
            while self.place <= self.num_vars and self.total.word:
                width = self.widths.data.as_ints[self.place - 1]
                run = self.eliminate()
                self.note_cost(multiplier.steps - self.steps_before, width)
                self.steps_before = multiplier.steps
                self.widest = max(self.widest, width)
                for width in self.widths.data.as_ints[self.place - 1:self.place - 1 + run]:
                    self.widths_left.data.as_ints[width] -= 1
                self.place, self.refused_steps = self.place + run, 0
            return self.arithmetic.value(self.total)
        except OutOfSteps:
            self.refused_steps = multiplier.steps - self.steps_before
            self.steps_before = multiplier.steps
            self.note_cost(2 * self.refused_steps, width)
        self.credit = 0
        return None

    cdef inline void note_cost(self, long long steps, int width) noexcept:
        if steps > self.most_steps:
            self.most_steps = steps
            self.growth = log2(max(steps - 300, 30) / 30.0) / (max(width, self.widest) + 1)

    cdef int eliminate(self) except -1:
        """Returns how many variables went. It changes nothing unless it comes to its end."""
        cdef list factors = self.waiting.get(self.place, [])
        cdef int level = self.levels[self.place], run = 1
        cdef int first = self.num_vars, nodes = 0, place, i
        cdef Diagram result, factor
        for factor in factors:
            nodes = min(nodes + factor.size, self.filtered_nodes)
        cdef bint filters = nodes == self.filtered_nodes
        cdef list queue = self.clauses_for(factors, filters)
        if filters:
            run = self.length_of_run()
        for place in range(self.place + 1, self.place + run):
            factors = factors + self.waiting.get(place, [])
        # Clauses are multiplied in pairs, and go first since they make the rest sparse.
        i = 0
        while len(queue) - i > 1 + (not factors):
            queue.append(self.multiply(queue[i], queue[i + 1], 0, 1))
            queue[i] = queue[i + 1] = None
            i += 2
        queue = queue[i:] + (sorted(factors, key=size_of) if len(factors) > 1 else factors)
        while len(queue) < 2:
            queue.append(self.one)
        result = queue[0]
        for i in range(1, len(queue) - 1):
            result = self.multiply(result, queue[i], 0, 1)
        result = self.multiply(result, queue[len(queue) - 1], level, run)
        result.is_filtered = filters
        for place in range(self.place, self.place + run):
            for factor in self.waiting.pop(place, ()):
                self.multiplier.bytes_left += factor.size_in_bytes()
        if result.root == ZERO:
            self.arithmetic.release(&self.total)
        elif not result.scope.size:
            assert result.nodes[result.root].high == 1  # The one condition is true.
            self.multiplier.steps += self.arithmetic.size_of(self.total) // 4
            i = result.nodes[result.root].low
            self.arithmetic.multiply(&self.total, result.terms[i].number)
        else:
            for place in result.scope.data[:result.scope.size]:
                first = min(first, place)
            assert first >= self.place + run
            self.waiting.setdefault(first, []).append(result)
            self.multiplier.bytes_left -= result.size_in_bytes()
        return run

    cdef int length_of_run(self) except -1:
        """Of the buckets from this one on that add nothing to its scope, if that has none hidden.

        One product sums over them all, where each would copy the diagram. Their clauses lie within
        the scope, so a bucket that filters has them already.
        """
        cdef int place
        for place in self.scope.data[:self.scope.size]:
            if self.levels[place] < LEAF:
                return 1
        place = self.place + 1
        while place <= self.num_vars and self.is_within_scope(place):
            place += 1
        return place - self.place

    cdef bint is_within_scope(self, int place) except -1:
        cdef int* clauses = self.clauses.data
        cdef int clause = self.first_clauses[place], literal, other
        cdef Diagram factor
        for factor in self.waiting.get(place, ()):
            for other in factor.scope.data[:factor.scope.size]:
                if not self.marks[other]:
                    return False
        while clause:
            for literal in clauses[clause + HEADER:clause + HEADER + clauses[clause + SIZE]]:
                if not self.marks[literal >> 1 & (LEAF - 1)]:
                    return False
            clause = clauses[clause + NEXT]
        return self.marks[place] != 0

    cdef Diagram multiply(self, Diagram left, Diagram right, int level, int run):
        cdef long long held = left.size_in_bytes()
        cdef Diagram result
        self.multiplier.bytes_left -= held
        try:
            result = self.multiplier.multiply(left, right, level, run)
        finally:
            self.multiplier.bytes_left += held
        self.nodes += result.size
        return result

    cdef list clauses_for(self, list factors, bint filters):
        """The bucket's own clauses, and if it `filters` all others within its scope.

        A clause may be applied any number of times. It is left out where a factor has it already.
        """
        cdef list diagrams = []
        cdef int* clauses = self.clauses.data
        cdef int bit = 1, clause, literal, place, common
        cdef Diagram factor
        for place in self.scope.data[:self.scope.size]:
            self.marks[place] = 0
        self.scope.size = 0
        self.mark(self.place, 1)
        for factor in factors:
            bit = bit << factor.is_filtered if bit < 1 << 30 else 1 << 30
            for place in factor.scope.data[:factor.scope.size]:
                self.mark(place, 1 | (bit if factor.is_filtered and bit < 1 << 30 else 0))
        clause = self.first_clauses[self.place]
        while clause:
            for literal in clauses[clause + HEADER:clause + HEADER + clauses[clause + SIZE]]:
                self.mark(literal >> 1 & (LEAF - 1), 1)
            clause = clauses[clause + NEXT]
        if self.scope.size > MOST_WIDTH:  # A product recurses once for each level.
            raise MemoryError()
        for place in self.scope.data[:self.scope.size if filters else 1]:
            clause = self.first_clauses[place]
            while clause:
                common = -1
                for literal in clauses[clause + HEADER:clause + HEADER + clauses[clause + SIZE]]:
                    common &= self.marks[literal >> 1 & (LEAF - 1)]
                self.multiplier.steps += clauses[clause + SIZE] + 40 * (common == 1)
                if common == 1:
                    diagrams.append(diagram_of_clause(clauses + clause + HEADER,
                                                      clauses[clause + SIZE], self.arithmetic))
                clause = clauses[clause + NEXT]
        return diagrams

    cdef inline int mark(self, int place, int bits) except -1:
        if not self.marks[place]:
            push(&self.scope, place)
        self.marks[place] |= bits
        return 0


cdef int counted(Diagram diagram, int node, dict leaves) except -1:
    """The node itself, or the leaf of one that is a condition."""
    if diagram.nodes[node].level < LEAF and node not in leaves:
        leaves[node] = diagram.leaf_of_one(node)
    return leaves.get(node, node)


def size_of(Diagram diagram):
    return diagram.size + diagram.num_terms


cdef int compare(const void* one, const void* other) noexcept nogil:
    return -1 if (<unsigned int*>one)[0] < (<unsigned int*>other)[0] else 1
