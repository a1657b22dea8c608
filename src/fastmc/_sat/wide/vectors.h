/* Sets of 256 lanes. falsity[l] holds the lanes in which the literal l is false. Literal 2v is
 * variable v and 2v + 1 its negation. In no lane is a literal both false and true. */
#pragma once
#include <stdint.h>

enum { LANE_WORDS = 4, WIDE_LANES = 64 * LANE_WORDS };
typedef uint64_t Lanes __attribute__((vector_size(8 * LANE_WORDS), aligned(8), may_alias));

/* Inlined into one caller for each instruction set, and so compiled for each. */
#define KERNEL static inline __attribute__((always_inline))
#define NO_LANES ((Lanes){0})
#define HAS_LANES(x) ((x)[0] | (x)[1] | (x)[2] | (x)[3])
#define LANES_IN(x) (__builtin_popcountll((x)[0]) + __builtin_popcountll((x)[1]) + \
                     __builtin_popcountll((x)[2]) + __builtin_popcountll((x)[3]))
#define ASSIGNED(falsity, variable) ((falsity)[2 * (variable)] | (falsity)[2 * (variable) + 1])
#define IF(condition, lanes) ((lanes) & -(uint64_t)(condition))
#define EITHER(mask, inside, outside) (((inside) & (mask)) | ((outside) & ~(mask)))
