/* The Monte Carlo kernels: 512 assignments at once, one in each lane, or bit.
 *
 * They are written once, and compiled for each instruction set. All give the same bits, and count
 * the same steps. falsity[l] holds the lanes in which the coded literal l is false.
 */
#include <stdint.h>

/* A set of lanes is an array of registers, each of `bytes`. Given one vector that is wider than
 * its registers, gcc moves it through memory, which makes AVX2 slower than scalar code. */
#define LANE_TYPES(bytes) \
    typedef uint64_t part __attribute__((vector_size(bytes), aligned(8), may_alias)); \
    enum { PARTS = 64 / bytes, WORDS = bytes / 8 }; \
    typedef part lanes[PARTS]; \
    const part none = {0}
#define EACH_PART _Pragma("GCC unroll 8") for (int p = 0; p < PARTS; p++)
#define ANY(x) ({ \
    part merged = none; \
    uint64_t any = 0; \
    EACH_PART merged |= (x)[p]; \
    _Pragma("GCC unroll 8") for (int w = 0; w < WORDS; w++) any |= merged[w]; \
    any; \
})

/* Eight streams of xoshiro256++ (Blackman and Vigna). */
#define NEXT(word, s0, s1, s2, s3) do { \
    part total = s0 + s3, shifted = s1 << 17; \
    word = (total << 23 | total >> 41) + s0; \
    s2 ^= s0; s3 ^= s1; s1 ^= s2; s0 ^= s3; s2 ^= shifted; s3 = s3 << 45 | s3 >> 19; \
} while (0)

/* A coin is three words: a literal, and its probability as `digits` / 2**(64 + `zeros`). Each lane
 * takes the digit at its first random 0, which is digit i with probability 2**-i. */
#define DRAW(name, bytes, attributes) attributes \
static long name(uint64_t *state, uint64_t *words, const uint64_t *coins, int count) { \
    LANE_TYPES(bytes); \
    lanes *falsity = (lanes *)words, *saved = (lanes *)state, s0, s1, s2, s3, holds, tied; \
    long steps = 0; \
    EACH_PART s0[p] = saved[0][p], s1[p] = saved[1][p], s2[p] = saved[2][p], s3[p] = saved[3][p]; \
    for (; count--; coins += 3) { \
        uint64_t literal = coins[0], zeros = coins[1], digits = coins[2]; \
        EACH_PART holds[p] = none, tied[p] = ~none; \
        do { \
            int digit = !zeros && digits >> 63; \
            EACH_PART { \
                part word; \
                NEXT(word, s0[p], s1[p], s2[p], s3[p]); \
                if (digit) holds[p] |= tied[p] & ~word; \
                tied[p] &= word; \
            } \
            steps++; \
            if (zeros) zeros--; else digits <<= 1; \
        } while (digits && ANY(tied)); \
        EACH_PART falsity[literal][p] = ~holds[p], falsity[literal ^ 1][p] = holds[p]; \
    } \
    EACH_PART saved[0][p] = s0[p], saved[1][p] = s1[p], saved[2][p] = s2[p], saved[3][p] = s3[p]; \
    return steps; \
}

/* One pass of unit propagation. A clause is its size, how many of its first literals it may imply,
 * and its literals. Lanes with a false clause leave verdicts[0]. Those with an open one join
 * verdicts[1], and those in which a literal is implied verdicts[2]. It counts the `survivors`. */
#define TEST(name, bytes, attributes) attributes \
static long name(uint64_t *words, const int *clause, const int *end, uint64_t *verdict_words, \
                 int *survivors) { \
    LANE_TYPES(bytes); \
    lanes *falsity = (lanes *)words, *verdicts = (lanes *)verdict_words; \
    lanes alive, open, changed, all_false, one_left, satisfied; \
    long steps = 0, seen = 0; \
    EACH_PART alive[p] = verdicts[0][p], open[p] = verdicts[1][p], changed[p] = verdicts[2][p]; \
    for (; clause < end; clause += 2 + clause[0]) { \
        const int size = clause[0], implied = clause[1], *literals = clause + 2; \
        EACH_PART all_false[p] = ~none; \
        steps += size; \
        if (!implied) { \
            for (int i = 0; i < size; i++) EACH_PART all_false[p] &= falsity[literals[i]][p]; \
        } else { \
            EACH_PART one_left[p] = satisfied[p] = none; \
            for (int i = 0; i < size; i++) EACH_PART { \
                part is_false = falsity[literals[i]][p]; \
                one_left[p] = (one_left[p] & is_false) | (all_false[p] & ~is_false); \
                all_false[p] &= is_false; \
                satisfied[p] |= falsity[literals[i] ^ 1][p]; \
            } \
            EACH_PART one_left[p] &= ~satisfied[p], changed[p] |= one_left[p]; \
            for (int i = 0; i < implied; i++) { \
                int literal = literals[i]; \
                EACH_PART falsity[literal ^ 1][p] |= one_left[p] & ~falsity[literal][p]; \
            } \
            EACH_PART open[p] |= ~(satisfied[p] | one_left[p]); \
            steps += 2 * size; \
        } \
        EACH_PART alive[p] &= ~all_false[p]; \
        if (++seen % 16 == 0 && !ANY(alive)) break; \
    } \
    EACH_PART verdicts[0][p] = alive[p]; \
    EACH_PART verdicts[1][p] = open[p] & alive[p], verdicts[2][p] = changed[p]; \
    *survivors = 0; \
    for (int w = 0; w < 8; w++) *survivors += __builtin_popcountll(verdict_words[w]); \
    return steps; \
}

typedef struct {
    const char *name;
    long (*draw)(uint64_t *, uint64_t *, const uint64_t *, int);
    long (*test)(uint64_t *, const int *, const int *, uint64_t *, int *);
} Kernels;

#define KERNELS(name, bytes, attributes) \
    DRAW(draw_##name, bytes, attributes) TEST(test_##name, bytes, attributes)
#define ENTRY(name) (Kernels){#name, draw_##name, test_##name}

KERNELS(baseline, 16, )
#ifdef __x86_64__
KERNELS(avx2, 32, __attribute__((target("avx2"))))
KERNELS(avx512, 64, __attribute__((target("avx512f"))))
#ifndef __clang__
#define HAS_SCALAR
KERNELS(scalar, 8, __attribute__((target("general-regs-only"))))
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
