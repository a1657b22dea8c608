"""The components of what an assignment leaves of a formula, and their cache keys.

A key is the component's variables and its shortened clauses. That fixes the component: its other
clauses are just those that lie wholly within these variables.
"""

cimport cython
from cpython cimport array
from libc.stdint cimport uint32_t, uint64_t
from libc.stdlib cimport free

from fastmc._model.bits cimport lowest_bit
from fastmc._model.vector cimport Vector, new_ints, push, release, reserve, zeroed
from fastmc._sat.cdcl cimport coded

cdef enum:
    RUN_BITS = 7


@cython.final
cdef class Splitter:
    """No clause may repeat a variable. Set `values` to the solver's before use."""

    def __cinit__(self, int num_vars, array.array clauses):
        cdef int* flat = clauses.data.as_ints
        cdef array.array cursors = new_ints(3LL * num_vars + 4)
        cdef int* cursor = cursors.data.as_ints
        cdef int number = 0, filling, start, size, kind, record = 0, at, i, j
        self.num_vars = num_vars
        self.starts = <int*>zeroed(3LL * num_vars + 4, sizeof(int))
        for filling in range(2):
            start, number = 0, num_vars
            while start < len(clauses):
                size = 0
                while flat[start + size]:
                    size += 1
                kind = min(size - 2, 2)
                number += size > 2
                if filling and kind == 2:
                    record = self.long_clauses.size
                    for i in (0, number, size):
                        push(&self.long_clauses, i)
                    for i in range(size):
                        push(&self.long_clauses, coded(flat[start + i]))
                for i in range(size if size > 1 else 0):
                    j = 3 * abs(flat[start + i]) + kind
                    at = cursor[j]
                    cursor[j] += 3 if kind == 1 else 1
                    if not filling:
                        continue
                    if kind == 0:
                        self.links[at] = 2 * coded(flat[start + 1 - i]) + (flat[start + i] < 0)
                    elif kind == 1:
                        self.links[at] = 2 * number + (flat[start + i] < 0)
                        self.links[at + 1] = coded(flat[start + (i + 1) % 3])
                        self.links[at + 2] = coded(flat[start + (i + 2) % 3])
                    else:
                        self.links[at] = record
                start += size + 1
            if not filling:
                for j in range(3 * num_vars + 3):
                    self.starts[j + 1] = self.starts[j] + cursor[j]
                    cursor[j] = self.starts[j]
                self.links = <int*>zeroed(self.starts[3 * num_vars + 3], sizeof(int))
        self.unreached = <unsigned char*>zeroed(num_vars + 1, 1)
        self.frequencies = <int*>zeroed(num_vars + 1, sizeof(int))
        self.shortened = <int*>zeroed(2 * (number - num_vars) + 1, sizeof(int))
        self.bits = <uint32_t*>zeroed(number // 32 + 1, 4)
        self.busy_words = <uint64_t*>zeroed(number // 2048 + 1, 8)

    def __dealloc__(self):
        release(&self.long_clauses)
        free(self.starts)
        free(self.links)
        free(self.unreached)
        free(self.frequencies)
        free(self.shortened)
        free(self.bits)
        free(self.busy_words)

    cdef void begin(self) noexcept:
        """Start on a new assignment. The caller then marks the open variables `unreached`."""
        cdef int at = 0
        if self.stamp == 0x7fffffff:
            self.stamp = 0
            while at < self.long_clauses.size:
                self.long_clauses.data[at] = 0
                at += 3 + self.long_clauses.data[at + 2]
        self.stamp += 1

    cdef int explore(self, int start, int* found) noexcept:
        """List the component of an unreached variable, and return its size.

        It writes one item past the list. The inner loops avoid branches, which would mispredict.
        """
        cdef const signed char* values = self.values
        cdef unsigned char* unreached = self.unreached
        cdef int* frequencies = self.frequencies
        cdef int* shortened = self.shortened
        cdef int head = 0, size = 1, cut = 0, steps = 0
        cdef int stamp = self.stamp, bonus = self.binary_bonus
        cdef int variable, frequency, first, second, is_open, is_cut, joins, other, i
        cdef int* link
        cdef int* end
        cdef int* record
        assert unreached[start] and not values[2 * start]
        found[0] = start
        unreached[start] = False
        while head < size:
            variable = found[head]
            head += 1
            frequency = 0
            link = self.links + self.starts[3 * variable]
            steps += 8 + self.starts[3 * variable + 3] - self.starts[3 * variable]
            end = self.links + self.starts[3 * variable + 1]
            while link < end:  # After propagation, the other literal is open or true.
                other = link[0] >> 2
                found[size] = other
                size += unreached[other]
                unreached[other] = False
                frequency += (values[2 * other] == 0) * (1 + bonus)
                link += 1
            end = self.links + self.starts[3 * variable + 2]
            while link < end:
                first, second = values[link[1]], values[link[2]]
                is_open = (first <= 0) & (second <= 0)
                is_cut = is_open & ((first | second) < 0)
                frequency += is_open + is_cut * bonus
                shortened[cut] = link[0] >> 1
                cut += is_cut
                for i in range(1, 3):
                    other = link[i] >> 1
                    joins = unreached[other] & is_open
                    found[size] = other
                    size += joins
                    unreached[other] ^= joins
                link += 3
            end = self.links + self.starts[3 * variable + 3]
            while link < end:
                record = self.long_clauses.data + link[0]
                link += 1
                frequency += record[0] == stamp
                if record[0] == stamp or record[0] == -stamp:
                    continue
                first = 0
                steps += 6
                for i in range(3, 3 + record[2]):
                    if values[record[i]] > 0:
                        record[0] = -stamp
                        break
                    first |= values[record[i]]
                else:
                    record[0] = stamp
                    frequency += 1
                    steps += 2 * record[2]
                    shortened[cut] = record[1]
                    cut += first < 0
                    for i in range(3, 3 + record[2]):
                        other = record[i] >> 1
                        found[size] = other
                        size += unreached[other]
                        unreached[other] = False
            frequencies[variable] = frequency
        self.num_shortened = cut
        self.steps += steps // 3
        return size

    cdef int write_key(self, const int* variables, int count, Vector* keys) except -1:
        """Append the key of the component explored last, and return its words.

        It is a bitmap without its empty words: each run of others follows its position and length.
        """
        cdef int least = variables[0], most = 0, first = keys.size, header = 0, previous = -2
        cdef int kind, item, word, block
        cdef const int* items = variables
        cdef uint32_t* key
        cdef uint64_t busy
        reserve(keys, first + 2LL * (count + self.num_shortened))
        for kind in range(2):
            for item in items[:self.num_shortened if kind else count]:
                self.bits[item >> 5] |= 1U << (item & 31)
                self.busy_words[item >> 11] |= 1ULL << (item >> 5 & 63)
                least, most = min(least, item), max(most, item)
            items = self.shortened
        key = <uint32_t*>keys.data
        for block in range(least >> 11, (most >> 11) + 1):
            busy = self.busy_words[block]
            self.busy_words[block] = 0
            while busy:
                word = 64 * block + lowest_bit(busy)
                busy &= busy - 1
                if word != previous + 1 or keys.size - header == 1 << RUN_BITS:
                    header = keys.size
                    key[header] = <uint32_t>word << RUN_BITS
                    keys.size += 1
                key[header] += 1
                key[keys.size] = self.bits[word]
                keys.size += 1
                self.bits[word] = 0
                previous = word
        self.steps += 20 + (count + self.num_shortened) // 2 + ((most - least) >> 12)
        assert keys.size <= keys.capacity
        return keys.size - first
