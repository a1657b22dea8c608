cimport cython
from libc.stdint cimport uint64_t

from fastmc._model.vector cimport Vector

# A batch holds 512 assignments, one a lane. Variable v has the words from ROW_WORDS * v.
cdef enum:
    ROW_WORDS = 8
    LANES = 512

cdef enum:
    PRODUCT = 0  # of the nodes `item` and `rest`
    CHOICE = 1  # the node `item` with probability threshold / 2**64, and else `rest`
    LITERAL = 2  # the coded literal `item`, times `rest`
    FREE = 3  # either value of the variable `item`, times `rest`


# Node 0 is the empty product. A node's children come before it.
cdef struct Node:
    unsigned int head  # 4 * item + kind
    int rest
    uint64_t threshold


# So many lanes are walked in turn, so that the processor can fetch their nodes at once.
cdef enum:
    WALKERS = 32


cdef struct Walker:
    uint64_t state[4]
    int at  # its next node
    int lane
    Vector stack  # the nodes after that


@cython.final
cdef class Circuit:
    cdef readonly bytes nodes
    cdef readonly dict weights
    cdef uint64_t margin
    cdef Walker walkers[WALKERS]

    cdef long long walk(self, uint64_t* state, uint64_t* rows, int lanes) except -1


cdef inline uint64_t next_word(uint64_t* state) noexcept:
    """xoshiro256++ (Blackman and Vigna)."""
    cdef uint64_t total = state[0] + state[3], shifted = state[1] << 17
    cdef uint64_t word = (total << 23 | total >> 41) + state[0]
    state[2] ^= state[0]
    state[3] ^= state[1]
    state[1] ^= state[2]
    state[0] ^= state[3]
    state[2] ^= shifted
    state[3] = state[3] << 45 | state[3] >> 19
    return word
