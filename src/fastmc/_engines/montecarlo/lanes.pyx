"""Chooses among the kernels of lanes.h."""

from functools import cache

from cpython cimport array
from libc.stdint cimport uint64_t

from fastmc._engines.circuit cimport ROW_WORDS

from fastmc._core import random_words

cdef Kernels[4] AVAILABLE
INSTRUCTION_SETS = tuple([AVAILABLE[i].name.decode() for i in range(list_kernels(AVAILABLE))])
SEED_BLOCKS = 8


cdef Kernels kernels_for(str instruction_set):
    return AVAILABLE[INSTRUCTION_SETS.index(instruction_set)]


@cache
def checked_instruction_set():
    """The widest whose kernels give the plain ones' bits. A compiler may have broken the others."""
    plain = fingerprint(INSTRUCTION_SETS[0])
    return next(name for name in reversed(INSTRUCTION_SETS) if fingerprint(name) == plain)


def fingerprint(str instruction_set):
    """All that the kernels make of one block with every kind of coin and of clause."""
    cdef Kernels kernels = kernels_for(instruction_set)
    cdef bytearray state = bytearray(random_words(0, 0, 0, SEED_BLOCKS))
    cdef bytearray falsity = bytearray(16 * ROW_WORDS * 21)
    cdef bytearray verdicts = bytearray(b"\xff" * 8 * ROW_WORDS + bytes(16 * ROW_WORDS))
    cdef array.array coins = array.array("Q"), clauses = array.array("i")
    for variable in range(1, 13):
        coins.extend((2 * variable + variable % 2, variable // 10, 1 << 63 | variable % 3 << 61))
    for i in range(40):
        implied = [26 + (5 * i + 2 * k) % 16 for k in range(i % 3)]
        given = [2 + (7 * i + 4 * k + i * k % 2) % 24 for k in range(4 - i % 3)]
        clauses.extend((4, len(implied), *implied, *given))
    cdef const int* first = clauses.data.as_ints
    cdef int alive
    steps = kernels.draw(<uint64_t*><char*>state, <uint64_t*><char*>falsity,
                         <uint64_t*>coins.data.as_voidptr, 12)
    steps += kernels.test(<uint64_t*><char*>falsity, first, first + len(clauses),
                          <uint64_t*><char*>verdicts, &alive)
    return verdicts, falsity, state, steps, alive
