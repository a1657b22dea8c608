/* What a wide search keeps. */
#pragma once
#include "vectors.h"

enum { LEVEL_PLANES = 6, MOST_REDUCED = 64 };

/* `binary` has each literal, how many partners it has, and those. `longer` has each other clause
 * between two copies of its size. A pass may also find, by literal, the lanes in which it is in
 * one clause with two open literals, and those in which it is in two. */
typedef struct {
    const int *binary, *binary_end, *longer, *longer_end;
    Lanes *once, *twice;
} Clauses;

/* `terms` has each row's basic variable, its parity, how many columns it has, and their negations.
 * `bits` has its columns in `words` words, whose last bit is left for a parity. `open`, `fixed`
 * and `odd` are room for a multiple of 64 columns or rows, and `reduced` for MOST_REDUCED rows. */
typedef struct {
    int count, width, words, slack;
    const int *terms, *columns;
    const uint64_t *bits;
    Lanes *open, *fixed, *odd, *reduced;
} Rows;

/* The lanes in which a variable's `level` is `known`; in which it is `decided`, with a branch to
 * come; `chosen`, as either branch; and the `latest` decision. */
typedef struct {
    Lanes known, decided, chosen, latest, level[LEVEL_PLANES];
} Notes;

/* A lane is `inside` once it has decided a variable that is not counted. After `patience` such
 * steps at most it is `old`, after as many more `overdue`, and then it is found. From then on it
 * is `leaving`. While the search `is_draining`, a lane is found rather than decide. A lane that
 * takes a branch takes its giver's entry in `roots`. */
typedef struct {
    int variables, counted, by_short_clauses, patience, is_draining;
    int roots[WIDE_LANES];
    long long passes;
    Clauses clauses;
    Rows rows;
    Lanes *falsity;
    Notes *notes;
    Lanes level[LEVEL_PLANES], busy, inside, old, overdue, leaving, found;
} Search;
