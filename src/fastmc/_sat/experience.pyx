"""What a solver has learnt, as plain data that a solver in another process can start from."""

from cpython cimport array
from libc.string cimport memcpy

from fastmc._model.vector cimport new_ints, push
from fastmc._sat.cdcl cimport Cdcl
from fastmc._sat.clauses cimport DROPPED, GLUE, HEADER, SIZE, STATE


def learnt_by(Cdcl solver):
    """Its clauses, each after its glue and size, its activities and its phases. It must be at
    level 0."""
    cdef array.array clauses = array.array("i"), scores = array.array("d")
    cdef int clause = 1, literal, other, variable
    cdef int* header
    for literal in solver.trail[:solver.trail_size]:
        clauses.extend((1, 1, literal))
    for literal in range(2, 2 * solver.num_vars + 2):
        for other in solver.partners[literal].data[:solver.partners[literal].size]:
            if other > literal:
                clauses.extend((1, 2, literal, other))
        solver.steps += 1 + solver.partners[literal].size
        solver.tick()
    while clause < solver.arena.size:
        header = solver.arena.data + clause
        if header[GLUE] and not header[STATE] & DROPPED:
            clauses.extend((header[GLUE], header[SIZE]))
            array.extend_buffer(clauses, <char*>(header + HEADER), header[SIZE])
        clause += HEADER + header[SIZE]
    for variable in range(solver.num_vars + 1):
        scores.append(solver.heap.scores[variable] / solver.bump)
    return clauses, scores, solver.phases[:solver.num_vars + 1]


def start_from(Cdcl solver, array.array clauses, array.array scores, bytes phases):
    """`solver` must be new, and have the same variables."""
    cdef array.array partner_of = new_ints(2 * solver.num_vars + 2)
    cdef const int* at = clauses.data.as_ints
    cdef const int* end = at + len(clauses)
    cdef int marked = 0, glue, size, literal
    assert len(scores) == len(phases) == solver.num_vars + 1
    while at < end and not solver.refuted:
        glue, size, at = at[0], at[1], at + 2
        if size == 2 and at[0] != marked:  # Most binary clauses were given, and it has those.
            marked = at[0]
            for literal in solver.partners[marked].data[:solver.partners[marked].size]:
                partner_of.data.as_ints[literal] = marked
        if size != 2 or partner_of.data.as_ints[at[1]] != marked:
            add(solver, at, size, glue)
        at += size
    memcpy(solver.heap.scores, scores.data.as_doubles, len(scores) * sizeof(double))
    memcpy(solver.phases, <char*>phases, len(phases))


cdef int add(Cdcl solver, const int* literals, int size, int glue) except -1:
    cdef int literal
    if size == 1:
        return solver.add_unit(literals[0])
    solver.learnt.size = 0
    for literal in literals[:size]:
        if solver.values[literal] > 0:
            return 0
        push(&solver.learnt, literal)
    solver.refuted |= not solver.attach(glue)
    solver.steps += size
    return solver.tick()
