"""Subsumption and self-subsuming resolution (Een and Biere, SatELite). Both keep the models."""

from fastmc._simplify.database cimport Database, literals_of, size_of
from fastmc._model.vector cimport Vector

from fastmc import _tuning as tuned

cdef int SUBSUMPTION_CANDIDATES = tuned.SUBSUMPTION_CANDIDATES


def subsume(Database db, long long budget):
    cdef long long deadline = db.steps + budget
    cdef int i
    for i in range(db.clauses.size):
        if db.unsatisfiable or db.steps > deadline:
            break
        subsume_with(db, db.clauses.data[i])
        db.tick()


cdef int subsume_with(Database db, int clause) except -1:
    """Remove the clauses that `clause` subsumes, and shorten those it would but for one sign."""
    cdef int size = size_of(db, clause), fewest = SUBSUMPTION_CANDIDATES, rarest = 0
    cdef int signature = db.arena.data[clause + 1]
    cdef int* literals = literals_of(db, clause)
    cdef int* others
    cdef int literal, other, shared, opposed, opposite = 0, i, j
    cdef Vector* listed
    for i in range(size):
        if db.counts[literals[i]] + db.counts[literals[i] ^ 1] < fewest:
            fewest = db.counts[literals[i]] + db.counts[literals[i] ^ 1]
            rarest = literals[i] & ~1
    if not rarest:
        return 0
    for i in range(size):
        assert not db.marks[literals[i]] and not db.marks[literals[i] ^ 1]
        db.marks[literals[i]] = 1
    for literal in range(rarest, rarest + 2):
        listed = db.live(literal)
        db.steps += listed.size
        # Backwards, because strengthening moves the list's last entry into the gap.
        for i in range(listed.size - 1, -1, -1):
            other = listed.data[i]
            if (other == clause or size_of(db, other) < size
                    or signature & ~db.arena.data[other + 1]):
                continue
            others = literals_of(db, other)
            shared = opposed = 0
            db.steps += size_of(db, other) >> 1
            for j in range(size_of(db, other)):
                shared += db.marks[others[j]]
                if db.marks[others[j] ^ 1]:
                    opposed += 1
                    opposite = others[j]
            if shared == size:
                db.remove(other)
            elif shared == size - 1 and opposed == 1:
                db.strengthen(other, opposite)
    for i in range(size):
        db.marks[literals[i]] = 0
    return db.settle()
