/* The kernel of tally.pyx. It is written once, and compiled for each instruction set. */
#include <stdint.h>

enum { BLOCK_WORDS = 4, PLANES = 9 };

/* Adds x and y to `sum`, bit by bit. */
#define ADD(carry, sum, x, y) do { \
    part either = (x) ^ (y); \
    carry = ((x) & (y)) | (either & sum); \
    sum ^= either; \
} while (0)

/* Counts the true `literals`, which come in fours, into the planes `before`, and leaves the result
 * in `after`. `due` gets the clauses with no true literal and at most one that is not false. */
#define COUNT(name, bytes, attributes) \
attributes static void name(const uint64_t *holds, long stride, int blocks, const int *literals, \
                            int size, const uint64_t *before, uint64_t *after, uint64_t *due) { \
    typedef uint64_t part __attribute__((vector_size(bytes), aligned(8), may_alias)); \
    enum { PARTS = 8 * BLOCK_WORDS / bytes }; \
    for (long block = 0; block < blocks; block++) for (int p = 0; p < PARTS; p++) { \
        const part *has = (const part *)(holds + block * stride) + p; \
        const long first = block * PLANES * PARTS + p; \
        part plane[PLANES], low, high, carry; \
        _Pragma("GCC unroll 9") \
        for (int i = 0; i < PLANES; i++) plane[i] = ((const part *)before)[first + i * PARTS]; \
        for (const int *at = literals; at < literals + size; at += 4) { \
            const long a = at[0], b = at[1], c = at[2], d = at[3]; \
            plane[PLANES - 1] |= has[a * PARTS] | has[b * PARTS] | has[c * PARTS] | has[d * PARTS]; \
            ADD(low, plane[0], has[(a ^ 1) * PARTS], has[(b ^ 1) * PARTS]); \
            ADD(high, plane[0], has[(c ^ 1) * PARTS], has[(d ^ 1) * PARTS]); \
            ADD(carry, plane[1], low, high); \
            _Pragma("GCC unroll 6") \
            for (int i = 2; i < PLANES - 1; i++) low = plane[i], plane[i] ^= carry, carry &= low; \
        } \
        _Pragma("GCC unroll 9") \
        for (int i = 0; i < PLANES; i++) ((part *)after)[first + i * PARTS] = plane[i]; \
        ((part *)due)[block * PARTS + p] = plane[PLANES - 2] & ~plane[PLANES - 1]; \
    } \
}

COUNT(count_baseline, 16, )
#ifdef __x86_64__
COUNT(count_avx2, 32, __attribute__((target("avx2"))))
#define COUNT_WIDEST (__builtin_cpu_supports("avx2") ? count_avx2 : count_baseline)
#else
#define COUNT_WIDEST count_baseline
#endif
