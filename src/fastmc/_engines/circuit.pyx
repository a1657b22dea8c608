"""A finished exact search, which can be walked again to draw models.

Each choice goes to a branch in proportion to its count, so each model comes out in proportion to
its weight. A choice compares one random word with a threshold that was rounded down. A word within
the threshold's rounding error is a tie, which more digits and more words settle. So without weights
the draws are exactly uniform.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from fastmc._model.bits cimport prefetch
from fastmc._model.vector cimport pop, push, release


@cython.final
cdef class Circuit:
    """The last of `nodes` is the root."""

    def __cinit__(self, bytes nodes, dict weights, uint64_t margin):
        self.nodes = nodes
        self.weights = weights
        self.margin = margin

    def __dealloc__(self):
        for i in range(WALKERS):
            release(&self.walkers[i].stack)

    def __reduce__(self):
        return Circuit, (self.nodes, self.weights, self.margin)

    def draw(self, bytes seed, bytearray rows, int lanes):
        """Set the true variables of the first `lanes` lanes. `seed` has 32 random bytes."""
        cdef uint64_t state[4]
        memcpy(state, <char*>seed, 32)
        return self.walk(state, <uint64_t*><char*>rows, lanes)

    cdef long long walk(self, uint64_t* state, uint64_t* rows, int lanes) except -1:
        """Returns the number of nodes that it visited.

        Each lane has a stream of its own, so its model does not depend on how many there are.
        """
        cdef const Node* nodes = <Node*><char*>self.nodes
        cdef int root = len(self.nodes) // sizeof(Node) - 1, begun = 0, busy = 0
        cdef int at, item, kind, turn, i
        cdef uint64_t word, value, margin = self.margin
        cdef long long visited = 0
        cdef Walker* walker
        cdef Node node
        while root and (begun < lanes or busy):
            while begun < lanes and busy < WALKERS:
                walker = &self.walkers[busy]
                for i in range(4):
                    walker.state[i] = next_word(state)
                walker.at, walker.lane, walker.stack.size = root, begun, 0
                begun, busy = begun + 1, busy + 1
            visited += busy
            for turn in range(busy - 1, -1, -1):  # It avoids branches, which would mispredict.
                walker = &self.walkers[turn]
                node = nodes[walker.at]
                item, kind, word = node.head >> 2, node.head & 3, next_word(walker.state)
                if kind == PRODUCT:
                    push(&walker.stack, item)
                value = (kind == LITERAL) & ~item | (kind == FREE) & word >> 63
                assert node.rest < walker.at
                rows[ROW_WORDS * (item >> (kind == LITERAL) & -value) + (walker.lane >> 6)] |= (
                    value << (walker.lane & 63)
                )
                if word - node.threshold + margin <= 2 * margin and kind == CHOICE:
                    words = [next_word(walker.state) for _ in range(4)]
                    at = item if self.wins_tie(walker.at, word, words) else node.rest
                else:
                    at = node.rest ^ (node.rest ^ item) & -(word < node.threshold)
                if not at and walker.stack.size:
                    at = pop(&walker.stack)
                walker.at = at
                prefetch(nodes + at)
                if not at:
                    busy -= 1
                    self.walkers[turn], self.walkers[busy] = self.walkers[busy], self.walkers[turn]
        return visited

    def wins_tie(self, int choice, drawn, list words):
        """Whether a choice goes to its `item`, given the first word. `words` seed further ones."""
        from decimal import MAX_EMAX, MIN_EMIN, Context
        from fractions import Fraction
        cdef const Node* nodes = <Node*><char*>self.nodes
        cdef uint64_t state[4]
        cdef int at, item = 0, kind
        state[:] = words
        scale, digits = (<object>1) << 64, 60
        while True:
            context, counts = Context(digits, Emin=MIN_EMIN, Emax=MAX_EMAX, traps=[]), [1]
            for at in range(1, choice + 1):
                item, kind, rest = nodes[at].head >> 2, nodes[at].head & 3, counts[nodes[at].rest]
                if kind == LITERAL:
                    other = self.weights.get(item >> 1, (1, 1))[item & 1]
                else:
                    other = 2 if kind == FREE else counts[item]
                counts.append((context.add if kind == CHOICE else context.multiply)(other, rest))
            share = Fraction(context.divide(counts[item], counts[choice]))
            error = Fraction(30LL * choice, (<object>10) ** digits)  # of the share, by its nodes
            if drawn + 1 <= (share - error) * scale or drawn >= (share + error) * scale:
                return drawn < share * scale
            drawn, scale, digits = drawn << 64 | next_word(state), scale << 64, digits + 20
