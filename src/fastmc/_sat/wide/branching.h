/* A plain backtracking search in every lane, with no stack: each variable holds its level in bit
 * planes. In a step, a lane propagates once, and then backtracks after a conflict, or decides if
 * nothing has changed. The second branch of a decision is a fact of the level before.
 *
 * The first `counted` variables are decided before the others. A lane that cannot refute its
 * values of those is `found`, and then backtracks until one of them has changed. So the found
 * lanes' values are disjoint cubes, and between them they hold every model.
 */
#include "clause_pass.h"
#include "row_pass.h"

enum { FEW_LANES = 8 };

#define EACH_PLANE _Pragma("GCC unroll 6") for (int p = 0; p < LEVEL_PLANES; p++)

KERNEL void change_level(Lanes *level, const Lanes *up, const Lanes *down) {
    Lanes carry = *up, borrow = *down;
    EACH_PLANE {
        const Lanes before = level[p];
        level[p] ^= carry | borrow, carry &= before, borrow &= ~before;
    }
}

/* Gives each new value its level, and backtracks in the lanes with a `conflict`. */
KERNEL void settle(Search *search, int first, int end, const Lanes *conflict, Lanes *changed,
                   Lanes *open, Lanes *turned) {
    Lanes level[LEVEL_PLANES], any_new = NO_LANES, all_set = ~NO_LANES, any_turn = NO_LANES;
    const Lanes failing = *conflict, idle = ~search->busy;
    Lanes *values = search->falsity + 2 * first;
    EACH_PLANE level[p] = search->level[p];
    for (Notes *notes = search->notes + first, *last = search->notes + end; notes < last; notes++) {
        const Lanes is_false = values[0], is_true = values[1], assigned = is_false | is_true;
        const Lanes is_new = assigned & ~notes->known;
        Lanes is_earlier = NO_LANES;
        EACH_PLANE {
            const Lanes differing = notes->level[p] ^ level[p];
            notes->level[p] ^= differing & is_new, is_earlier |= differing;
        }
        const Lanes undone = (failing & (is_new | ~is_earlier)) | idle;
        const Lanes turn = undone & notes->decided;
        values[0] = EITHER(undone, is_true & turn, is_false);
        values[1] = EITHER(undone, is_false & turn, is_true);
        notes->known = assigned & ~undone, notes->decided &= ~undone;
        notes->chosen &= ~undone | turn;
        any_new |= is_new, all_set &= assigned, any_turn |= turn, values += 2;
    }
    *changed |= any_new, *open = ~all_set, *turned = any_turn;
}

/* Each of the `deciding` lanes takes the first of the best open variables from `first` to `end`.
 * The best are in many clauses with two open literals, or else the lane's latest decision, which
 * failed and may well fail again (Lecoutre, 2009). */
KERNEL void decide(Search *search, int first, int end, const Lanes *deciding, int by_short) {
    const Lanes *once = search->clauses.once, *twice = search->clauses.twice, all = *deciding;
    Lanes has_best = NO_LANES, has_good = NO_LANES, has_fair = NO_LANES, left = all;
    Lanes *falsity = search->falsity;
    Notes *notes = search->notes;
#define BEST (IF(by_short, twice[2 * v] & twice[2 * v + 1]) | IF(!by_short, notes[v].latest))
#define GOOD IF(by_short, once[2 * v] & once[2 * v + 1])
#define FAIR IF(by_short, once[2 * v] | once[2 * v + 1])
    if (!HAS_LANES(all)) return;
    for (int v = first; v < end; v++) {
        const Lanes open = ~ASSIGNED(falsity, v);
        has_best |= open & BEST, has_good |= open & GOOD, has_fair |= open & FAIR;
    }
    for (int v = first; v < end; v++) {
        const Lanes is_fit = BEST | (~has_best & (GOOD | (~has_good & (FAIR | ~has_fair))));
        const Lanes taken = left & is_fit & ~ASSIGNED(falsity, v);
        falsity[2 * v + 1] |= taken, notes[v].decided |= taken, notes[v].chosen |= taken;
        if (!by_short) notes[v].latest = (notes[v].latest & ~all) | taken;
        left &= ~taken;
    }
#undef BEST
#undef GOOD
#undef FAIR
}

/* The lanes in which a variable has level 0, and those in which it is the decision of level 1. */
KERNEL void find_top(const Notes *notes, Lanes *is_fact, Lanes *is_first) {
    Lanes is_low = notes->known;
    for (int p = 1; p < LEVEL_PLANES; p++) is_low &= ~notes->level[p];
    *is_fact = is_low & ~notes->level[0], *is_first = is_low & notes->level[0] & notes->decided;
}

/* The lanes whose first decision is of a counted variable. */
KERNEL void find_givers(const Search *search, Lanes *givers) {
    Lanes is_fact, is_first;
    *givers = NO_LANES;
    for (int v = 0; v < search->counted; v++)
        find_top(search->notes + v, &is_fact, &is_first), *givers |= is_first;
}

/* The `givers` make their first decision a fact. Its other branch goes to the idle lane that is
 * `shift` bits on, in the word whose number differs by `swap`, or nowhere if `shift` is 0. */
KERNEL void give_branches(Search *search, const Lanes *givers, int shift, int swap) {
    const Lanes giving = *givers, none = NO_LANES;
#define MOVE(target, lanes) do { \
    const Lanes moved = (lanes) << shift | (lanes) >> (64 - shift); \
    const Lanes near = swap & 1 ? (Lanes){moved[1], moved[0], moved[3], moved[2]} : moved; \
    target |= swap & 2 ? (Lanes){near[2], near[3], near[0], near[1]} : near; \
} while (0)
    for (int v = 0; v < search->variables; v++) {
        Lanes is_fact, is_first, *values = search->falsity + 2 * v;
        Notes *notes = search->notes + v;
        find_top(notes, &is_fact, &is_first);
        const Lanes lowered = giving & notes->known & ~is_fact;
        is_fact &= giving, is_first &= giving;
        const Lanes is_false = (values[0] & is_fact) | (values[1] & is_first);
        const Lanes is_true = (values[1] & is_fact) | (values[0] & is_first);
        const Lanes chosen = notes->chosen & (is_fact | is_first);
        change_level(notes->level, &none, &lowered);
        notes->decided &= ~is_first;
        if (!shift) continue;
        MOVE(values[0], is_false);
        MOVE(values[1], is_true);
        MOVE(notes->chosen, chosen);
    }
    change_level(search->level, &none, &giving);
    if (!shift) return;
    MOVE(search->busy, giving);
    for (int w = 0; w < LANE_WORDS; w++)
        for (uint64_t left = giving[w]; left; left &= left - 1) {
            const int bit = __builtin_ctzll(left);
            search->roots[64 * (w ^ swap) + (bit + shift) % 64] = search->roots[64 * w + bit];
        }
#undef MOVE
}

/* Makes them idle, whatever they have left to search. All variables must be counted. */
KERNEL void drop_lanes(Search *search, const Lanes *dropped) {
    const Lanes kept = ~*dropped;
    for (int v = 0; v < search->variables; v++) {
        Notes *notes = search->notes + v;
        search->falsity[2 * v] &= kept, search->falsity[2 * v + 1] &= kept;
        notes->known &= kept, notes->decided &= kept, notes->chosen &= kept;
    }
    EACH_PLANE search->level[p] &= kept;
    search->busy &= kept, search->leaving &= kept, search->found &= kept;
}

/* Idle lanes take branches from busy ones. Returns the steps that it took. */
KERNEL long spread(Search *search) {
    const int shift = 1 + search->passes * 29 % 63, swap = search->passes & 3;
    const int busy = LANES_IN(search->busy);
    Lanes givers;
    if (search->is_draining || 10 * busy > 9 * WIDE_LANES) return 0;
    find_givers(search, &givers);
    for (int w = 0; w < LANE_WORDS; w++) {
        const uint64_t idle = ~search->busy[w ^ swap];
        givers[w] &= idle >> shift | idle << (64 - shift);
    }
    if (16 * LANES_IN(givers) < busy) return search->counted / 3;
    give_branches(search, &givers, shift, swap);
    return 2 * search->variables;
}

/* Returns the steps that it took beyond those that every step takes. */
KERNEL long take_step(Search *search, int by_short) {
    Lanes conflict, changed = NO_LANES, open, other_open, turned, other_turned;
    Lanes is_deeper = NO_LANES, is_deepest = ~NO_LANES;
    const int counted = search->counted;
    long steps = spread(search);
    pass_clauses(&search->clauses, search->falsity, search->variables, search->passes++ & 1,
                 by_short, &conflict);
    conflict |= search->leaving;
    const Lanes alive = search->busy & ~conflict;
    if (search->rows.count) steps += pass_rows(&search->rows, search->falsity, &alive, &conflict);
    conflict &= search->busy;
    settle(search, 0, counted, &conflict, &changed, &open, &turned);
    settle(search, counted, search->variables, &conflict, &changed, &other_open, &other_turned);
    EACH_PLANE is_deeper |= search->level[p], is_deepest &= search->level[p];

    search->busy &= ~conflict | is_deeper;
    const Lanes stays = search->busy & ~turned, going = search->busy & ~conflict;
    search->inside &= stays, search->old &= stays, search->overdue &= stays;
    search->leaving &= stays;
    if (search->passes % search->patience == 0)
        search->overdue |= search->old, search->old = search->inside;
    const Lanes outside = search->busy & ~search->inside;
    if (!HAS_LANES(outside) && LANES_IN(search->busy) <= FEW_LANES)  /* not worth the passes */
        search->overdue = search->inside;
    const Lanes may_decide = IF(!search->is_draining, (open | other_open) & ~is_deepest);
    search->found = going & (search->overdue | (~changed & ~may_decide));
    search->leaving |= search->found;

    const Lanes deciding = going & ~changed & ~search->found, rising = conflict & is_deeper;
    const Lanes on_counted = deciding & open, on_others = deciding & ~open;
    change_level(search->level, &deciding, &rising);
    decide(search, 0, counted, &on_counted, by_short);
    decide(search, counted, search->variables, &on_others, by_short);
    search->inside |= on_others;
    return steps;
}

#define STEP(name, attributes) attributes static long name(Search *search) { \
    return search->by_short_clauses ? take_step(search, 1) : take_step(search, 0); \
}
STEP(step_baseline, )
#ifdef __x86_64__
STEP(step_avx2, __attribute__((target("avx2,bmi,popcnt"))))
STEP(step_avx512, __attribute__((target("avx2,bmi,popcnt,avx512f,avx512vl"))))
#define HAS_AVX2 (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi"))
#define STEP_WIDEST \
    (!HAS_AVX2 ? step_baseline : __builtin_cpu_supports("avx512vl") ? step_avx512 : step_avx2)
#else
#define STEP_WIDEST step_baseline
#endif
