cimport cython
from libc.stdint cimport uint32_t, uint64_t

from fastmc._engines.exact.arithmetic cimport Arithmetic, Number


# Its key follows it, padded to eight bytes.
cdef struct Entry:
    Number count
    int key_words
    unsigned short cost  # log2 of the steps that the count took
    unsigned short last_use  # the number of evictions by then


@cython.final
cdef class Cache:
    cdef Arithmetic arithmetic
    cdef long long most_bytes
    cdef long long number_bytes
    cdef uint64_t* arena
    cdef size_t used
    cdef size_t capacity
    cdef uint64_t* slots  # a hash's high half, and then 1 + an entry's offset
    cdef size_t mask
    cdef size_t entries
    cdef long long hits  # These two are for its owner to reset.
    cdef long long misses
    cdef readonly long long evictions

    cdef Entry* find(self, const uint32_t* key, int words) noexcept
    cdef int put(self, const uint32_t* key, int words, Number count, long long steps) except -1
    cdef int index(self, size_t slots) except -1
    cdef int evict(self) except -1
    cdef void release_numbers(self) noexcept


cdef inline uint32_t* key_of(Entry* entry) noexcept:
    return <uint32_t*>(entry + 1)


cdef inline size_t length_of(int key_words) noexcept:
    """Of an entry with its key, in the arena's units."""
    return 3 + (key_words + 1) // 2
