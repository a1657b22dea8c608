"""Shortens clauses and deletes implied ones, with a solver as the oracle (after SharpSAT-TD).

Both keep the models as they are, and take edges out of the formula's graph. Each returns the new
problem and the steps that it took. The problem may have no XOR.
"""

cimport cython
from cpython cimport array

from fastmc._model.vector cimport to_array
from fastmc._sat.cdcl cimport SATISFIABLE, UNSATISFIABLE, Cdcl, coded
from fastmc._sat.repair cimport Repairer

from fastmc import _tuning as tuned
from fastmc._model.literals import occurrence_counts, split_clauses
from fastmc._model.loops import watched
from fastmc._model.record import replace

cdef long long TEST_STEPS = tuned.ORACLE_TEST_STEPS


def shorten_clauses(problem, long long steps, checkpoint):
    """A clause becomes those of its literals whose negations the formula refutes."""
    cdef Oracle oracle = Oracle(problem.num_vars, problem.clauses, steps, checkpoint)
    cdef list clauses = longest_first(problem, checkpoint)
    cdef Cdcl solver = oracle.solver
    for number, clause in enumerate(clauses):
        if solver.steps > steps or solver.refuted:
            break
        if len(clause) > 2 and oracle.refutes(clause[:len(clause) - 1]):
            clauses[number] = oracle.blamed(clause)
        solver.backtrack(0)
        solver.tidy()
    return with_clauses(problem, clauses), solver.steps


def delete_implied(problem, long long steps, checkpoint):
    """Each clause has a switch, and is tested with those of all others that are left on."""
    cdef list clauses = longest_first(problem, checkpoint)
    cdef array.array switched = array.array("i")
    for switch, clause in enumerate(watched(clauses, checkpoint), problem.num_vars + 1):
        switched.extend([*clause, -switch, 0])
    cdef Oracle oracle = Oracle(problem.num_vars + len(clauses), switched, steps, checkpoint,
                                problem.num_vars + 1)
    oracle.delete_in(clauses, 0, len(clauses), steps)
    return with_clauses(problem, filter(None, clauses)), oracle.solver.steps


cdef list longest_first(problem, checkpoint):
    """Each ends in its rarest variable, whose edges are the least likely to be in other clauses."""
    uses = occurrence_counts(problem.clauses, problem.num_vars)
    rarity = [-count for count in uses + uses[:0:-1]]  # by signed literal
    clauses = [sorted(clause, key=rarity.__getitem__)
               for clause in watched(split_clauses(problem.clauses), checkpoint)]
    return sorted(clauses, key=len, reverse=True)


cdef with_clauses(problem, clauses):
    return replace(problem, clauses=array.array("i", [x for each in clauses for x in (*each, 0)]))


@cython.final
cdef class Oracle:
    """It looks for models only near one that it knows, and gives up after a few conflicts."""

    cdef Cdcl solver
    cdef Repairer repairer  # or None, if it found no model
    cdef int first_switch
    cdef int implied  # a literal of the latest refuted clause that came out true, or 0

    def __cinit__(self, int num_vars, array.array clauses, long long steps, checkpoint,
                  int first_switch=0):
        cdef Cdcl solver = Cdcl(num_vars, clauses, checkpoint)
        cdef int variable
        self.solver, self.first_switch = solver, first_switch or num_vars + 1
        solver.finds_culprits = True
        if (all([self.assume(2 * variable) for variable in range(self.first_switch, num_vars + 1)])
                and solver.solve_all(steps // 4)[0] == SATISFIABLE):
            self.repairer = Repairer(solver, clauses)
            for variable in range(1, num_vars + 1):
                self.repairer.take(2 * variable + solver.model[variable])
        solver.backtrack(0)

    cdef bint assume(self, int literal) except -1:
        """False on a conflict, which leaves the decisions behind it in `culprits`."""
        cdef Cdcl solver = self.solver
        if solver.refuted:
            solver.culprits.size = 0
            return False
        if solver.values[literal] < 0:
            self.implied = literal ^ 1
            solver.blame(literal >> 1)
            return False
        if solver.values[literal] or solver.decide(literal):
            return True
        solver.learn_from_conflict()
        return False

    cdef bint refutes(self, list clause) except -1:
        """Whether the clause is proved to follow. The caller then backtracks."""
        cdef int literal
        self.implied = 0
        for literal in clause:
            if not self.assume(coded(literal) ^ 1):
                return True
        return self.repairer is not None and (
            self.repairer.repair(self.solver.steps + TEST_STEPS) == UNSATISFIABLE
        )

    cdef list blamed(self, list clause):
        """The literals that the latest refutation used."""
        used = {self.implied >> 1, *to_array(&self.solver.culprits)}
        return [literal for literal in clause if abs(literal) in used]

    cdef int delete_in(self, list clauses, int start, int end, long long deadline) except -1:
        """Every clause outside the range that is left is switched on. Halving the range again and
        again throws each switch a logarithmic number of times."""
        cdef Cdcl solver = self.solver
        cdef int level = solver.level_starts.size, middle = (start + end) // 2, half, i
        if end - start == 1:
            if self.assume(2 * (self.first_switch + start) + 1) and self.refutes(clauses[start]):
                clauses[start] = None
            solver.backtrack(level)
            return solver.tidy() if level else 0
        for half in range(2 if end > start else 0):
            if solver.steps > deadline:
                break
            for i in range(start if half else middle, middle if half else end):
                if not self.assume(2 * (self.first_switch + i) + (clauses[i] is None)):
                    break
            else:
                self.delete_in(clauses, middle if half else start, end if half else middle,
                               deadline)
            solver.backtrack(level)
        return 0
