"""Lists the models under a Lister's XORs by plain branching, and learns next to nothing.

Dense XORs make learnt clauses long, and on many formulas those cost more than they prune. The two
branches of a support or defined variable share no counted assignment, so no model comes twice.

After a long first branch, a wide search may take the second over. The cubes that it leaves are
disjoint, and each is searched here as a branch of that node.
"""

cimport cython
from cpython cimport array

from fastmc._model.vector cimport new_ints, pop
from fastmc._sat.cdcl cimport SATISFIABLE, UNDECIDED, UNSATISFIABLE, Cdcl, decoded
from fastmc._sat.clauses cimport BY_XOR
from fastmc._sat.lister cimport Lister
from fastmc._sat.wide.branches cimport WideSearch
from fastmc._sat.wide.contest cimport Contest

from fastmc import _tuning as tuned
from fastmc._model.literals import occurrence_counts
from fastmc._model.problem import HIDDEN

cdef int LEAVES_AN_ANALYSIS = tuned.LEAVES_AN_ANALYSIS
cdef int TREE_GLUE = tuned.TREE_GLUE
cdef int TREE_SORTING_GAP = tuned.TREE_SORTING_GAP


@cython.final
cdef class TreeSearch:
    def __cinit__(self, Lister lister, problem):
        uses = occurrence_counts(problem.clauses, problem.num_vars)
        counted = [v for v, role in enumerate(problem.roles) if role != HIDDEN]
        self.lister, self.solver = lister, lister.solver
        self.order = array.array("i", sorted(counted, key=uses.__getitem__, reverse=True))
        self.branches = new_ints(len(counted))
        self.began, self.turned = (array.array("q", bytes(8 * len(counted))) for _ in range(2))
        self.wide = [None] * (len(counted) + 1)
        self.contests = Contest(self.solver, problem), Contest(self.solver, problem)
        self.contest = self.contests[0]

    cdef void start(self) noexcept:
        """After the lister's `load` and `require`."""
        self.depth, self.is_closed = 0, self.lister.is_exhausted
        self.drop_wide(0)
        self.sort()

    cdef int resume(self) except -1:
        """After the lister has loaded more rows: go back down to the node in hand.

        The branches that are done have no new model, since the rows only take models away.
        """
        cdef int* branches = self.branches.data.as_ints
        cdef int depth = self.depth, literal
        cdef bint was_closed = self.is_closed
        cdef WideSearch search
        self.depth, self.is_closed = 0, self.lister.is_exhausted
        while self.depth < depth and not self.is_closed:
            literal = branches[self.depth]
            self.depth += 1
            self.branch(literal if literal > 0 else -literal ^ 1)
        self.drop_wide(self.depth + (not self.is_closed))
        for search in filter(None, self.wide):
            search.residual.load_rows(self.solver)
            search.take_rows()
        self.is_closed |= was_closed
        return 0

    cdef int next_model(self, long long deadline) except -1:
        """The verdict. A model is left in the solver's `model`."""
        cdef Cdcl solver = self.solver
        cdef const int* order = self.order.data.as_ints
        cdef int* branches = self.branches.data.as_ints
        cdef const signed char* values = solver.values
        cdef unsigned char* model = solver.model
        cdef int count = len(self.order), variable, at, verdict
        cdef long long before
        while solver.steps <= deadline:
            if self.is_closed:
                while self.depth and branches[self.depth - 1] < 0 and self.wide[self.depth] is None:
                    self.depth -= 1
                if self.contest.entered is not None and self.depth < self.contest.depth:
                    self.contest.judge()
                if not self.depth:
                    return UNSATISFIABLE
                if self.wide[self.depth] is None:
                    self.turn()
                else:
                    self.take_cube(self.wide[self.depth], deadline)
                continue
            if solver.trail_size == solver.num_vars and solver.tableau is None:
                for at in range(1, solver.num_vars):  # The last is the guard.
                    model[at] = values[2 * at] < 0
                self.is_closed = True
                return SATISFIABLE
            # What failed last may fail again, and so cut a futile subtree short (Lecoutre, 2009).
            variable, at = self.failed, 0
            if not values[2 * variable]:
                self.failed = 0
            while values[2 * variable] and at < count:
                variable = order[at]
                at += 1
            solver.steps += 4 + at // 4
            if not values[2 * variable]:
                branches[self.depth] = 2 * variable + solver.phases[variable]
                self.began.data.as_longlongs[self.depth] = solver.steps
                self.depth += 1
                self.branch(branches[self.depth - 1])
                continue
            before = solver.steps
            verdict = solver.solve(self.lister.variables.data.as_ints, len(self.lister.variables),
                                   deadline)
            self.contest.leaf_steps += solver.steps - before
            self.contest.leaves += 1
            self.is_closed = verdict != UNDECIDED
            if verdict != UNSATISFIABLE:
                return verdict
        return UNDECIDED

    cdef int turn(self) except -1:
        """From a first branch that is done to the second."""
        cdef Cdcl solver = self.solver
        cdef int* branch = self.branches.data.as_ints + self.depth - 1
        cdef long long first = solver.steps - self.began.data.as_longlongs[self.depth - 1]
        solver.backtrack(self.depth)
        solver.tidy()
        branch[0] *= -1
        self.turned.data.as_longlongs[self.depth - 1] = solver.steps
        self.branch(-branch[0] ^ 1)
        if first >= self.contest.least_steps and not self.is_closed:
            self.wide[self.depth] = self.contest.search_for(self.order, self.depth, first)
            self.is_closed = self.wide[self.depth] is not None
        return 0

    cdef int take_cube(self, WideSearch search, long long deadline) except -1:
        """Go down from the node of a wide search to its next cube, by branches with no other."""
        cdef int verdict = search.next_cube(deadline), size, literal
        if verdict == UNSATISFIABLE:
            self.wide[self.depth] = None
        if verdict != SATISFIABLE:
            return 0
        self.solver.backtrack(self.depth + 1)
        size, self.is_closed = pop(&search.cubes), False
        search.cubes.size -= size
        for literal in search.cubes.data[search.cubes.size:search.cubes.size + size]:
            self.is_closed = self.is_closed or self.solver.values[literal] < 0
            if not (self.is_closed or self.solver.values[literal]):
                self.branches.data.as_ints[self.depth] = -(literal ^ 1)
                self.began.data.as_longlongs[self.depth] = self.solver.steps
                self.turned.data.as_longlongs[self.depth] = self.solver.steps
                self.depth += 1
                self.branch(literal)
        return 0

    cdef void drop_wide(self, int depth) noexcept:
        """The wide searches from this depth on, and the contest in hand, since the XORs are new."""
        self.contest.entered = None
        for depth in range(depth, len(self.wide)):
            self.wide[depth] = None
        self.contest = self.contests[self.solver.tableau is not None]

    cdef double searched(self) noexcept:
        """About what share of its work is done, if a node's second branch is like its first.

        A first branch that was far quicker than the second counts for nothing.
        """
        cdef const long long* began = self.began.data.as_longlongs
        cdef const long long* turned = self.turned.data.as_longlongs
        cdef double done = 0, node = 1, first, second, whole
        cdef int depth
        for depth in range(self.depth):
            if self.branches.data.as_ints[depth] > 0:
                node /= 2
                continue
            first, second = turned[depth] - began[depth], self.solver.steps - turned[depth]
            whole = first + max(first, 2 * second) + 1
            first += second * (depth + 1 == self.depth and self.wide[self.depth] is not None)
            first *= node / whole
            done, node = done + first, node - first
        return done

    cdef list give_away(self):
        """The literals that lead to the first branch not yet begun, which it will now skip."""
        cdef int* branches = self.branches.data.as_ints
        cdef list path = []
        cdef WideSearch search
        cdef int depth
        for depth in range(self.depth):
            path.append(decoded(abs(branches[depth]) ^ 1))
            if branches[depth] > 0:
                branches[depth] = -(branches[depth] ^ 1)
                if depth >= self.contest.depth:  # The node would look smaller than it is.
                    self.contest.entered = None
                return path
            search = self.wide[depth + 1]
            if search is not None and (cube := search.give_away()):
                return path + cube
        return None

    cdef int branch(self, int literal) except -1:
        cdef Cdcl solver = self.solver
        if solver.values[literal]:  # Rows have come since it was chosen.
            self.is_closed = solver.values[literal] < 0
            return solver.open_level()
        self.is_closed = not solver.decide(literal)
        self.leaves += self.is_closed
        self.failed = literal >> 1 if self.is_closed else self.failed
        # A false row may belong to an earlier level, where the analysis would not find it.
        if self.is_closed and self.leaves % LEAVES_AN_ANALYSIS == 0 and solver.conflict != BY_XOR:
            solver.analyse(1)
            if 0 < solver.glue <= TREE_GLUE:
                solver.store(solver.learnt.data, solver.learnt.size, solver.glue)
            if solver.steps > self.next_sorting:
                self.sort()
        return 0

    cdef void sort(self) noexcept:
        """By insertion, since few activities have changed."""
        cdef int* order = self.order.data.as_ints
        cdef const double* scores = self.solver.heap.scores
        cdef long long steps = len(self.order)
        cdef int variable, i, j
        for i in range(1, len(self.order)):
            variable, j = order[i], i
            while j and scores[order[j - 1]] < scores[variable]:
                order[j] = order[j - 1]
                j -= 1
            order[j] = variable
            steps += i - j
        self.solver.steps += steps // 4
        self.next_sorting = self.solver.steps + TREE_SORTING_GAP * steps
