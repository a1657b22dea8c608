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
    cdef int visited = 0, depth, waiting = 0, root, literal, clause, implied, least, start, i
    cdef Vector* listed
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
                unfinished[waiting] = literal
                waiting += 1
            listed = db.live(literal ^ 1)
            while cursor[literal] < listed.size:
                clause = listed.data[cursor[literal]]
                if size_of(db, clause) == 2:
                    implied = literals_of(db, clause)[0] ^ literals_of(db, clause)[1] ^ literal ^ 1
                    if not order[implied]:
                        path[depth] = implied
                        depth += 1
                        break
                    if not leader[implied]:
                        low[literal] = min(low[literal], low[implied])
                cursor[literal] += 1
            else:
                depth -= 1
                db.steps += 1 + listed.size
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
