"""Counting by branching, with components and a cache (Bayardo and Pehoushek; sharpSAT; d4).

Parts of a formula that share no variable are counted apart and multiplied. A part is counted by
branching on a support or defined variable, which splits its counted assignments in two.

Learnt clauses follow from the whole formula and not from one part. They can therefore make a
part's count too low, but only while another part has no model (Sang et al., 2004). So no part is
counted before all its siblings are known to have one: from the cache, from the solver, or because
the branch agrees with a model that is already known.
"""

cimport cython
from cpython cimport array
from libc.stdint cimport uint32_t
from libc.stdlib cimport free
from libc.string cimport memcpy

from fastmc._engines.exact.arithmetic cimport Arithmetic, Number
from fastmc._engines.exact.blocking cimport Blocker
from fastmc._engines.exact.cache cimport Cache, Entry
from fastmc._engines.exact.splitter cimport Splitter
from fastmc._model.vector cimport Vector, release, zeroed
from fastmc._sat.cdcl cimport SATISFIABLE, UNDECIDED, Cdcl, coded, decoded

from fastmc import _tuning as tuned

cdef enum:
    HIDDEN = 0
    SUPPORT = 2

cdef int LOCAL_CONFLICTS = tuned.LOCAL_CONFLICTS


cdef struct Part:
    int start  # in `order`, where each part's variables lie within its parent's
    int size
    int key
    int key_words
    int variable  # to branch on; 0 if no support variable is left


cdef struct Frame:
    Number total  # of the finished branch
    Number product  # of the open branch's finished parts
    long long steps_before
    int literal
    bint is_second
    bint is_partial  # A branch here or below was given away.
    int level  # the solver's, before the branch
    int first_part  # The part that is being counted is the one before.
    int unverified  # the first part that may have no model
    int keys_size


@cython.final
@cython.no_gc
cdef class Search:
    """Counts a form's models. It may have no XOR, and no clause that repeats a variable.

    `ranks` holds a float for each variable, which is added to its score for branching. With None,
    it goes mostly by the binary clauses, as suits a formula with no structure.
    """

    cdef Cdcl solver
    cdef Splitter splitter
    cdef Blocker blocker  # or None
    cdef readonly Cache cache
    cdef Arithmetic arithmetic
    cdef bytes roles
    cdef array.array ranks
    cdef int* order
    cdef int* scratch
    cdef int* fixed
    cdef int* unconstrained
    cdef Part* parts
    cdef int num_parts
    cdef Frame* frames
    cdef int depth
    cdef Vector keys
    cdef list cube
    cdef long long choices  # of a variable to branch on
    cdef double choices_a_conflict
    cdef bint is_solving  # The steps ran out within a SAT call, which is to go on.

    def __cinit__(self, form, array.array ranks, Arithmetic arithmetic, long long cache_bytes,
                  checkpoint):
        cdef int num_vars = form.num_vars, i
        self.arithmetic = arithmetic
        self.roles = form.roles
        self.choices_a_conflict = tuned.CHOICES_A_CONFLICT
        self.ranks = array.array("f", [0]) * (num_vars + 1) if ranks is None else ranks
        self.solver = Cdcl(num_vars, form.clauses, checkpoint)
        self.splitter = Splitter(num_vars, form.clauses)
        self.splitter.values = self.solver.values
        self.splitter.binary_bonus = tuned.BINARY_BONUS if ranks is None else 0
        if any([role != SUPPORT and variable not in form.weights
                for variable, role in enumerate(self.roles[1:], 1)]):
            self.blocker = Blocker(form, self.splitter)
        self.cache = Cache(arithmetic, cache_bytes)
        self.order = <int*>zeroed(num_vars + 1, sizeof(int))
        self.scratch = <int*>zeroed(num_vars + 1, sizeof(int))
        self.fixed = <int*>zeroed(num_vars, sizeof(int))
        self.unconstrained = <int*>zeroed(num_vars, sizeof(int))
        self.parts = <Part*>zeroed(num_vars + 2, sizeof(Part))
        self.frames = <Frame*>zeroed(num_vars + 2, sizeof(Frame))
        for i in range(num_vars):
            self.order[i] = i + 1
        self.restart(())

    def __dealloc__(self):
        self.drop_frames()
        release(&self.keys)
        free(self.order)
        free(self.scratch)
        free(self.fixed)
        free(self.unconstrained)
        free(self.parts)
        free(self.frames)

    @property
    def steps(self):
        return self.solver.steps

    def take_work(self):
        """The counters, since the last call."""
        work = {"cache hits": self.cache.hits, "cache misses": self.cache.misses}
        self.cache.hits = self.cache.misses = 0
        if self.blocker is not None:
            work["blocked variables"], self.blocker.dropped = self.blocker.dropped, 0
        return self.solver.take_work() | work

    def restart(self, cube):
        """Start again, on the models that hold these literals of counted variables.

        The literal 0 is false.
        """
        cdef Cdcl solver = self.solver
        cdef int literal
        cdef bint consistent = not solver.refuted
        assert not self.is_solving
        self.drop_frames()
        solver.backtrack(0)
        self.cube = list(cube)
        for literal in self.cube:
            literal = coded(literal)
            if consistent and solver.values[literal] <= 0:
                consistent = solver.values[literal] == 0 and solver.decide(literal)
        # A level of its own, so that what the solver learns assigns nothing in a waiting part.
        if consistent:
            solver.open_level()
        self.parts[0] = Part(0, solver.num_vars, 0, 0, 0)
        self.num_parts = 1
        self.keys.size = 0
        self.push_frame(0)
        self.frames[0].is_second = True
        if consistent:
            self.split(self.frames)

    def add_cube(self, cube):
        """Once `run` has ended: go on with a cube that shares no model with those before."""
        cdef Number total = self.frames[0].total
        self.frames[0].total = Number(0, 0, 0)
        self.restart(cube)
        self.frames[0].total = total

    def advance(self, long long steps):
        """The count, or None if it takes more steps. The next call goes on from there."""
        return self.count() if self.run(steps) else None

    def count(self):
        """Of the cubes that have been run to their ends."""
        return self.arithmetic.value(self.frames[0].total)

    cpdef bint run(self, long long steps) except -1:
        """Whether the cube in hand is done."""
        cdef Cdcl solver = self.solver
        cdef long long deadline = solver.steps + min(steps, 1LL << 61)
        cdef Frame* frame
        cdef Part* part
        cdef int verdict
        while solver.steps <= deadline:
            solver.tick()
            frame = self.frames + self.depth - 1
            if frame.unverified < self.num_parts:
                part = self.parts + frame.unverified
                if not self.is_solving:
                    solver.begin_solving()
                verdict = solver.go_on_solving(self.order + part.start, part.size, deadline)
                self.is_solving = verdict == UNDECIDED
                if self.is_solving:
                    continue
                solver.end_solving(self.order + part.start, part.size, verdict)
                solver.local_until = solver.conflicts + LOCAL_CONFLICTS
                if verdict == SATISFIABLE:
                    frame.unverified += 1
                else:
                    self.arithmetic.release(&frame.product)
                    self.num_parts = frame.first_part
            elif self.num_parts > frame.first_part:
                self.start_part()
            elif self.depth == 1:
                self.add_up(frame)
                return True
            else:
                self.close_branch(frame)
        return False

    def give_away(self):
        """The cube of the first branch not yet begun, which it will now leave out; or None.

        The cube's models take in every part that was split off on the way there. So it goes only
        through parts that are the last of their branch: the others have been counted in full.
        """
        cdef list path = self.cube.copy()
        cdef Frame* frame
        cdef int depth, above
        for depth in range(1, self.depth):
            frame = self.frames + depth
            if frame.first_part - 1 != (frame - 1).first_part:
                break
            if not frame.is_second:
                if self.solver.steps - frame.steps_before < tuned.LEAST_GIVEN_STEPS:
                    break
                frame.is_second = True
                for above in range(depth + 1):
                    self.frames[above].is_partial = True
                return [*path, decoded(frame.literal ^ 1)]
            path.append(decoded(frame.literal))
        return None

    def limit_memory(self, long long most_bytes):
        self.cache.most_bytes = min(self.cache.most_bytes, most_bytes)

    def lower_bound(self):
        """What the finished branches hold. A waiting part counts as 1, so weights give 0."""
        cdef Frame* frame
        cdef int depth
        if self.arithmetic.reads_literals:
            return 0
        bound = 1
        for depth in range(self.depth - 1, -1, -1):
            frame = self.frames + depth
            if depth == self.depth - 1 and frame.unverified < self.num_parts:
                bound = 0
            bound *= self.arithmetic.value(frame.product)
            bound += self.arithmetic.value(frame.total)
        return bound

    def fraction_left(self):
        """Of the whole tree, if both branches of a variable were always as large."""
        cdef double left = 1
        cdef int depth
        for depth in range(min(self.depth - 1, 60), 0, -1):
            left = (left + (not self.frames[depth].is_second)) / 2
        return left * 0.5 ** len(self.cube)

    cdef void drop_frames(self) noexcept:
        while self.depth:
            self.depth -= 1
            self.arithmetic.release(&self.frames[self.depth].total)
            self.arithmetic.release(&self.frames[self.depth].product)

    cdef inline Frame* push_frame(self, int literal) noexcept:
        cdef Frame* frame = self.frames + self.depth
        assert self.depth <= self.solver.num_vars + 1
        self.depth += 1
        frame.steps_before = self.solver.steps
        frame.literal = literal
        frame.is_second = frame.is_partial = False
        frame.level = self.solver.level_starts.size
        frame.first_part = frame.unverified = self.num_parts
        frame.keys_size = self.keys.size
        return frame

    cdef int start_part(self) except -1:
        cdef Part* part = self.parts + self.num_parts - 1
        cdef unsigned char* model = self.solver.model
        cdef int variable, count = 0
        cdef Frame* frame
        assert self.frames[self.depth - 1].unverified >= self.num_parts  # See the top of the file.
        if part.variable:
            return self.open_branch(self.push_frame(2 * part.variable + model[part.variable]))
        # Its models agree on the defined variables, and nothing else is counted.
        frame = self.push_frame(0)
        frame.total = self.arithmetic.one()
        if self.arithmetic.reads_literals:
            for variable in self.order[part.start:part.start + part.size]:
                self.fixed[count] = 2 * variable + model[variable]
                count += <unsigned char>self.roles[variable] != HIDDEN
            self.arithmetic.take_literals(&frame.total, self.fixed, count)
        return self.finish_part(frame)

    cdef int open_branch(self, Frame* frame) except -1:
        frame.unverified = self.num_parts
        if self.solver.decide(frame.literal):
            return self.split(frame)
        return self.solver.learn_from_conflict()

    cdef inline int add_up(self, Frame* frame) except -1:
        if frame.product.word:
            self.arithmetic.add(&frame.total, frame.product)
            self.arithmetic.release(&frame.product)
        return 0

    cdef int close_branch(self, Frame* frame) except -1:
        self.add_up(frame)
        self.solver.backtrack(frame.level)
        self.solver.tidy()
        self.keys.size = frame.keys_size
        if frame.is_second:
            return self.finish_part(frame)
        frame.is_second = True
        frame.literal ^= 1
        return self.open_branch(frame)

    cdef int finish_part(self, Frame* frame) except -1:
        cdef Part* part = self.parts + self.num_parts - 1
        if not frame.is_partial:
            self.cache.put(<uint32_t*>self.keys.data + part.key, part.key_words, frame.total,
                           self.solver.steps - frame.steps_before)
        self.arithmetic.multiply(&(frame - 1).product, frame.total)
        self.arithmetic.release(&frame.total)
        self.num_parts -= 1
        self.depth -= 1
        self.solver.steps += 40
        return 0

    cdef int split(self, Frame* frame) except -1:
        """Multiply up what the branch settles, and push the parts that are left.

        It needs propagation complete. It leaves the parent's variables in `order`, part by part.
        """
        cdef Splitter splitter = self.splitter
        cdef const signed char* values = splitter.values
        cdef const unsigned char* roles = self.roles
        cdef Part parent = self.parts[frame.first_part - 1]
        cdef int* variables = self.order + parent.start
        cdef int* found = self.scratch
        cdef int num_fixed = 0, num_free = 0, filled = 0, variable, size
        frame.product = self.arithmetic.one()
        if self.blocker is not None:
            self.blocker.update(self.solver.values, variables, parent.size, self.depth == 1)
        splitter.begin()
        for variable in variables[:parent.size]:
            splitter.unreached[variable] = values[2 * variable] == 0
            found[filled] = variable
            filled += values[2 * variable] != 0
        if self.arithmetic.reads_literals:
            for variable in found[:filled]:
                self.fixed[num_fixed] = 2 * variable + (values[2 * variable] < 0)
                num_fixed += roles[variable] != HIDDEN
            self.arithmetic.take_literals(&frame.product, self.fixed, num_fixed)
        for variable in variables[:parent.size]:
            if not splitter.unreached[variable]:
                continue
            size = splitter.explore(variable, found + filled)
            if size > 1:
                self.take_part(frame, found + filled, size, parent.start + filled)
            elif roles[variable] == SUPPORT:
                self.unconstrained[num_free] = variable
                num_free += 1
            filled += size
        assert filled == parent.size
        memcpy(variables, found, parent.size * sizeof(int))
        if num_free:
            self.arithmetic.take_free(&frame.product, self.unconstrained, num_free)
        if not frame.is_second:  # The known model agrees with this branch.
            frame.unverified = self.num_parts
        self.solver.steps += 20 + parent.size + splitter.steps
        splitter.steps = 0
        return 0

    cdef int take_part(self, Frame* frame, const int* variables, int size, int start) except -1:
        cdef int key = self.keys.size, words = self.splitter.write_key(variables, size, &self.keys)
        cdef Entry* entry = self.cache.find(<uint32_t*>self.keys.data + key, words)
        if entry != NULL:
            self.keys.size = key
            return self.arithmetic.multiply(&frame.product, entry.count)
        assert self.num_parts <= self.solver.num_vars + 1
        self.parts[self.num_parts] = Part(start, size, key, words, self.choose(variables, size))
        if size > self.parts[frame.first_part].size:  # The largest goes last, for `give_away`.
            self.parts[frame.first_part], self.parts[self.num_parts] = (
                self.parts[self.num_parts], self.parts[frame.first_part]
            )
        self.num_parts += 1
        return 0

    cdef inline int choose(self, const int* variables, int size) noexcept:
        cdef const unsigned char* roles = self.roles
        cdef const float* ranks = self.ranks.data.as_floats
        cdef const float* heat = self.solver.heat
        cdef const int* frequencies = self.splitter.frequencies
        cdef float heat_weight, score, top = -1
        cdef int best = 0, all_roles = 0, variable
        self.choices += 1
        # Only conflicts cool it, so where they are rare a few old ones would steer all the search.
        heat_weight = min(1, self.choices_a_conflict * self.solver.conflicts / self.choices)
        heat_weight /= self.solver.heat_unit
        for variable in variables[:size]:
            all_roles |= roles[variable]
            score = ranks[variable] + frequencies[variable] + heat_weight * heat[variable]
            if score >= top and roles[variable] != HIDDEN and (score > top or variable < best):
                best, top = variable, score
        return best if all_roles & SUPPORT else 0
