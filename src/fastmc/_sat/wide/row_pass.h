/* What XORs imply in every lane. Each row gives its own *basic* variable from some *columns*.
 *
 * Only a row whose basic variable has a value says anything about the columns. Once a lane has
 * nearly as many such rows as open columns, they are reduced by Gauss-Jordan elimination. Doing
 * less than that only prunes less.
 */
#include "state.h"

enum { SPARE_ROWS = 4 };

/* Afterwards bit i of word w of square[b] is what bit b of word w of square[i] was. */
KERNEL void transpose(Lanes *square) {
    uint64_t mask = 0xffffffff;
    for (int gap = 32; gap; gap >>= 1, mask ^= mask << gap)
        for (int i = 0; i < 64; i = (i + gap + 1) & ~gap) {
            Lanes differing = (square[i] >> gap ^ square[i + gap]) & mask;
            square[i] ^= differing << gap, square[i + gap] ^= differing;
        }
}

/* In the lanes with no open column, which it leaves in `full`, each row sets or checks its basic
 * variable. `odd` gets the lanes in which a row's open variables must sum to 1. */
KERNEL void sum_rows(const Rows *rows, Lanes *falsity, Lanes *full, Lanes *conflict) {
    Lanes is_full = ~NO_LANES;
    for (int column = 0; column < rows->width; column++)
        is_full &= ASSIGNED(falsity, rows->columns[column]);
    const int *at = rows->terms;
    for (int row = 0; row < rows->count; row++, at += 3 + at[2]) {
        Lanes odd = NO_LANES - (uint64_t)at[1], *basic = falsity + 2 * at[0];
        for (int i = 0; i < at[2]; i++) odd ^= falsity[at[3 + i]];
        Lanes fixed = basic[0] | basic[1];
        basic[0] |= is_full & ~fixed & ~odd, basic[1] |= is_full & ~fixed & odd;
        odd ^= basic[1];
        *conflict |= is_full & odd;
        rows->fixed[row] = fixed, rows->odd[row] = odd;
    }
    *full = is_full;
}

/* Reduces so many rows of four lanes side by side, one lane in each word. */
KERNEL void reduce(Lanes *reduced, int count, int words) {
    for (int i = 0; i < count; i++) {
        Lanes row[words], pivot[words], is_empty = ~NO_LANES;
        for (int w = 0; w < words; w++) {
            row[w] = reduced[i * words + w];
            pivot[w] = row[w] & -row[w] & is_empty;
            is_empty &= (Lanes)(row[w] == 0);
        }
        for (int j = 0; j < count; j++) {
            Lanes shared = NO_LANES;
            for (int w = 0; w < words; w++) shared |= reduced[j * words + w] & pivot[w];
            Lanes lacks_pivot = (Lanes)(shared == 0);
            for (int w = 0; w < words; w++) reduced[j * words + w] ^= row[w] & ~lacks_pivot;
        }
        for (int w = 0; w < words; w++) reduced[i * words + w] = row[w];
    }
}

/* Copies up to `most` of a lane's fixed rows to every fourth word of `target`. */
KERNEL void gather(const Rows *rows, int lane, int most, int words, uint64_t *target) {
    const int word = lane >> 6, bit = lane & 63;
    uint64_t open[words];
    int count = 0;
    for (int w = 0; w < words; w++) open[w] = rows->open[64 * w + bit][word];
    for (int first = 0; first < rows->count; first += 64) {
        const uint64_t odd = rows->odd[first + bit][word], *bits = rows->bits + first * words;
        uint64_t left = rows->fixed[first + bit][word];
        for (; left && count < most; left &= left - 1, count++) {
            const int row = __builtin_ctzll(left);
            for (int w = 0; w < words; w++, target += LANE_WORDS)
                *target = (bits[row * words + w] & open[w]) | IF(w == words - 1, odd >> row << 63);
        }
    }
}

/* Sets each column that is alone in a reduced row. Returns whether a row has none, but is odd. */
KERNEL int scatter(const Rows *rows, Lanes *falsity, int lane, int count, int words,
                   const uint64_t *source) {
    int is_false = 0;
    for (; count--; source += LANE_WORDS * words) {
        const int odd = source[LANE_WORDS * (words - 1)] >> 63;
        int size = -odd, column = 64 * words - 1;
        for (int w = words; w--;) {
            size += __builtin_popcountll(source[LANE_WORDS * w]);
            if (source[LANE_WORDS * w]) column = 64 * w + __builtin_ctzll(source[LANE_WORDS * w]);
        }
        is_false |= odd & !size;
        falsity[2 * rows->columns[column] + odd][lane >> 6] |= (uint64_t)(size == 1) << (lane & 63);
    }
    return is_false;
}

/* Returns the steps that it took. */
KERNEL long solve_lanes(const Rows *rows, Lanes *falsity, const Lanes *wanted, int words,
                        Lanes *conflict) {
    int lanes[WIDE_LANES], sizes[WIDE_LANES], due = 0;
    long steps = 0;
    for (int word = 0; word < LANE_WORDS; word++)
        for (uint64_t left = (*wanted)[word]; left; left &= left - 1) {
            const int bit = __builtin_ctzll(left);
            int open = 0, fixed = 0;
            for (int w = 0; w < words; w++)
                open += __builtin_popcountll(rows->open[64 * w + bit][word]);
            for (int first = 0; first < rows->count; first += 64)
                fixed += __builtin_popcountll(rows->fixed[first + bit][word]);
            lanes[due] = 64 * word + bit;
            sizes[due] = fixed < open + SPARE_ROWS ? fixed : open + SPARE_ROWS;
            due += (open <= fixed + rows->slack) & (sizes[due] <= MOST_REDUCED) & (fixed > 0);
        }
    for (int first = 0; first < due; first += LANE_WORDS) {
        const int group = due - first < LANE_WORDS ? due - first : LANE_WORDS;
        uint64_t *room = (uint64_t *)rows->reduced;
        int most = 0;
        for (int i = 0; i < group; i++) most = sizes[first + i] > most ? sizes[first + i] : most;
        for (int i = 0; i < most * words; i++) rows->reduced[i] = NO_LANES;
        for (int i = 0; i < group; i++) gather(rows, lanes[first + i], most, words, room + i);
        reduce(rows->reduced, most, words);
        for (int i = 0; i < group; i++) {
            const int lane = lanes[first + i];
            const uint64_t is_false = scatter(rows, falsity, lane, most, words, room + i);
            (*conflict)[lane >> 6] |= is_false << (lane & 63);
        }
        steps += 12 + words * most * (most + 16) / 7;
    }
    return steps;
}

/* For the `alive` lanes. Returns the steps that it took, beyond those of two sums. */
KERNEL long pass_rows(const Rows *rows, Lanes *falsity, const Lanes *alive, Lanes *conflict) {
    const int words = rows->words, squares = (rows->count + 63) / 64;
    Lanes full;
    sum_rows(rows, falsity, &full, conflict);
    const Lanes wanted = *alive & ~full;
    if (!HAS_LANES(wanted)) return 0;
    for (int column = 0; column < 64 * words; column++)
        rows->open[column] = IF(column < rows->width, ~ASSIGNED(falsity, rows->columns[column]));
    for (int row = rows->count; row < 64 * squares; row++) rows->fixed[row] = NO_LANES;
    for (int i = 0; i < words; i++) transpose(rows->open + 64 * i);
    for (int i = 0; i < squares; i++)
        transpose(rows->fixed + 64 * i), transpose(rows->odd + 64 * i);
    const long steps = words == 1 ? solve_lanes(rows, falsity, &wanted, 1, conflict)
                     : words == 2 ? solve_lanes(rows, falsity, &wanted, 2, conflict)
                                  : solve_lanes(rows, falsity, &wanted, words, conflict);
    if (steps) sum_rows(rows, falsity, &full, conflict);
    return steps + 100 + 50 * (words + 2 * squares);
}
