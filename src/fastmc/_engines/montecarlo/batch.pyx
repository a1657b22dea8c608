"""Tests 512 draws at once by unit propagation, a stage of the clauses at a time."""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memset

from fastmc._engines.circuit cimport ROW_WORDS
from fastmc._engines.montecarlo.lanes cimport kernels_for
from fastmc._engines.montecarlo.sums cimport Sums
from fastmc._engines.montecarlo.survivors cimport Survivors

cdef enum:
    MOST_PASSES = 4


@cython.final
cdef class Batch:
    """Its caller puts the support's values in `falsity`, and the draws' `numbers`."""

    def __cinit__(self, program, checkpoint, str instruction_set):
        self.kernels = kernels_for(instruction_set)
        self.clauses, self.stages = program.clauses, program.stages
        self.first_open, self.drawn = program.first_open, len(program.problem.support())
        self.sums = Sums(program.problem, checkpoint) if program.problem.linear else None
        self.falsity = bytearray(16 * ROW_WORDS * len(program.problem.roles))

    cdef bint propagate(self, int lanes, Survivors waiting) except -1:
        """Gives the first `lanes` lanes their verdicts. False if they have all failed early, or
        gone to wait."""
        cdef const int* stages = self.stages.data.as_ints
        cdef int drawn = self.drawn, cleared = drawn, at = 0, alive, word, stage
        cdef long long cost
        self.steps = 0
        for word in range(ROW_WORDS):
            self.verdicts[word] = (
                ~0ULL if lanes >= 64 * word + 64 else (1ULL << max(lanes - 64 * word, 0)) - 1
            )
        self.forget_open()
        for stage in range(0, len(self.stages), 2):
            self.clear(cleared, stages[stage + 1])
            if not (alive := self.test(at, stages[stage])):
                return False
            at, cleared = stages[stage], stages[stage + 1]
            if at <= self.first_open:
                self.forget_open()
            # Gathering may cost what the batch has so far, and less than the rest would.
            cost = <long long>drawn * (alive + 2) // 6
            if waiting is not None and THINNING * alive <= lanes and (
                cost < min(self.steps + drawn, (len(self.clauses) - at) // 6)
            ):
                waiting.take(<uint64_t*><char*>self.falsity, self.verdicts, &self.numbers)
                self.steps += cost
                return False
        self.clear(cleared, len(self.falsity) // (16 * ROW_WORDS) - 1)
        self.propagate_open()
        return True

    cdef void propagate_open(self) noexcept:
        """More passes, over the linear constraints and the clauses that may still be open."""
        cdef int passes = 1
        cdef bint has_changed
        while True:
            has_changed = False
            for word in range(ROW_WORDS):
                has_changed |= self.verdicts[CHANGED + word] & self.verdicts[OPEN + word] != 0
            if self.sums is not None:
                has_changed |= self.sums.test(<uint64_t*><char*>self.falsity, self.verdicts)
                self.steps, self.sums.steps = self.steps + self.sums.steps, 0
            if not has_changed or passes == MOST_PASSES * (1 + (self.sums is not None)):
                return
            self.forget_open()
            self.test(self.first_open, len(self.clauses))
            passes += 1

    cdef int test(self, int start, int end) noexcept:
        """One pass over these clauses. Returns how many lanes are alive."""
        cdef const int* clauses = self.clauses.data.as_ints
        cdef int alive
        self.steps += 4 + self.kernels.test(<uint64_t*><char*>self.falsity, clauses + start,
                                            clauses + end, self.verdicts, &alive) // 3
        return alive

    cdef void clear(self, int after, int last) noexcept:
        """Takes the values from these variables."""
        if last > after:
            memset(<char*>self.falsity + 16LL * ROW_WORDS * (after + 1), 0,
                   16LL * ROW_WORDS * (last - after))
            self.steps += (last - after) // 2

    cdef void forget_open(self) noexcept:
        memset(self.verdicts + OPEN, 0, 16 * ROW_WORDS)
