"""A problem laid out for the kernels in lanes.h: its coins, and its clauses in a good order."""

from cpython cimport array

from fastmc._model.vector cimport new_ints
from fastmc._sat.cdcl cimport coded

from fastmc import _tuning as tuned
from fastmc._engines.montecarlo.coins import coins_of
from fastmc._model.literals import clause_count, rename_variables, sort_clauses
from fastmc._model.record import replace
from fastmc._simplify.database import Database
from fastmc._simplify.gates import gate_definitions


class Program:
    """Its `problem` has the support first, then each gate after its inputs, and then the rest.

    A clause stands with its last variable. A gate's clauses leave its output no choice once its
    inputs have values, so one pass settles everything before the offset `first_open`. The clauses
    come in `stages`, each given by its end and by the last variable that it has.
    """

    least_draws = 1  # of a block, since each may cost a call of the solver

    def __init__(self, problem, checkpoint):
        """`problem` has no XORs, no units, and no weights outside the support."""
        order = [*problem.support(), *gate_definitions(Database(problem, checkpoint))]
        settled = len(order)
        order += sorted(set(range(1, problem.num_vars + 1)).difference(order))
        names = new_ints(len(order) + 1)
        for name, variable in enumerate(order, 1):
            names[variable] = name
        clauses = sort_clauses(rename_variables(problem.clauses, names))
        linear = [constraint.renamed(names.__getitem__) for constraint in problem.linear]
        form = problem.restricted_to(order, clauses, [], linear)
        self.problem = replace(problem, clauses=clauses, roles=form.roles, origin=form.origin,
                               weights=form.weights, linear=form.linear)
        self.coins, self.total = coins_of(form, checkpoint)
        drawn = len(form.support())
        self.clauses, self.first_open = encode(clauses, drawn, settled)
        self.may_leave_open = self.first_open < len(self.clauses)
        self.stages = stages_of(self.clauses, self.first_open, drawn)


cdef tuple encode(array.array clauses, int drawn, int settled):
    cdef array.array program = new_ints(len(clauses) + clause_count(clauses))
    cdef int* flat = clauses.data.as_ints
    cdef int* clause = program.data.as_ints
    cdef int start = 0, last = 0, first_open = 0, back, literal, end
    for end in range(len(clauses)):
        last = max(last, abs(flat[end]))
        if flat[end]:
            continue
        clause[0] = back = end - start
        for literal in flat[start:end]:
            if abs(literal) > settled or abs(literal) == last > drawn:
                clause[2 + clause[1]] = coded(literal)
                clause[1] += 1
            else:
                back -= 1
                clause[2 + back] = coded(literal)
        clause += 2 + clause[0]
        if last <= settled:
            first_open = clause - program.data.as_ints
        start, last = end + 1, 0
    return program, first_open


cdef array.array stages_of(array.array program, int first_open, int drawn):
    cdef array.array stages = array.array("i")
    cdef const int* words = program.data.as_ints
    cdef int at = 0, last = drawn, literal
    cdef double end = tuned.LEAST_STAGE_WORDS
    while at < len(program):
        for literal in words[at + 2:at + 2 + words[at]]:
            last = max(last, literal >> 1)
        at += 2 + words[at]
        if at >= end or at == first_open or at == len(program):
            stages.extend((at, last))
            end = max(at + tuned.LEAST_STAGE_WORDS, at * tuned.STAGE_GROWTH)
    return stages
