cimport cython
from cpython cimport array

from fastmc._model.vector cimport Vector

# Literal 2v is variable v and 2v + 1 its negation. A clause is its offset in the arena, where
# it is laid out as: size (0 once removed), signature, literals.

cdef enum:
    HIDDEN = 0
    DEFINED = 1
    SUPPORT = 2
    GONE = 3


@cython.final
cdef class Database:
    cdef object factor
    cdef array.array origin
    cdef int next_origin
    cdef list entries  # for the problem's trail, or None if it keeps none
    cdef Vector definitions  # of the variables removed since the latest entry
    cdef dict weights
    cdef list xors
    cdef tuple linear
    cdef object checkpoint
    cdef int num_vars
    cdef Vector arena
    cdef Vector clauses
    cdef Vector* occurrences  # by literal; may still list removed clauses
    cdef int* occurrences_room
    cdef int* counts  # by literal: its live clauses
    cdef signed char* values  # by literal: 1 true, -1 false, 0 open
    cdef signed char* marks  # by literal; all 0 between calls
    cdef unsigned char* roles
    cdef unsigned char* in_non_clause  # by variable: it is in an XOR or a linear constraint
    cdef unsigned char* weighted  # Such a variable goes only if it is fixed, replaced or free.
    cdef unsigned char* touched  # by variable: its clauses changed since it was last tried
    cdef tuple tried_with  # the limits of that try at elimination
    cdef int* replacement  # by variable: the literal that stands for it, or 0
    cdef Vector trail
    cdef int settled  # how much of the trail has been applied to the clauses
    cdef Vector buffer
    cdef readonly bint unsatisfiable
    cdef long long steps
    cdef long long next_checkpoint

    cdef int make_room(self, array.array flat) except -1
    cdef int add(self, const int* literals, int size) except -2
    cdef void remove(self, int clause) noexcept
    cdef int strengthen(self, int clause, int literal) except -1
    cdef Vector* live(self, int literal) noexcept
    cdef void assign(self, int literal) noexcept
    cdef int settle(self) except -1
    cdef bint imply(self, int literal) noexcept
    cdef void undo(self, int trail_size) noexcept
    cdef void drop_variable(self, int variable) noexcept
    cdef int define(self, int variable, const int* clauses, int count) except -1
    cdef int define_as(self, int variable, int literal) except -1
    cdef int close_entry(self, kind) except -1
    cdef int tick(self) except -1
    cdef int final_literal(self, int variable) noexcept
    cdef list export_linear(self)
    cdef tuple export_weights(self, const int* numbers, dict freed)


cdef inline int size_of(Database db, int clause) noexcept:
    return db.arena.data[clause]


cdef inline int* literals_of(Database db, int clause) noexcept:
    return db.arena.data + clause + 2


cdef inline bint is_counted(Database db, int variable) noexcept:
    return db.roles[variable] == SUPPORT or db.roles[variable] == DEFINED
