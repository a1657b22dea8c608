"""The hashing kernels: GF(2) rows, prefix slices, the level search and ComputeIter.

A packed row holds one bit for each of the hash's `width` columns, and then its parity bit.
The *cell* at level m is the set of models that satisfy the first m rows. Its *sibling* is the
same with the last row's parity flipped, so that the two together are the cell at level m-1.
"""

cimport cython
from cpython cimport array
from libc.math cimport exp, lgamma, log, log1p
from libc.stdint cimport uint64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy, memset

from fastmc._model.bits cimport lowest_bit, parity, uint128
from fastmc._model.vector cimport new_ints, push, release, zeroed

from fastmc import _tuning as tuned

DENSITY_SCALE = 1 << 16


# ComputeIter

cpdef double median_failure(int rounds, double p) noexcept:
    """The log of the chance that most of `rounds` trials fail, each with probability p."""
    cdef int half = (rounds + 1) // 2, i
    cdef double term = 1, total = 1
    if rounds == 1:
        return log(min(p, 1.0))
    if p >= 1:
        return 0
    if p > 0.5:
        return log1p(-exp(median_failure(rounds, 1 - p)))
    for i in range(half, rounds):
        term *= (rounds - i) * p / ((i + 1) * (1 - p))
        total += term
        if term < 1e-18:
            break
    return (lgamma(rounds + 1) - lgamma(half + 1) - lgamma(rounds - half + 1)
            + half * log(p) + (rounds - half) * log1p(-p) + log(total))


def failure_bound(int rounds, double p_lower, double p_upper):
    """The chance that the median of `rounds` rounds is too low or too high."""
    return exp(median_failure(rounds, p_lower)) + exp(median_failure(rounds, p_upper))


def meets(double failure, double delta):
    """Whether a computed failure bound is within delta, with room for its rounding error."""
    return failure * (1 + 1e-9) <= delta


def compute_iter(double p_lower, double p_upper, double delta):
    """The least odd number of rounds whose median fails within delta, or None."""
    cdef int low = 0, high = 1, middle  # k stands for 2k + 1 rounds
    if meets(failure_bound(1, p_lower, p_upper), delta):
        return 1
    if max(p_lower, p_upper) >= 0.5:
        return None
    while not meets(failure_bound(2 * high + 1, p_lower, p_upper), delta):
        if high > 1 << 15:
            return None
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        if meets(failure_bound(2 * middle + 1, p_lower, p_upper), delta):
            high = middle
        else:
            low = middle
    return 2 * high + 1


# Rows

cdef void philox(uint64_t* block, uint64_t key0, uint64_t key1) noexcept:
    """Philox4x64-10 (Salmon et al., SC 2011): turn a counter into four random words.

    Its multiplications make it non-linear over GF(2); a linear generator would give rows
    with hidden dependencies.
    """
    cdef uint128 first, second
    for _ in range(10):
        first = <uint128>0xD2E7470EE14C6C93ULL * block[0]
        second = <uint128>0xCA5A826395121157ULL * block[2]
        block[0] = <uint64_t>(second >> 64) ^ block[1] ^ key0
        block[1] = <uint64_t>second
        block[2] = <uint64_t>(first >> 64) ^ block[3] ^ key1
        block[3] = <uint64_t>first
        key0 += 0x9E3779B97F4A7C15ULL
        key1 += 0xBB67AE8584CAA73BULL


def random_words(uint64_t seed, uint64_t stream, uint64_t index, int blocks):
    """Four words a block, as bytes. They are independent of every hash, and of other arguments."""
    cdef uint64_t block[4]
    cdef int i
    words = bytearray()
    for i in range(blocks):
        block[:] = [i, index, 1, 0]
        philox(block, seed, stream)
        words += (<char*>block)[:32]
    return bytes(words)


cdef inline bint bit(const uint64_t* row, int column) noexcept:
    return (row[column >> 6] >> (column & 63)) & 1


cdef inline void set_bit(uint64_t* row, int column) noexcept:
    row[column >> 6] |= 1ULL << (column & 63)


cdef inline void clear_pivot(uint64_t* row, const uint64_t* by, int pivot, int words) noexcept:
    """Add `by`, whose lowest bit is `pivot`, to a row that has that bit."""
    cdef int i
    if pivot >= 0 and bit(row, pivot):
        for i in range(pivot >> 6, words):
            row[i] ^= by[i]


cdef uint64_t* resized(uint64_t* matrix, size_t rows, int words) except NULL:
    matrix = <uint64_t*>realloc(matrix, (rows + 1) * words * sizeof(uint64_t))
    if matrix == NULL:
        raise MemoryError()
    return matrix


@cython.final
cdef class Hash:
    """The endless list of rows of one round. Row i depends on (seed, round, i) alone.

    Row i takes each column with probability densities[i] / DENSITY_SCALE, and with
    probability 1/2 past the end of `densities`. The parity bit is always fair.
    """

    def __cinit__(self, int width, uint64_t seed, uint64_t round, densities, checkpoint):
        self.width = width
        self.words = width // 64 + 1
        self.seed = seed
        self.round = round
        self.densities = densities
        self.checkpoint = checkpoint

    def __dealloc__(self):
        free(self.rows)
        free(self.echelon)
        release(&self.pivots)

    cdef int draw(self, int count) except -1:
        cdef uint64_t block[4]
        cdef uint64_t* row
        cdef uint64_t density
        cdef int i, lane
        if count <= self.drawn:
            return 0
        if count > 2 * self.drawn + 4096:  # So a limit on memory comes before the system's refusal.
            self.draw(count // 2)
        self.rows = resized(self.rows, count, self.words)
        while self.drawn < count:
            if self.drawn & 255 == 255 or self.words > 64:
                self.checkpoint()
            row = self.rows + <size_t>self.drawn * self.words
            if self.drawn < len(self.densities):
                density = self.densities[self.drawn]
                memset(row, 0, self.words * sizeof(uint64_t))
                for i in range(self.width + 1):
                    lane = i & 15
                    if lane == 0:
                        block[:] = [i >> 4, self.drawn, 0, 0]
                        philox(block, self.seed, self.round)
                    if i == self.width:
                        density = 1 << 15
                    if (block[lane >> 2] >> (16 * (lane & 3))) & 0xffff < density:
                        set_bit(row, i)
            else:
                for i in range(self.words):
                    if i & 3 == 0:
                        block[:] = [i >> 2, self.drawn, 0, 0]
                        philox(block, self.seed, self.round)
                    row[i] = block[i & 3]
                row[self.words - 1] &= ~0ULL >> (63 - (self.width & 63))
            self.drawn += 1
        return 0

    cdef int eliminate(self, int count) except -1:
        """Extend the echelon form to `count` rows. Each prefix of it spans that prefix."""
        cdef uint64_t* row
        cdef int i, j, pivot
        if count <= self.pivots.size:
            return 0
        self.draw(count)
        self.echelon = resized(self.echelon, count, self.words)
        for i in range(self.pivots.size, count):
            if i & 63 == 63 or self.words > 64:
                self.checkpoint()
            row = self.echelon + <size_t>i * self.words
            memcpy(row, self.rows + <size_t>i * self.words, self.words * sizeof(uint64_t))
            for j in range(i):
                clear_pivot(row, self.echelon + <size_t>j * self.words, self.pivots.data[j],
                            self.words)
            pivot = -1
            for j in range(self.words):
                if row[j]:
                    pivot = 64 * j + lowest_bit(row[j])
                    break
            push(&self.pivots, pivot)
        return 0

    cdef tuple unpack(self, const uint64_t* row):
        cdef list columns = []
        cdef uint64_t word
        cdef int i, column
        for i in range(self.words):
            word = row[i]
            while word:
                column = 64 * i + lowest_bit(word)
                word &= word - 1
                if column < self.width:
                    columns.append(column)
        return columns, bit(row, self.width)

    def row(self, int index):
        """Row `index` as (columns, parity)."""
        self.draw(index + 1)
        return self.unpack(self.rows + <size_t>index * self.words)


@cython.final
cdef class PrefixSlice:
    """The first `level` rows of a hash in reduced echelon form, which has the same solutions.

    Inside the cell the free columns fix the others, and so tell its models apart.
    """

    cdef Hash hash
    cdef uint64_t* reduced
    cdef readonly int level
    cdef readonly bint consistent
    cdef readonly array.array free_columns

    def __cinit__(self, Hash hash, int level):
        cdef int words = hash.words, i, j, rank = 0
        cdef int* pivots
        cdef bytearray is_pivot = bytearray(hash.width + 1)
        hash.eliminate(level)
        pivots = hash.pivots.data
        self.hash = hash
        self.level = level
        self.reduced = <uint64_t*>zeroed((level + 1LL) * words, sizeof(uint64_t))
        if level:
            memcpy(self.reduced, hash.echelon, <size_t>level * words * sizeof(uint64_t))
        for i in range(level - 1, -1, -1):
            if i & 63 == 63 or words > 64:
                hash.checkpoint()
            for j in range(i + 1, level):
                clear_pivot(self.reduced + <size_t>i * words, self.reduced + <size_t>j * words,
                            pivots[j], words)
            if pivots[i] >= 0:
                is_pivot[pivots[i]] = 1
                rank += pivots[i] < hash.width
        self.consistent = not is_pivot[hash.width]
        self.free_columns = new_ints(hash.width - rank)
        j = 0
        for i in range(hash.width):
            if not is_pivot[i]:
                self.free_columns.data.as_ints[j] = i
                j += 1

    def __dealloc__(self):
        free(self.reduced)

    def row(self, int index):
        """Row `index` as (columns, parity). Rows past the slice are put in its free columns."""
        cdef int words = self.hash.words, j
        cdef uint64_t* spare = self.reduced + <size_t>self.level * words
        if index < self.level:
            return self.hash.unpack(self.reduced + <size_t>index * words)
        self.hash.draw(index + 1)
        memcpy(spare, self.hash.rows + <size_t>index * words, words * sizeof(uint64_t))
        for j in range(self.level):
            clear_pivot(spare, self.reduced + <size_t>j * words, self.hash.pivots.data[j], words)
        return self.hash.unpack(spare)


@cython.final
cdef class ModelStore:
    """The models that a round has found, packed like rows. Column i is variables[i]."""

    def __cinit__(self, Hash hash, array.array variables):
        self.hash = hash
        self.variables = variables

    def __dealloc__(self):
        free(self.models)

    def __len__(self):
        return self.size

    cpdef int add(self, tuple model) except -1:
        """Store a solver's model, which is indexed by variable, and return its position."""
        cdef uint64_t* packed = self.append_blank()
        cdef int i
        for i in range(self.hash.width):
            with cython.boundscheck(True):
                if model[self.variables.data.as_ints[i]] is True:
                    set_bit(packed, i)
        return self.size - 1

    cdef int add_signs(self, const unsigned char* signs) except -1:
        """The same for our own solver's model, which has a 1 for each false variable."""
        cdef uint64_t* packed = self.append_blank()
        cdef int i
        for i in range(self.hash.width):
            packed[i >> 6] |= <uint64_t>(not signs[self.variables.data.as_ints[i]]) << (i & 63)
        return self.size - 1

    def add_bits(self, bits):
        """Store a model that is given as `bits` returns it."""
        cdef uint64_t* packed = self.append_blank()
        cdef int i
        for i in range(self.hash.words):
            packed[i] |= <uint64_t>(bits >> 64 * i & 0xffffffffffffffff)

    def bits(self, int position):
        """A stored model as an integer, whose bit i is column i."""
        cdef const uint64_t* model = self.models + <size_t>position * self.hash.words
        bits = int.from_bytes((<char*>model)[:8 * self.hash.words], "little")
        return bits ^ (<object>1) << self.hash.width

    cdef uint64_t* append_blank(self) except NULL:
        cdef int words = self.hash.words
        cdef uint64_t* packed
        if self.size == self.capacity:
            self.models = resized(self.models, 2 * self.capacity + 16, words)
            self.capacity = 2 * self.capacity + 16
        packed = self.models + <size_t>self.size * words
        memset(packed, 0, words * sizeof(uint64_t))
        # With the parity column set, a row holds when it shares an even number of bits.
        set_bit(packed, self.hash.width)
        self.size += 1
        return packed

    cpdef list blocking_clause(self, int position, array.array columns):
        """The clause that rules out one model's values on `columns`."""
        cdef const uint64_t* model = self.models + <size_t>position * self.hash.words
        cdef list clause = []
        cdef int i, column, variable
        for i in range(len(columns)):
            column = columns.data.as_ints[i]
            variable = self.variables.data.as_ints[column]
            clause.append(-variable if bit(model, column) else variable)
        return clause

    cpdef list inside(self, int level, bint sibling):
        """The positions of the stored models that lie in the cell at `level`, or in its sibling."""
        cdef int words = self.hash.words, position, row, i
        cdef const uint64_t* model
        cdef uint64_t shared
        cdef list found = []
        self.hash.draw(level)
        for position in range(self.size):
            model = self.models + <size_t>position * words
            for row in range(level - 1, -1, -1):
                shared = 0
                for i in range(words):
                    shared ^= model[i] & self.hash.rows[<size_t>row * words + i]
                if parity(shared) != (sibling and row == level - 1):
                    break
            else:
                found.append(position)
        return found


# The searches over levels. Each yields calls of BoundedSAT as (level, sibling, limit), and is sent
# the number of models in that cell or its sibling, up to `limit`.

def small_cell(long long thresh, int level):
    """Gallops down from `level` to a cell with fewer than `thresh` models: its level and size."""
    cdef int start = level
    while (size := (yield level, False, thresh)) >= thresh:
        level += max(1, (level - start) // tuned.SINGLE_LEVELS)
    return level, size


def log_sat_search(long long thresh, int level, size=None):
    """The least level whose cell has fewer than `thresh` models, and that cell's size.

    From a small cell, whose `size` may be known, it adds siblings until `thresh` is reached: no
    model is found twice. From a tiny one it first jumps up, since each sibling takes a search to
    its end. `level` changes the work, never the answer.
    """
    if size is None:
        level, size = yield from small_cell(thresh, level)
    before = level + 1
    while 0 < level < before and (jump := (thresh // (size + 1) >> 1).bit_length()) > 1:
        before = level
        level, size = yield from small_cell(thresh, max(0, level - jump))
    while level:
        more = yield level, True, thresh - size
        if size + more >= thresh:
            break
        level -= 1
        size += more
    return level, size


def gallop(int width):
    """About how deep the cells stay non-empty, which is about log2 of the count; -1 for no models.

    It gallops inwards from both ends, where one-model probes are cheap: near level 0 there are
    many models, and near `width` few assignments.
    """
    cdef int filled = 0, empty = width + 1, level
    cdef bint from_the_top = False
    if not (yield 0, False, 1):  # Refuting a formula with no models at each level would be a waste.
        return -1.0
    while empty - filled > 2:
        level = (filled + empty) // 2
        if from_the_top:
            level = min(level, filled + max(8, filled))
        else:
            level = max(level, empty - max(8, width - empty))
        from_the_top = not from_the_top
        if (yield level, False, 1):
            filled = level
        else:
            empty = level
    return (filled + empty - 1) / 2.0
