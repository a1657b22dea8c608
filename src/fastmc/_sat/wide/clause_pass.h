/* One pass of unit propagation over all the clauses, in every lane. */
#include <string.h>

#include "state.h"

KERNEL void pass_clause(const Clauses *clauses, Lanes *falsity, const int *literals, int size,
                        int marks, Lanes *conflict) {
    Lanes none_left = ~NO_LANES, one_left = NO_LANES, two_left = NO_LANES, satisfied = NO_LANES;
    for (int i = 0; i < size; i++) {
        Lanes is_false = falsity[literals[i]];
        two_left = EITHER(is_false, two_left, one_left);
        one_left = EITHER(is_false, one_left, none_left);
        none_left &= is_false;
        satisfied |= falsity[literals[i] ^ 1];
    }
    *conflict |= none_left;
    two_left &= ~satisfied;
    Lanes *once = clauses->once, *twice = clauses->twice;
    for (int i = 0; i < size; i++) {
        const int literal = literals[i];
        falsity[literal ^ 1] |= one_left & ~falsity[literal];
        if (marks) twice[literal] |= two_left & once[literal], once[literal] |= two_left;
    }
}

/* Passes take turns in direction, since a circuit's values flow both ways. */
KERNEL void pass_clauses(const Clauses *given, Lanes *falsity, int variables, int is_backwards,
                         int marks, Lanes *conflicts) {
    const Clauses clauses = *given;
    Lanes conflict = NO_LANES;
    for (const int *at = clauses.binary; at < clauses.binary_end; at += 2 + at[1]) {
        Lanes needed = NO_LANES;
        for (int i = 0; i < at[1]; i++) needed |= falsity[at[2 + i]];
        conflict |= needed & falsity[at[0]];
        falsity[at[0] ^ 1] |= needed & ~falsity[at[0]];
    }
    if (marks) {
        memset(clauses.once, 0, 2 * sizeof(Lanes) * variables);
        memset(clauses.twice, 0, 2 * sizeof(Lanes) * variables);
    }
    const int *at = is_backwards ? clauses.longer_end : clauses.longer;
    while (at != (is_backwards ? clauses.longer : clauses.longer_end)) {
        const int size = is_backwards ? at[-1] : at[0];
        const int *literals = is_backwards ? at - 1 - size : at + 1;
        at = is_backwards ? literals - 1 : literals + size + 1;
        if (size == 3) pass_clause(&clauses, falsity, literals, 3, marks, &conflict);
        else if (size == 4) pass_clause(&clauses, falsity, literals, 4, marks, &conflict);
        else pass_clause(&clauses, falsity, literals, size, marks, &conflict);
    }
    *conflicts = conflict;
}
