"""Padoa's test: the rest of the support fixes x unless two models differ in it on x alone.

The solver holds two copies of the formula, and for each support variable a switch that makes the
copies agree on it. Halving the candidates again and again throws each switch a logarithmic number
of times, where a solver's assumptions would throw it once for every test. A gate's output has a
switch too, which its inputs' throw. That saves the solver from proving each pair of outputs equal.
"""

cimport cython
from cpython cimport array

from fastmc._sat.cdcl cimport SATISFIABLE, UNDECIDED, UNSATISFIABLE, Cdcl
from fastmc._sat.repair cimport Repairer

from fastmc import _tuning as tuned
from fastmc._model.literals import shift_variables
from fastmc._model.loops import watched
from fastmc._sat.experience import learnt_by, start_from
from fastmc._simplify.database import Database
from fastmc._simplify.gates import gate_definitions


def find_definitions(problem, candidates, others, long long steps, checkpoint):
    return DefinitionSearch(problem, [*candidates, *others], checkpoint).advance(candidates, steps)


cdef inline int append(array.array items, int item) except -1:
    return array.extend_buffer(items, <char*>&item, 1)


@cython.final
cdef class DefinitionSearch:
    """Of the support, only the `doubtful` variables may leave. `problem` has no XORs.

    It keeps its learnt clauses between calls. The tests are much alike, so together they cost
    little more than the first. It may start from what an earlier search of the problem has
    `learnt`. That holds for any two models if each switch says whether they agree, so long as the
    variables that the earlier search kept for good stay in the support.
    """

    cdef Cdcl solver
    cdef Repairer repairer  # once there is a model
    cdef array.array clauses
    cdef int offset
    cdef array.array candidates
    cdef array.array variables
    cdef long long steps  # for the next test
    cdef long long least_steps
    cdef long long deadline
    cdef long long rewards_left
    cdef long long reported
    cdef readonly list doubtful
    cdef dict needed
    cdef dict fixed

    def __cinit__(self, problem, doubtful, checkpoint, learnt=None):
        cdef int offset = problem.num_vars, variable, switch, other
        cdef int agreement[8]
        cdef set switched = set(doubtful)
        cdef dict gates = gate_definitions(Database(problem, checkpoint))
        self.offset, self.doubtful = offset, list(doubtful)
        self.variables = array.array("i", range(1, 2 * offset + 1))
        cdef array.array clauses = problem.clauses + shift_variables(problem.clauses, offset)
        for variable in watched([*problem.support(), *gates], checkpoint):
            switch = variable + 2 * offset
            agreement[:] = [
                -switch, variable, -variable - offset, 0, -switch, -variable, variable + offset, 0
            ]
            array.extend_buffer(clauses, <char*>agreement, 8)
            if variable not in switched:
                for other in gates.get(variable, ()):
                    append(clauses, -other - 2 * offset)
                append(clauses, switch)
                append(clauses, 0)
        self.solver, self.clauses = Cdcl(3 * offset, clauses, checkpoint), clauses
        self.solver.finds_culprits = True
        if learnt:
            start_from(self.solver, *learnt)

    def learnt(self):
        return learnt_by(self.solver)

    def advance(self, candidates, long long steps, left_out=()):
        """Test `candidates`, which are still doubtful, in order and while `steps` last. No proof
        may use those `left_out`, and if there are any then no candidate is shown to be needed.

        Returns for each undecided or needed one whether it is needed; and for each that is fixed,
        the doubtful variables that its proof used. Last comes the work.
        """
        cdef int variable
        cdef set tested = {*candidates, *left_out}
        self.candidates, self.needed, self.fixed = array.array("i", candidates), {}, {}
        self.deadline = self.reported + steps
        self.steps = steps // tuned.PADOA_FIRST_TEST
        self.least_steps = min(steps // tuned.PADOA_TESTS_IN_BUDGET,
                               tuned.PADOA_SHARES_FOR_A_TEST * steps // len(candidates))
        self.rewards_left = tuned.PADOA_REWARD * steps
        if all([self.switch_on(variable) for variable in self.doubtful if variable not in tested]):
            self.test_range(0, len(candidates))
        self.solver.backtrack(0)
        if left_out:
            self.needed = dict.fromkeys(self.needed, False)
        self.settle(self.needed, self.fixed)
        self.reported = self.solver.steps
        return self.needed, self.fixed, self.solver.take_work()

    def settle(self, dict needed, dict fixed):
        """Take in an outcome of `advance`."""
        for variable in self.doubtful:
            if needed.get(variable):  # It stays for good.
                self.solver.add_unit(2 * (variable + 2 * self.offset))
        self.doubtful = [v for v in self.doubtful if not (v in fixed or needed.get(v))]

    cdef bint switch_on(self, int variable) except -1:
        """False only if the formula has no model: two equal copies of one would agree."""
        return self.assume(2 * (variable + 2 * self.offset))

    cdef bint assume(self, int literal) except -1:
        if self.solver.refuted:
            return False
        if self.solver.values[literal] < 0:
            self.solver.blame(literal >> 1)
            return False
        if self.solver.values[literal] or self.solver.decide(literal):
            return True
        self.solver.learn_from_conflict()
        return False

    cdef int test_range(self, int start, int end) except -1:
        """Every candidate outside the range that is still in the support is switched on."""
        cdef int level = self.solver.level_starts.size, middle = (start + end) // 2, half, i
        if end - start == 1:
            return self.test(self.candidates.data.as_ints[start])
        for half in range(2 if end > start else 0):
            if self.solver.steps > self.deadline:
                break
            for i in range(start if half else middle, middle if half else end):
                if self.candidates[i] not in self.fixed and not self.switch_on(self.candidates[i]):
                    self.deadline = 0
                    return 0
            self.test_range(middle if half else start, end if half else middle)
            self.solver.backtrack(level)
        return 0

    cdef int solve(self, long long deadline) except -1:
        cdef int verdict = UNDECIDED if self.repairer is None else self.repairer.repair(deadline)
        cdef int offset = self.offset, variable
        if verdict == UNDECIDED:
            verdict = self.solver.solve(self.variables.data.as_ints, 2 * offset, deadline)
        if verdict == SATISFIABLE and self.repairer is None:
            self.repairer = Repairer(self.solver, self.clauses)
            for variable in range(1, offset + 1):  # Two equal copies satisfy every switch.
                self.repairer.take(2 * variable + self.solver.model[variable])
                self.repairer.take(2 * (variable + offset) + self.solver.model[variable])
                self.repairer.take(2 * (variable + 2 * offset))
        return verdict

    cdef int test(self, int variable) except -1:
        cdef Cdcl solver = self.solver
        cdef int level = solver.level_starts.size, verdict = UNSATISFIABLE, culprit
        cdef long long before = solver.steps, reward
        cdef long long deadline = before + self.steps + 200 * self.offset
        if self.assume(2 * variable) and self.assume(2 * (variable + self.offset) + 1):
            verdict = self.solve(deadline)
        solver.backtrack(level)
        solver.tick()
        if verdict == UNDECIDED:
            self.steps = max(self.steps // 2, self.least_steps)
        if verdict != UNSATISFIABLE:
            self.needed[variable] = verdict == SATISFIABLE
        else:
            self.fixed[variable] = [
                culprit - 2 * self.offset for culprit in solver.culprits.data[:solver.culprits.size]
                if culprit > 2 * self.offset
            ]
            reward = min(tuned.PADOA_REWARD * (solver.steps - before), self.rewards_left)
            self.rewards_left -= reward
            self.deadline += reward
        return 0
