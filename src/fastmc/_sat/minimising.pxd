"""Shortens a learnt clause, but for its first literal.

Each step resolves it with clauses or rows that the solver has, so it still follows from them. They
leave marks in `seen`, on variables that they list in `marked`.
"""

from fastmc._model.vector cimport Vector, push
from fastmc._sat.clauses cimport BY_XOR, HEADER, SIZE
from fastmc._sat.tableau cimport Tableau

cdef enum:
    # The marks
    ANALYSED = 1
    REDUNDANT = 2
    NEEDED = 4
    REFUTED = 8
    IMPLIES_ONE = 16
    IMPLIES_MORE = 32
    STANDS_IN = 64
    RAISED = 128

# The solver's fields of these names
cdef struct Analysis:
    Vector* learnt
    Vector* marked
    unsigned char* seen
    int* reasons
    int* levels
    int* arena
    int guard


cdef inline int drop_implied(Analysis* solver, Tableau tableau) except -1:
    """The literals that the others imply. It needs no mark but ANALYSED yet."""
    cdef int* literals = solver.learnt.data
    cdef int kept = 1, literal
    for literal in literals[1:solver.learnt.size]:
        literals[kept] = literal
        kept += not is_redundant(solver, tableau, literal >> 1, 0)
    solver.learnt.size = kept
    return 0


cdef inline int is_redundant(Analysis* solver, Tableau tableau, int variable, int depth) except -1:
    cdef int reason = solver.reasons[variable], size = 1, other, i
    cdef int partner = -reason
    cdef int* literals = &partner
    cdef bint is_implied
    if reason == 0 or depth > 40:
        return False
    if reason == BY_XOR:
        return solver.seen[solver.guard] == ANALYSED and tableau.is_taken(variable)
    if reason > 0:
        literals, size = solver.arena + reason + HEADER, solver.arena[reason + SIZE]
    for i in range(size):
        other = literals[i] >> 1
        if other == variable or not solver.levels[other]:
            continue
        if not solver.seen[other]:
            is_implied = is_redundant(solver, tableau, other, depth + 1)
            solver.seen[other] = REDUNDANT if is_implied else NEEDED
            push(solver.marked, other)
        if solver.seen[other] == NEEDED:
            return False
    return True


cdef inline void drop_by_binaries(Analysis* solver, Vector* partners, signed char* values) noexcept:
    """The literals whose negations are `partners` of the first, in binary clauses."""
    cdef int* literals = solver.learnt.data
    cdef unsigned char* seen = solver.seen
    cdef int kept = 1, literal
    for literal in partners.data[:partners.size]:
        if values[literal] > 0 and seen[literal >> 1]:
            seen[literal >> 1] |= REFUTED
    for literal in literals[1:solver.learnt.size]:
        literals[kept] = literal
        kept += not seen[literal >> 1] & REFUTED
    solver.learnt.size = kept


cdef inline int merge_by_reasons(Analysis* solver) except -1:
    """Where binary reasons share their other literal, that one stands in for all that they imply.

    Under "at most one" constraints, one decision makes most of a clause's literals false. After
    `drop_implied`, no such stand-in is in the clause already.
    """
    cdef int* literals = solver.learnt.data
    cdef unsigned char* seen = solver.seen
    cdef int kept = 1, literal, other
    for literal in literals[1:solver.learnt.size]:
        if (other := -solver.reasons[literal >> 1]) > 1:
            seen[other >> 1] |= IMPLIES_MORE if seen[other >> 1] & IMPLIES_ONE else IMPLIES_ONE
            push(solver.marked, other >> 1)
    for literal in literals[1:solver.learnt.size]:
        other = -solver.reasons[literal >> 1]
        if other > 1 and seen[other >> 1] & IMPLIES_MORE:
            if seen[other >> 1] & STANDS_IN:
                continue
            seen[other >> 1] |= STANDS_IN
            literal = other
        literals[kept] = literal
        kept += 1
    solver.learnt.size = kept
    return 0
