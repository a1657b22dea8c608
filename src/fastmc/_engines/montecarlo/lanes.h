/* The Monte Carlo kernels: 512 assignments at once, one in each bit of a vector.
 *
 * They are written once, and compiled for each instruction set. All give the same bits, and count
 * the same steps. falsity[l] holds the lanes in which the coded literal l is false.
 */
#include <stdint.h>

typedef uint64_t lanes __attribute__((vector_size(64), aligned(8), may_alias));

#define ANY(x) ((x)[0] | (x)[1] | (x)[2] | (x)[3] | (x)[4] | (x)[5] | (x)[6] | (x)[7])
#define MOST_PASSES 4

/* Eight streams of xoshiro256++ (Blackman and Vigna). */
#define NEXT(word) do { \
    lanes total = s0 + s3, shifted = s1 << 17; \
    word = (total << 23 | total >> 41) + s0; \
    s2 ^= s0; s3 ^= s1; s1 ^= s2; s0 ^= s3; s2 ^= shifted; s3 = s3 << 45 | s3 >> 19; \
} while (0)

/* A coin is three words: a literal, and its probability as `digits` / 2**(64 + `zeros`). Each lane
 * takes the digit at its first random 0, which is digit i with probability 2**-i. */
#define DRAW(name, attributes) attributes \
static long name(uint64_t *state, uint64_t *words, const uint64_t *coins, int count) { \
    lanes *falsity = (lanes *)words, *saved = (lanes *)state; \
    lanes s0 = saved[0], s1 = saved[1], s2 = saved[2], s3 = saved[3]; \
    long steps = 0; \
    for (; count--; coins += 3) { \
        uint64_t zeros = coins[1], digits = coins[2]; \
        lanes holds = {0}, tied = ~holds, word; \
        do { \
            NEXT(word); \
            steps++; \
            if (zeros) { \
                zeros--; \
            } else { \
                if (digits >> 63) holds |= tied & ~word; \
                digits <<= 1; \
            } \
            tied &= word; \
        } while (digits && ANY(tied)); \
        falsity[coins[0]] = ~holds; \
        falsity[coins[0] ^ 1] = holds; \
    } \
    saved[0] = s0; saved[1] = s1; saved[2] = s2; saved[3] = s3; \
    return steps; \
}

/* Unit propagation. A clause is its size, how many of its first literals it may imply, and its
 * literals. verdicts[0] gets the lanes with no false clause, and verdicts[1] those of them that
 * still have an open one. Only the clauses from `again` on can need another pass. */
#define TEST(name, attributes) attributes \
static long name(uint64_t *words, const int *clause, const int *again, const int *end, \
                 uint64_t *verdicts) { \
    lanes *falsity = (lanes *)words, none = {0}, alive = ~none, open = none; \
    long steps = 0, seen = 0; \
    for (int pass = 0; pass < MOST_PASSES; pass++, clause = again) { \
        lanes changed = open = none; \
        for (; clause < end; clause += 2 + clause[0]) { \
            const int *literals = clause + 2; \
            lanes all_false = ~none, one_left = none, satisfied = none; \
            steps += clause[0]; \
            if (!clause[1]) { \
                for (int i = 0; i < clause[0]; i++) all_false &= falsity[literals[i]]; \
            } else { \
                for (int i = 0; i < clause[0]; i++) { \
                    lanes is_false = falsity[literals[i]]; \
                    one_left = (one_left & is_false) | (all_false & ~is_false); \
                    all_false &= is_false; \
                    satisfied |= falsity[literals[i] ^ 1]; \
                } \
                one_left &= ~satisfied; \
                for (int i = 0; i < clause[1]; i++) \
                    falsity[literals[i] ^ 1] |= one_left & ~falsity[literals[i]]; \
                if (clause >= again) open |= ~(satisfied | one_left); \
                changed |= one_left; \
                steps += 2 * clause[0]; \
            } \
            alive &= ~all_false; \
            if (++seen % 16 == 0 && !ANY(alive)) break; \
        } \
        open &= alive; \
        changed &= open; \
        if (!ANY(changed)) break; \
    } \
    ((lanes *)verdicts)[0] = alive; \
    ((lanes *)verdicts)[1] = open; \
    return steps; \
}

typedef struct {
    const char *name;
    long (*draw)(uint64_t *, uint64_t *, const uint64_t *, int);
    long (*test)(uint64_t *, const int *, const int *, const int *, uint64_t *);
} Kernels;

#define KERNELS(name, attributes) DRAW(draw_##name, attributes) TEST(test_##name, attributes)
#define ENTRY(name) (Kernels){#name, draw_##name, test_##name}

KERNELS(baseline, )
#ifdef __x86_64__
KERNELS(avx2, __attribute__((target("avx2"))))
KERNELS(avx512, __attribute__((target("avx512f"))))
#ifndef __clang__
#define HAS_SCALAR
KERNELS(scalar, __attribute__((target("general-regs-only"))))
#endif
#endif

/* Lists up to four that this processor can run, the widest last. */
static int list_kernels(Kernels *found) {
    int count = 0;
#ifdef HAS_SCALAR
    found[count++] = ENTRY(scalar);
#endif
    found[count++] = ENTRY(baseline);
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2")) found[count++] = ENTRY(avx2);
    if (__builtin_cpu_supports("avx512f")) found[count++] = ENTRY(avx512);
#endif
    return count;
}
