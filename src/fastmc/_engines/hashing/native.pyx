"""Finds the models of a cell with our own solver, which serves one hash after another."""

cimport cython
from cpython cimport array
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from fastmc._core cimport ModelStore
from fastmc._sat.cdcl cimport SATISFIABLE, UNDECIDED
from fastmc._sat.lister cimport Lister
from fastmc._sat.tree cimport TreeSearch
from fastmc._sat.wide.contest cimport Contest

from fastmc import _tuning as tuned
from fastmc._sat.experience import learnt_by, start_from
from fastmc._simplify.parity import without_xors

cdef enum:
    NO_SLACK = 1 << 30


@cython.final
cdef class NativeCells:
    """It searches `by_tree`, or else by learning clauses."""

    cdef Lister lister
    cdef TreeSearch tree
    cdef set known
    cdef ModelStore models
    cdef array.array columns  # the support, and then the other variables of the problem's XORs
    cdef array.array all_columns
    cdef bytes own_rows
    cdef int words
    cdef long long found_again

    def __cinit__(self, problem, bint by_tree, checkpoint):
        form, support = problem, problem.support()
        others = sorted({v for variables, _ in problem.xors for v in variables} - set(support))
        if len(problem.xors) * (len(support) + len(others)) > tuned.MOST_TABLEAU_BITS:
            form, others = without_xors(problem, checkpoint), []
        self.lister = Lister(form, checkpoint)
        # It branches on the problem's own variables, which every solver knows.
        self.tree = TreeSearch(self.lister, problem) if by_tree else None
        self.columns = support + array.array("i", others)
        self.all_columns = array.array("i", range(len(support)))
        self.words = len(self.columns) // 64 + 1
        rows = bytearray(8 * self.words * len(form.xors))
        column_of = {v: column for column, v in enumerate(self.columns if rows else ())}
        for row, (variables, parity) in enumerate(form.xors):
            for column in [*map(column_of.get, variables), *[len(self.columns)] * parity]:
                rows[8 * self.words * row + column // 8] |= 1 << column % 8
        self.own_rows = bytes(rows)

    @property
    def steps(self):
        return self.lister.solver.steps

    @property
    def searched(self):
        """About what share of the cell the tree search has been through."""
        return self.tree.searched()

    @property
    def speed_up(self):
        """That wide searches promise the tree search on long branches."""
        return self.tree.contest.speed_up

    def heat_of(self, int variable):
        """About how many of the recent learnt clauses have it."""
        return self.lister.solver.heat[variable] / self.lister.solver.heat_unit

    def take_work(self):
        return self.lister.solver.take_work()

    def take_found_again(self):
        """How many excluded models the tree search has passed, since the last call."""
        number, self.found_again = self.found_again, 0
        return number

    def experience(self):
        """What another solver of this kind and problem can `start_from`. The cell in hand ends.

        Without the XORs each clause follows from the formula alone, so it holds under any hash.
        """
        self.lister.forget()
        if self.tree is None:
            return learnt_by(self.lister.solver), None
        cdef Contest contest = self.tree.contests[True]
        standing = contest.costs, contest.winner, contest.speed_up, contest.due - self.steps
        return learnt_by(self.lister.solver), (self.tree.order, standing)

    def start_from(self, experience):
        cdef Contest contest
        start_from(self.lister.solver, *experience[0])
        if self.tree is not None:
            contest, (order, standing) = self.tree.contests[True], experience[1]
            self.tree.order, self.tree.contest = order[:], contest
            contest.costs, contest.winner, contest.speed_up, contest.due = standing

    def prefer(self, list literals):
        """Try these first, such as those of a known model."""
        cdef int literal
        for literal in literals:
            self.lister.solver.phases[abs(literal)] = literal < 0

    def begin(self, ModelStore models, int level, bint sibling):
        """Start on the models of a cell, or of its sibling. They go to `models`."""
        self.models, self.known = models, set()
        self.lister.forget()
        self.load(level, sibling)
        if self.tree is not None:
            self.tree.start()

    def deepen(self, int level):
        """Go on in a cell inside the one in hand, which is no sibling, and lose no work."""
        self.load(level, False)
        if self.tree is not None:
            self.tree.resume()

    cdef int load(self, int level, bint sibling) except -1:
        cdef ModelStore models = self.models
        cdef int width = models.hash.width, parity_at = len(self.columns), row
        cdef uint64_t* target
        cdef uint64_t parity
        models.hash.draw(level)
        cdef bytearray matrix = bytearray(8LL * self.words * level) + self.own_rows
        for row in range(level):
            target = <uint64_t*><char*>matrix + <size_t>row * self.words
            memcpy(target, models.hash.rows + <size_t>row * models.hash.words,
                   8 * models.hash.words)
            parity = target[width >> 6] >> (width & 63) & 1
            target[width >> 6] ^= parity << (width & 63)
            target[parity_at >> 6] |= (parity ^ (sibling and row == level - 1)) << (parity_at & 63)
        is_dense = not (self.own_rows or len(models.hash.densities))
        return self.lister.load(<uint64_t*><char*>matrix, len(matrix) // (8 * self.words),
                                self.columns, tuned.TABLEAU_SLACK if is_dense else NO_SLACK)

    def narrow(self, int literal):
        """Keep to the models with this literal. The tree search takes it only before it begins."""
        self.lister.require([literal])
        if self.tree is not None:
            self.tree.start()

    def give_away(self):
        """The literals of a branch that the tree search now leaves out, or None."""
        return self.tree.give_away()

    def exclude(self, int position):
        if self.tree is None:
            self.lister.require(self.models.blocking_clause(position, self.all_columns))
        else:
            self.known.add(self.models.bits(position))

    def find(self, long long steps, long long wanted=1):
        """True once it has stored the `wanted` new models, False if there are no more, or None
        after `steps`."""
        cdef long long deadline = self.lister.solver.steps + steps
        cdef int verdict
        while wanted:
            if self.lister.solver.steps > deadline:
                return None
            verdict = (self.lister.next_model(deadline) if self.tree is None
                       else self.tree.next_model(deadline))
            if verdict != SATISFIABLE:
                return None if verdict == UNDECIDED else False
            position = self.models.add_signs(self.lister.solver.model)
            self.lister.solver.steps += len(self.columns) // 4
            if self.known and self.models.bits(position) in self.known:
                self.models.size -= 1
                self.found_again += 1
            else:
                wanted -= 1
        return True
