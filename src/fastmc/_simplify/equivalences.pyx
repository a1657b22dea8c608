"""Equivalent literals: the cycles of binary implications, found by Tarjan's algorithm.

All literals on a cycle agree in every model, so one can stand for the rest. It takes the
strongest role among them: it tells models apart just as they did.
"""

from cpython cimport array

from fastmc._simplify.database cimport GONE, Database, literals_of, size_of
from fastmc._model.vector cimport Vector, new_ints, push

from fastmc._model.trail import Replaced


def merge_equivalences(Database db):
    """Replace each class of equivalent literals by one."""
    cdef int variable, literal, clause, other
    cdef Vector* listed
    if db.unsatisfiable:
        return
    cdef array.array leaders = find_leaders(db)
    cdef int* leader = leaders.data.as_ints
    for variable in range(1, db.num_vars + 1):
        if leader[2 * variable] and leader[2 * variable] == leader[2 * variable + 1]:
            db.unsatisfiable = True
            return
    for variable in range(1, db.num_vars + 1):
        literal = leader[2 * variable]
        if literal and literal >> 1 != variable:
            assert leader[2 * variable + 1] == literal ^ 1 and literal < 2 * variable
            db.replacement[variable] = literal
            db.define_as(variable, literal)
            db.roles[literal >> 1] = max(db.roles[literal >> 1], db.roles[variable])
            db.in_non_clause[literal >> 1] |= db.in_non_clause[variable]
            db.weighted[literal >> 1] |= db.weighted[variable]
            db.roles[variable] = GONE
    for literal in range(2, 2 * db.num_vars + 2):
        if not db.replacement[literal >> 1]:
            continue
        listed = db.live(literal)
        for clause in listed.data[:listed.size]:
            db.buffer.size = 0
            for other in literals_of(db, clause)[:size_of(db, clause)]:
                push(&db.buffer, leader[other])
            db.remove(clause)
            db.add(db.buffer.data, db.buffer.size)
        db.tick()
    db.close_entry(Replaced)
    db.settle()


cdef array.array find_leaders(Database db):
    """For each literal in use, the least literal of its strongly connected component."""
    cdef int slots = 2 * db.num_vars + 2
    cdef array.array leaders = new_ints(slots), work = new_ints(5LL * slots)
    cdef int* leader = leaders.data.as_ints
    cdef int* order = work.data.as_ints
    cdef int* low = order + slots
    cdef int* cursor = low + slots
    cdef int* path = cursor + slots
    cdef int* unfinished = path + slots
    cdef array.array starts = new_ints(slots + 2), edges = implications(db, starts)
    cdef const int* ends = starts.data.as_ints + 1
    cdef int visited = 0, depth, waiting = 0, root, literal, implied, least, start, i
    for root in range(2, slots):
        if order[root] or db.roles[root >> 1] == GONE:
            continue
        db.tick()
        path[0] = root
        depth = 1
        while depth:
            literal = path[depth - 1]
            if not order[literal]:
                visited += 1
                order[literal] = low[literal] = visited
                unfinished[waiting], cursor[literal] = literal, ends[literal - 1]
                waiting += 1
            while cursor[literal] < ends[literal]:
                implied = edges.data.as_ints[cursor[literal]]
                if not order[implied]:
                    path[depth] = implied
                    depth += 1
                    break
                if not leader[implied]:
                    low[literal] = min(low[literal], low[implied])
                cursor[literal] += 1
            else:
                depth -= 1
                db.steps += 1 + ends[literal] - ends[literal - 1]
                if low[literal] == order[literal]:
                    start = waiting - 1
                    least = literal
                    while unfinished[start] != literal:
                        least = min(least, unfinished[start])
                        start -= 1
                    for i in range(start, waiting):
                        leader[unfinished[i]] = least
                    waiting = start
    return leaders


cdef array.array implications(Database db, array.array starts):
    """What each literal implies by a binary clause, from its entry in `starts` to the next."""
    cdef int* at = starts.data.as_ints
    cdef array.array edges
    cdef int clause, literal, i
    for clause in db.clauses.data[:db.clauses.size]:
        for literal in literals_of(db, clause)[:2 * (size_of(db, clause) == 2)]:
            at[(literal ^ 1) + 2] += 1
    for i in range(2, len(starts)):
        at[i] += at[i - 1]
    edges = new_ints(at[len(starts) - 1])
    for clause in db.clauses.data[:db.clauses.size]:
        for i in range(2 * (size_of(db, clause) == 2)):
            literal = literals_of(db, clause)[i] ^ 1
            edges.data.as_ints[at[literal + 1]] = literals_of(db, clause)[1 - i]
            at[literal + 1] += 1
    db.steps += db.clauses.size
    return edges
