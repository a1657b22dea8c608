"""Failed literals (Freeman, 1995) and what both values of a variable imply.

Only consequences of the formula are added, so its models stay the same.
"""

from cpython cimport array

from fastmc._simplify.database cimport GONE, Database
from fastmc._model.vector cimport new_ints, push


def probe(Database db, long long budget):
    """Try both values of each variable."""
    cdef array.array stamps = new_ints(2 * db.num_vars + 2)
    cdef int* implied_by = stamps.data.as_ints
    cdef long long deadline = db.steps + budget
    cdef int variable, base, literal
    cdef int pair[2]
    for variable in range(1, db.num_vars + 1):
        if db.unsatisfiable or db.steps > deadline:
            break
        if db.roles[variable] == GONE:
            continue
        db.tick()
        base = db.trail.size
        assert base == db.settled and not db.values[2 * variable]
        db.buffer.size = 0
        if not db.imply(2 * variable):
            push(&db.buffer, 2 * variable + 1)
        else:
            for literal in db.trail.data[base + 1:db.trail.size]:
                implied_by[literal] = variable
            db.undo(base)
            if not db.imply(2 * variable + 1):
                push(&db.buffer, 2 * variable)
            else:
                for literal in db.trail.data[base + 1:db.trail.size]:
                    if implied_by[literal] == variable:
                        push(&db.buffer, literal)
                    elif implied_by[literal ^ 1] == variable:
                        push(&db.buffer, -literal)  # equivalent to the variable's negation
        db.undo(base)
        for literal in db.buffer.data[:db.buffer.size]:
            if literal > 0:
                db.assign(literal)
            else:
                pair[:] = [2 * variable, -literal]
                db.add(pair, 2)
                pair[:] = [2 * variable + 1, -literal ^ 1]
                db.add(pair, 2)
        db.settle()
