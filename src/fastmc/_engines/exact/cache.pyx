"""Counts by key, within a cap on memory. A hit compares the whole key, and never a hash alone."""

cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memcmp, memcpy, memmove, memset

from fastmc._model.bits cimport leading_zeros
from fastmc._engines.exact.arithmetic cimport Arithmetic, Number
from fastmc._model.vector cimport prefer_huge_pages, zeroed

from fastmc import _tuning as tuned

cdef enum:
    WORTHS = 128

cdef uint64_t LOW_HALF = 0xffffffffULL
cdef int CACHE_AGE_PENALTY = tuned.CACHE_AGE_PENALTY


@cython.final
@cython.no_gc
cdef class Cache:
    def __cinit__(self, Arithmetic arithmetic, long long most_bytes):
        self.arithmetic = arithmetic
        self.most_bytes = min(most_bytes, 1LL << 34)  # Offsets have 32 bits.
        self.index(16)

    def __dealloc__(self):
        self.release_numbers()
        free(self.arena)
        free(self.slots)

    cdef Entry* find(self, const uint32_t* key, int words) noexcept:
        cdef uint64_t digest = hashed(key, words)
        cdef size_t at = digest & self.mask
        cdef Entry* entry
        while self.slots[at]:
            if self.slots[at] >> 32 == digest >> 32:
                entry = <Entry*>(self.arena + (self.slots[at] & LOW_HALF) - 1)
                if entry.key_words == words and not memcmp(key_of(entry), key, 4 * words):
                    entry.last_use = self.evictions
                    self.hits += 1
                    return entry
            at = (at + 1) & self.mask
        self.misses += 1
        return NULL

    cdef int put(self, const uint32_t* key, int words, Number count, long long steps) except -1:
        """Add a key that is not there yet."""
        cdef size_t length = length_of(words)
        cdef uint64_t* arena
        cdef Entry* entry
        assert self.find(key, words) == NULL
        # The index has up to four slots for each entry.
        if 8 * (self.used + 4 * self.entries) + self.number_bytes > self.most_bytes:
            self.evict()
        if 2 * self.entries > self.mask:
            self.index(2 * self.mask + 2)
        if self.used + length > self.capacity:
            arena = <uint64_t*>realloc(self.arena, 8 * (self.used * 3 // 2 + length + 64))
            if arena == NULL:
                raise MemoryError()
            self.arena, self.capacity = arena, self.used * 3 // 2 + length + 64
            prefer_huge_pages(arena, 8 * self.capacity)
        entry = <Entry*>(self.arena + self.used)
        entry[0] = Entry(count, words, 63 - leading_zeros(steps | 1), self.evictions)
        memcpy(key_of(entry), key, 4 * words)
        self.number_bytes += self.arithmetic.retain(count)
        link(self, self.used)
        self.used += length
        self.entries += 1
        return 0

    cdef int index(self, size_t slots) except -1:
        cdef size_t at = 0
        free(self.slots)
        self.slots = NULL
        self.slots = <uint64_t*>zeroed(slots, 8)
        self.mask = slots - 1
        prefer_huge_pages(self.slots, 8 * slots)
        while at < self.used:
            link(self, at)
            at += length_of((<Entry*>(self.arena + at)).key_words)
        return 0

    cdef int evict(self) except -1:
        """Keep the half that took the most steps to count and was used the most recently."""
        cdef size_t sizes[WORTHS]
        cdef size_t at = 0, kept = 0, length, surplus = self.used // 2
        cdef int cutoff = 0
        cdef Entry* entry
        memset(sizes, 0, sizeof(sizes))
        while at < self.used:
            entry = <Entry*>(self.arena + at)
            sizes[worth(self, entry)] += length_of(entry.key_words)
            at += length_of(entry.key_words)
        while sizes[cutoff] < surplus:
            surplus -= sizes[cutoff]
            cutoff += 1
        at = 0
        while at < self.used:
            entry = <Entry*>(self.arena + at)
            length = length_of(entry.key_words)
            if worth(self, entry) < cutoff or (worth(self, entry) == cutoff and surplus):
                if worth(self, entry) == cutoff:
                    surplus -= min(surplus, length)
                self.number_bytes -= self.arithmetic.release(&entry.count)
                self.entries -= 1
            else:
                memmove(self.arena + kept, entry, 8 * length)
                kept += length
            at += length
        assert kept <= self.used - self.used // 2 and self.number_bytes >= 0
        self.used = kept
        self.evictions += 1
        return self.index(self.mask + 1)

    cdef void release_numbers(self) noexcept:
        cdef size_t at = 0
        while self.number_bytes and at < self.used:
            self.number_bytes -= self.arithmetic.release(&(<Entry*>(self.arena + at)).count)
            at += length_of((<Entry*>(self.arena + at)).key_words)


cdef inline int worth(Cache cache, Entry* entry) noexcept:
    cdef unsigned short age = cache.evictions - entry.last_use
    return max(0, 64 + entry.cost - CACHE_AGE_PENALTY * age)


cdef inline void link(Cache cache, size_t offset) noexcept:
    cdef Entry* entry = <Entry*>(cache.arena + offset)
    cdef uint64_t digest = hashed(key_of(entry), entry.key_words)
    cdef size_t at = digest & cache.mask
    while cache.slots[at]:
        at = (at + 1) & cache.mask
    cache.slots[at] = digest & ~LOW_HALF | offset + 1


cdef inline uint64_t hashed(const uint32_t* key, int words) noexcept:
    cdef uint64_t digest = words
    cdef int i
    for i in range(words):
        digest = (digest ^ key[i]) * 0x9E3779B97F4A7C15ULL
        digest ^= digest >> 29
    digest *= 0xD6E8FEB86659FD93ULL
    return digest ^ digest >> 32
