# Looks for the binary and ternary clauses that gates are made of.

from fastmc._model.vector cimport Vector
from fastmc._simplify.database cimport Database, literals_of, size_of


cdef inline int partner(Database db, int clause, int literal) noexcept:
    """The other literal of a binary clause, or 0."""
    if size_of(db, clause) != 2:
        return 0
    return literals_of(db, clause)[0] ^ literals_of(db, clause)[1] ^ literal


cdef inline int third_of(Database db, int clause, int first, int second) noexcept:
    """The last literal of a ternary clause that holds `first`, if it holds `second`; or 0."""
    cdef int* literals = literals_of(db, clause)
    if size_of(db, clause) != 3 or second not in (literals[0], literals[1], literals[2]):
        return 0
    return literals[0] ^ literals[1] ^ literals[2] ^ first ^ second


cdef inline int find_ternary(Database db, int first, int second, int third) noexcept:
    cdef Vector* listed = &db.occurrences[first]
    cdef int i
    db.steps += listed.size
    for i in range(listed.size):
        if third_of(db, listed.data[i], first, second) == third:
            return listed.data[i]
    return -1


cdef inline void mark_partners(Database db, int literal, int mark) noexcept:
    """The literal's list must hold no removed clause."""
    cdef Vector* listed = &db.occurrences[literal]
    cdef int clause
    for clause in listed.data[:listed.size]:
        if size_of(db, clause) == 2:
            db.marks[partner(db, clause, literal)] = mark
