"""Finds out whether a wide search is quicker than the tree search, and of which style.

Branches differ in size by orders of magnitude, so all are timed on the same one. The wide searches
get it as it was when the tree search entered it, without what that then learnt. Their cubes are
only counted, and so change no result.
"""

cimport cython
from cpython cimport array

from fastmc._sat.cdcl cimport Cdcl
from fastmc._sat.wide.branches cimport WideSearch, least_steps_for
from fastmc._sat.wide.residual cimport Residual

from fastmc import _tuning as tuned


@cython.final
cdef class Contest:
    def __cinit__(self, Cdcl solver, problem):
        self.solver, self.least_steps, self.speed_up = solver, least_steps_for(problem), 1
        self.costs = [0] * 3

    cdef WideSearch search_for(self, array.array order, int depth, long long sibling_steps):
        """One that takes over the solver's node, or None if the tree search is to go on.

        A wide search learns nothing, so on a branch unlike the others it may take far longer.
        """
        cdef WideSearch search
        if self.solver.steps >= self.due:
            self.entered, self.depth = Residual(self.solver, order), depth
            self.began = self.solver.steps
        elif self.winner == WIDE_BY_SHORT_CLAUSES:
            search = self.new_search(Residual(self.solver, order), self.winner)
            trust = min(max(self.speed_up, 1), tuned.WIDE_MOST_TRUST) ** 3
            search.most_steps = int(min(tuned.WIDE_OVERRUN * trust * sibling_steps, 2.0 ** 62))
            return search
        elif self.winner and sibling_steps < tuned.WIDE_ORDER_REACH * self.least_steps:
            search = self.new_search(Residual(self.solver, order), self.winner)
            if search.ends_within(sibling_steps + self.least_steps):
                return search
        return None

    cdef int judge(self) except -1:
        """Once the tree search has finished the node that it entered.

        A wide search is slow to start and to end, so a loss on a short branch says nothing. And one
        branch may suit a style by luck, so earlier contests keep a say.
        """
        cdef Residual node = self.entered
        cdef long long ended = self.solver.steps, steps = ended - self.began
        self.entered = None
        if 6 * steps <= self.least_steps:
            return 0
        costs = [steps] * 3
        for style in sorted((WIDE_BY_ORDER, WIDE_BY_SHORT_CLAUSES), key=self.costs.__getitem__):
            most = int(tuned.WIDE_CONTEST_REACH * min(costs))
            costs[style] = self.cost_of(self.new_search(node, style), most)
        if 2 * steps > self.least_steps or 2 * min(costs) < steps:
            self.take_in(costs)
            self.due = int((1 + tuned.WIDE_CONTEST_WAIT) * self.solver.steps)
            self.due += tuned.WIDE_CONTEST_GAP * (self.solver.steps - ended)
        return 0

    cdef int take_in(self, list costs) except -1:
        self.costs = [tuned.WIDE_FADING * old + new for old, new in zip(self.costs, costs)]
        plain, by_order, by_short_clauses = self.costs
        standing = [tuned.WIDE_MARGIN * plain, by_order, by_short_clauses / tuned.WIDE_SHORT_BONUS]
        self.winner = standing.index(min(standing))
        self.speed_up = (plain + 1) / (self.costs[self.winner] + 1)
        return 0

    cdef long long cost_of(self, WideSearch search, long long most) except -1:
        """With what its cubes would cost the solver, up to about the `most`."""
        cdef long long a_cube = search.steps_a_pass + 2 * self.leaf_steps // (self.leaves + 1)
        while search.steps + a_cube * search.found < most:
            if search.ends_within(search.steps + 1):
                break
            search.cubes.size = 0
        return search.steps + a_cube * search.found

    cdef WideSearch new_search(self, Residual node, int style):
        cdef WideSearch search = WideSearch(self.solver, node, style == WIDE_BY_SHORT_CLAUSES)
        search.add(0, NULL, 0)
        return search
