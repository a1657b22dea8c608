"""The backbone: literals that hold in every model (Janota, Lynce and Marques-Silva).

Each is returned only once the solver has refuted its negation.
"""

cimport cython
from cpython cimport array

from fastmc._sat.cdcl cimport SATISFIABLE, UNDECIDED, UNSATISFIABLE, Cdcl, coded, decoded
from fastmc._sat.repair cimport Repairer

from fastmc import _tuning as tuned

cdef int BACKBONE_EASY_CONFLICTS = tuned.BACKBONE_EASY_CONFLICTS


@cython.final
cdef class BackboneSearch:
    """Tests the `candidates`, which are variables. `problem` has no XORs.

    It keeps its learnt clauses between calls, without which each test would be as hard as the
    first model.
    """

    cdef Cdcl solver
    cdef Repairer repairer  # once distant models clear few candidates
    cdef double cleared  # by the latest whole searches, on average
    cdef array.array clauses
    cdef array.array variables
    cdef array.array waiting  # from the last to the first
    cdef bytes first
    cdef bytearray varies
    cdef long long conflicts
    cdef readonly long long model_steps  # that the first model took, or 0
    cdef long long gained_at  # the steps up to that model, or to the latest refutation
    cdef double vain_tests  # since then

    def __cinit__(self, problem, candidates, checkpoint):
        self.solver = Cdcl(problem.num_vars, problem.clauses, checkpoint)
        self.clauses, self.cleared = problem.clauses, 4 * tuned.BACKBONE_FEWEST_CLEARED
        self.variables = array.array("i", range(1, problem.num_vars + 1))
        self.waiting = array.array("i", reversed(candidates))
        self.varies = bytearray(problem.num_vars + 1)

    @property
    def steps(self):
        return self.solver.steps

    @property
    def is_done(self):
        return self.solver.refuted or not len(self.waiting)

    @property
    def is_in_vain(self):
        """Whether it has gone so long with no refutation that other work is more promising."""
        return (self.vain_tests >= tuned.BACKBONE_PATIENCE
                and self.solver.steps > 2 * self.gained_at)

    def advance(self, hint, long long steps):
        """`hint` lists the literals of some model, as far as they are known.

        Returns the findings and the work. The findings are None if there is no model, and else a
        model, if one was found; the literals that always hold; and the variables that vary.
        """
        return self.search(hint, steps), self.solver.take_work()

    cdef search(self, hint, long long steps):
        cdef Cdcl solver = self.solver
        cdef long long deadline = solver.steps + steps
        cdef int i
        if self.first is None:
            verdict = self.find_model(hint, deadline)
            if verdict != SATISFIABLE:
                return ([], [], []) if verdict == UNDECIDED else None
            self.first, self.model_steps = solver.model[:solver.num_vars + 1], solver.steps + 1
            self.gained_at = solver.steps
        self.test_candidates(steps, deadline)
        return (
            [decoded(2 * i + self.first[i]) for i in range(1, solver.num_vars + 1)],
            [decoded(literal) for literal in solver.trail[:solver.trail_size]],
            [i for i in range(1, solver.num_vars + 1) if self.varies[i]],
        )

    cdef int find_model(self, hint, long long deadline) except -1:
        cdef Cdcl solver = self.solver
        cdef int verdict = UNSATISFIABLE, literal
        for literal in hint if not solver.refuted else ():
            if not solver.values[coded(literal)] and not solver.decide(coded(literal)):
                break
        else:
            verdict = solver.solve(self.variables.data.as_ints, solver.num_vars, deadline)
        solver.backtrack(0)
        if verdict == UNSATISFIABLE:
            verdict = solver.solve(self.variables.data.as_ints, solver.num_vars, deadline)
        return verdict

    cdef int find_another(self, int left, long long deadline) except -1:
        """Look for a model that extends the trail, and mark the variables in which it differs."""
        cdef Cdcl solver = self.solver
        cdef const unsigned char* first = self.first
        cdef char* varies = self.varies
        cdef int verdict, cleared = 0, i
        if self.repairer is None and self.cleared < tuned.BACKBONE_FEWEST_CLEARED:
            self.repairer = Repairer(solver, self.clauses)
            for i in range(1, solver.num_vars + 1):
                self.repairer.take(2 * i + solver.model[i])
        if self.repairer is not None:
            verdict = self.repairer.repair(deadline)
            for i in self.repairer.changed.data.as_ints[:self.repairer.changes]:
                varies[i], solver.model[i] = True, not solver.model[i]
                self.repairer.take(2 * i + solver.model[i])
            if verdict != UNDECIDED:
                return verdict
        elif solver.conflicts - self.conflicts < BACKBONE_EASY_CONFLICTS:
            # After an easy test, a distant model comes cheaply.
            for i in self.waiting.data.as_ints[:left]:
                solver.phases[i] = not first[i]
            solver.steps += left >> 2
        self.conflicts = solver.conflicts
        verdict = solver.solve(self.variables.data.as_ints, solver.num_vars, deadline)
        for i in range(1, solver.num_vars + 1 if verdict == SATISFIABLE else 0):
            cleared += solver.model[i] != first[i] and not varies[i]
            varies[i] |= solver.model[i] != first[i]
            if self.repairer is not None:
                self.repairer.take(2 * i + solver.model[i])
        self.cleared = (self.cleared + cleared) / 2
        return verdict

    cdef int test_candidates(self, long long steps, long long deadline) except -1:
        cdef Cdcl solver = self.solver
        cdef const unsigned char* first = self.first
        cdef const char* varies = self.varies
        cdef int* waiting = self.waiting.data.as_ints
        cdef int left = len(self.waiting), variable, literal, verdict
        cdef long long rewards_left = tuned.BACKBONE_REWARD * steps, before, reward
        cdef double dear_steps = tuned.BACKBONE_DEAR_STEPS
        cdef list undecided = []
        while left and solver.steps < deadline and not (solver.refuted or self.is_in_vain):
            left -= 1
            variable = waiting[left]
            if varies[variable] or solver.values[2 * variable]:
                continue
            literal, before = 2 * variable + first[variable], solver.steps
            verdict = UNSATISFIABLE
            if solver.decide(literal ^ 1):
                verdict = self.find_another(left, before + steps // tuned.BACKBONE_TESTS_IN_BUDGET)
            solver.backtrack(0)
            solver.tidy()
            if verdict == UNSATISFIABLE:
                solver.add_unit(literal)
                reward = min(tuned.BACKBONE_REWARD * (solver.steps - before), rewards_left)
                rewards_left -= reward
                deadline += reward
                self.gained_at, self.vain_tests = solver.steps, 0
            elif verdict == UNDECIDED:
                undecided.append(variable)
            if verdict != UNSATISFIABLE:
                self.vain_tests += min(1, (solver.steps - before) / dear_steps)
        self.waiting = array.array("i", undecided[::-1]) + self.waiting[:left]
        return 0


def find_backbone(problem, hint, candidates, steps, checkpoint):
    return BackboneSearch(problem, candidates, checkpoint).advance(hint, steps)
