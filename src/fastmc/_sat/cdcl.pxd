cimport cython
from cpython cimport array

from fastmc._model.heap cimport Heap
from fastmc._model.vector cimport Vector
from fastmc._sat.tableau cimport Tableau
from fastmc._sat.tally cimport Tally

# Literal 2v is variable v and 2v + 1 its negation. Variable 0 is always true.

cdef enum:
    UNSATISFIABLE = 0
    SATISFIABLE = 1
    UNDECIDED = 2


@cython.final
cdef class Cdcl:
    cdef readonly int num_vars
    cdef readonly long long steps
    cdef readonly long long conflicts
    cdef long long decisions
    cdef long long propagations
    cdef long long wide_passes
    cdef long long reported[5]
    cdef readonly bint refuted  # the clauses have no model, whatever is assumed
    cdef object checkpoint
    cdef long long next_checkpoint
    cdef signed char* values  # by literal: 1 true, -1 false, 0 open
    cdef unsigned char* phases  # by variable: the sign to try first
    cdef unsigned char* targets  # by variable: its sign on the longest trail with no conflict
    cdef unsigned char* model  # by variable: its sign in the latest model that covered it
    cdef unsigned char* seen
    cdef int* levels
    cdef int* reasons  # a clause; or minus the other literal of a binary one; or BY_XOR; or 0
    cdef float* heat  # by variable: `heat_unit` for each recent learnt clause that held it
    cdef float heat_unit
    cdef int* trail
    cdef int trail_size
    cdef int propagated
    cdef int base  # the level at which the call in hand began
    cdef int entry  # the trail's size then
    cdef Vector level_starts
    cdef Vector* partners  # by literal: the other literals of its binary clauses
    cdef Vector* watches  # by literal: pairs of another literal and a clause
    cdef int* partners_room
    cdef int* watches_room
    cdef Vector arena
    cdef int conflict  # as a reason, with `conflict_literal` as the rest of a binary clause
    cdef int conflict_literal
    cdef Heap heap
    cdef double bump
    cdef Vector learnt
    cdef Vector marked
    cdef int* level_stamps
    cdef int stamp
    cdef int glue
    cdef double recent_glue  # It restarts when this rises above the usual (Audemard and Simon).
    cdef double usual_glue
    cdef long long next_reduction
    cdef int reductions
    cdef bint has_heap  # Most calls meet no conflict, and go without.
    cdef long long conflicts_before  # the call in hand
    cdef double conflicts_a_call  # a mean of the latest calls, with none counted above 100
    cdef bint is_stable
    cdef long long mode_ends  # in steps
    cdef int modes
    cdef int target_size
    cdef int rephases
    cdef long long next_rephase
    cdef long long run  # conflicts since the latest restart
    cdef int luby[2]
    cdef long long vivified_at  # in steps
    cdef bint is_vivifying_due
    # In conflicts. Its caller moves from cube to cube till then, so learnt clauses are soon stale.
    cdef long long local_until
    cdef Tally tally  # or None. Its clauses have no watches.
    cdef Tableau tableau  # or None
    cdef int guard  # the variable that stands for the XORs in their reasons
    cdef Vector row
    cdef public bint finds_culprits
    cdef Vector culprits  # the decided variables behind the latest refutation

    cdef int make_room(self, array.array clauses) except -1
    cpdef int open_level(self) except -1
    cpdef int decide(self, int literal) except -1
    cdef int propagate(self) except -1
    cdef void undo(self, int trail_size) noexcept
    cpdef void backtrack(self, int level) noexcept
    cpdef int learn_from_conflict(self) except -1
    cdef int solve(self, const int* variables, int count, long long deadline) except -1
    cdef void begin_solving(self) noexcept
    cdef int go_on_solving(self, const int* variables, int count, long long deadline) except -1
    cdef int end_solving(self, const int* variables, int count, int verdict) except -1
    cpdef int add_unit(self, int literal) except -1
    cdef int blame(self, int variable) except -1
    cpdef int tidy(self) except -1
    cdef int tick(self) except -1
    cdef int store(self, const int* literals, int size, int glue) except? -1
    cdef void assign(self, int literal, int reason) noexcept
    cdef int propagate_clauses(self) except -1
    cdef int propagate_tally(self) except -1
    cdef int enlist(self, int clause) except -1
    cdef int* reason_of(self, int reason, int variable, int* pair, int* size) except NULL
    cdef int attach(self, int glue) except -1
    cdef int restart(self, const int* variables, int count, int base) except -1
    cdef int blame_level(self, int base) except -1
    cdef int shorten(self, int clause, int base) except -1
    cdef int vivify(self, int base) except -1
    cdef int glue_of(self, const int* literals, int size, int base) noexcept
    cdef int collect_garbage(self) except -1
    cdef void fill_heap(self, const int* variables, int count) noexcept
    cdef int search(self, const int* variables, int count, int base, long long deadline,
                    bint consistent) except -1
    cdef int resolve_conflict(self, int base) except -1
    cdef void jump_back(self, int level) noexcept
    cdef int analyse(self, int base) except -2
    cdef void raise_activity(self, int variable, double bump) noexcept
    cdef int raise_reasons(self) except -1
    cdef inline int raise_reason(self, int variable) except -1
    cdef int start_tally(self) except -1
    cdef int reduce(self) except -1
    cdef bint satisfies_clauses(self) noexcept


cdef inline int coded(int literal) noexcept:
    return 2 * literal if literal > 0 else 1 - 2 * literal


cdef inline int decoded(int literal) noexcept:
    return -(literal >> 1) if literal & 1 else literal >> 1
