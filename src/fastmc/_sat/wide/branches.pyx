"""Runs the search of branching.h on a residual formula, and reads its lanes.

It only ever rules assignments out, by propagation. What it cannot rule out it gives back as cubes
of counted variables, which the solver must search itself. Its work counts as the solver's.
"""

cimport cython
from libc.stdint cimport uint64_t, uintptr_t

from fastmc._model.bits cimport lowest_bit
from fastmc._model.vector cimport push, release, reserve
from fastmc._sat.cdcl cimport SATISFIABLE, UNDECIDED, UNSATISFIABLE, Cdcl, decoded
from fastmc._sat.wide.residual cimport IS_FALSE, Residual

from fastmc import _tuning as tuned


cdef extern from "fastmc/_sat/wide/branching.h":
    long step_baseline(Search*) noexcept
    long (*STEP_WIDEST)(Search*) noexcept
    void find_givers(const Search*, Lanes*)
    void drop_lanes(Search*, const Lanes*)
    void find_top(const Notes*, Lanes*, Lanes*)
    void give_branches(Search*, const Lanes*, int, int)


@cython.final
cdef class WideSearch:
    """It decides `by_short_clauses`, or else in the variables' order. Every lane starts idle."""

    def __cinit__(self, Cdcl solver, Residual residual, bint by_short_clauses):
        cdef Search* search = &self.search
        cdef size_t variables = len(residual.variables) + 1  # Unused columns name the first.
        self.solver, self.residual, self.most_steps = solver, residual, 1LL << 62
        self.kernel = STEP_WIDEST if tuned.WIDEST_VECTORS else step_baseline
        self.room = bytearray(variables * (6 * sizeof(Lanes) + sizeof(Notes)) + 64)
        search.variables, search.counted = len(residual.variables), residual.counted
        search.by_short_clauses, search.patience = by_short_clauses, tuned.WIDE_PATIENCE
        search.falsity = aligned(self.room)
        search.notes = <Notes*>(search.falsity + 6 * variables)
        search.clauses = Clauses(
            residual.binary.data, residual.binary.data + residual.binary.size,
            residual.longer.data, residual.longer.data + residual.longer.size,
            search.falsity + 2 * variables, search.falsity + 4 * variables,
        )
        self.take_rows()

    def __dealloc__(self):
        release(&self.cubes)

    cdef int take_rows(self) except -1:
        """Call it whenever the residual has loaded its own."""
        cdef Residual form = self.residual
        cdef size_t rows = form.rows + 64, columns = 64 * form.words
        self.room_for_rows = bytearray(
            (2 * rows + columns + MOST_REDUCED * form.words) * sizeof(Lanes) + 64
        )
        cdef Lanes* room = aligned(self.room_for_rows)
        self.search.rows = Rows(
            form.rows, form.width, form.words, tuned.WIDE_SLACK, form.terms.data,
            form.columns.data.as_ints, <uint64_t*><char*>form.bits, room + 2 * rows, room,
            room + rows, room + 2 * rows + columns,
        )
        self.steps_a_pass = (
            50 + 2 * self.search.variables + form.binary.size // 12 + form.terms.size // 6
            + form.longer.size // (4 if self.search.by_short_clauses else 6)
        ) * (5 + min(self.search.variables // 200, 5)) // 5  # for misses of the nearest cache
        return 0

    cdef void add(self, int root, const int* literals, int size) noexcept:
        """Start an idle lane on these literals of the solver, unless one is false."""
        cdef uint64_t* busy = words_of(&self.search.busy)
        cdef const int* codes = self.residual.codes.data.as_ints
        cdef int word = 0, literal
        assert self.has_idle_lane()
        self.solver.steps += 2 + size // 2
        for literal in literals[:size]:
            if codes[literal] == IS_FALSE:
                return
        while not ~busy[word]:
            word += 1
        cdef int bit = lowest_bit(~busy[word])
        busy[word] |= 1ULL << bit
        for literal in literals[:size]:
            if codes[literal] >= 0:
                words_of(self.search.falsity + (codes[literal] ^ 1))[word] |= 1ULL << bit
        self.search.roots[64 * word + bit] = root

    cdef void drop(self, int root) noexcept:
        """End the search of what was added under that number."""
        cdef Lanes lanes = self.search.busy
        cdef int lane
        for lane in range(WIDE_LANES):
            if self.search.roots[lane] != root:
                words_of(&lanes)[lane >> 6] &= ~(1ULL << (lane & 63))
        drop_lanes(&self.search, &lanes)
        self.solver.steps += 60 + 2 * self.search.variables

    cdef bint has_idle_lane(self) noexcept:
        cdef uint64_t* busy = words_of(&self.search.busy)
        return ~(busy[0] & busy[1] & busy[2] & busy[3]) != 0

    cdef bint is_busy(self) noexcept:
        return has_lanes(&self.search.busy) and not self.residual.is_refuted

    cdef int step(self) except -1:
        """Afterwards `search.found` has the lanes that hold a new cube."""
        self.solver.tick()
        self.search.is_draining = self.steps > self.most_steps
        cdef long long steps = self.steps_a_pass + self.kernel(&self.search)
        self.steps += steps
        self.solver.steps += steps
        self.solver.wide_passes += 1
        return 0

    cdef int next_cube(self, long long deadline) except -1:
        """SATISFIABLE once `cubes` has one, UNSATISFIABLE at the end, or else UNDECIDED."""
        while not self.cubes.size and self.is_busy() and self.solver.steps <= deadline:
            self.step()
            self.keep_cubes()
        return SATISFIABLE if self.cubes.size else UNDECIDED if self.is_busy() else UNSATISFIABLE

    cdef bint ends_within(self, long long steps) except -1:
        """Search for up to so many steps in all, and keep the cubes."""
        while self.is_busy() and self.steps < steps:
            self.step()
            self.keep_cubes()
        return not self.is_busy()

    cdef int keep_cubes(self) except -1:
        cdef const int* variables = self.residual.variables.data.as_ints
        cdef int word, lane, literal, start
        cdef uint64_t left
        for word in range(LANE_WORDS):
            left = words_of(&self.search.found)[word]
            while left:
                lane, left, start = 64 * word + lowest_bit(left), left & left - 1, self.cubes.size
                reserve(&self.cubes, start + self.search.counted + 2LL)
                for literal in range(2 * self.search.counted):
                    self.cubes.data[self.cubes.size] = 2 * variables[literal >> 1] + (literal & 1)
                    self.cubes.size += has_lane(self.search.falsity + (literal ^ 1), lane)
                push(&self.cubes, self.cubes.size - start)
                self.found += 1
                self.steps += self.search.counted
                self.solver.steps += self.search.counted
        return 0

    cdef list give_away(self):
        """The literals of the highest branch not yet begun, which it will now skip. Or None."""
        cdef Search* search = &self.search
        cdef Lanes givers, is_fact, is_first
        cdef list cubes = [[] for _ in range(WIDE_LANES)]
        cdef int variable, word, lane, sign
        cdef uint64_t left
        find_givers(search, &givers)
        for variable in range(search.counted):
            find_top(search.notes + variable, &is_fact, &is_first)
            for word in range(LANE_WORDS):
                left = words_of(&is_fact)[word] | words_of(&is_first)[word]
                left &= words_of(&search.notes[variable].chosen)[word] & words_of(&givers)[word]
                while left:
                    lane, left = 64 * word + lowest_bit(left), left & left - 1
                    sign = has_lane(search.falsity + 2 * variable, lane) ^ has_lane(&is_first, lane)
                    cubes[lane].append(decoded(2 * self.residual.variables[variable] + sign))
        if not any(cubes):
            return None
        _, lane = min([(len(cube), number) for number, cube in enumerate(cubes) if cube])
        for word in range(LANE_WORDS):
            words_of(&givers)[word] = <uint64_t>(word == lane >> 6) << (lane & 63)
        give_branches(search, &givers, 0, 0)
        return cubes[lane]


cdef long long least_steps_for(problem) except -1:
    """Of a solver's work, that could repay a wide search."""
    if problem.size + problem.num_vars > tuned.WIDE_MOST_LITERALS:
        return 1LL << 56
    return max(tuned.WIDE_LEAST_STEPS, tuned.WIDE_START * problem.size)


cdef Lanes* aligned(bytearray room):
    """To a cache line, for which the room must have 64 bytes to spare."""
    return <Lanes*>((<uintptr_t><char*>room + 63) // 64 * 64)
