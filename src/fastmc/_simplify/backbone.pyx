"""The backbone: literals that hold in every model (Janota, Lynce and Marques-Silva).

Each is returned only once the solver has refuted its negation.
"""

from cpython cimport array

from fastmc._sat.cdcl cimport SATISFIABLE, UNDECIDED, UNSATISFIABLE, Cdcl, coded, decoded

cdef enum:
    REWARD = 3  # A refutation earns back this many times its cost, up to as many times the budget.
    TESTS_IN_BUDGET = 4
    EASY_CONFLICTS = 10


def find_backbone(problem, model, candidates, long long steps, checkpoint):
    """Test the `candidates`, which are variables, while `steps` last. `problem` has no XORs.

    `model` lists the literals of some model as far as they are known, and is only a hint. Returns
    None if there is no model. Otherwise it returns a model, if one was found; the literals that
    always hold; and the variables that took both values.
    """
    cdef Cdcl solver = Cdcl(problem.num_vars, problem.clauses, checkpoint)
    cdef int num_vars = problem.num_vars, variable, literal, verdict, left = len(candidates), i
    cdef array.array everything = array.array("i", range(1, num_vars + 1))
    cdef array.array queue = array.array("i", reversed(candidates))
    cdef int* variables = everything.data.as_ints
    cdef int* waiting = queue.data.as_ints
    cdef long long deadline = steps, rewards_left = REWARD * steps, conflicts = 0, before, reward
    cdef bytearray varies = bytearray(num_vars + 1)
    verdict = UNSATISFIABLE
    for literal in model if not solver.refuted else ():
        if not solver.values[coded(literal)] and not solver.decide(coded(literal)):
            break
    else:
        verdict = solver.solve(variables, num_vars, deadline)
    solver.backtrack(0)
    if verdict == UNSATISFIABLE:
        verdict = solver.solve(variables, num_vars, deadline)
    if verdict != SATISFIABLE:
        return ([], [], []) if verdict == UNDECIDED else None
    cdef bytes first = solver.model[:num_vars + 1]
    while left and solver.steps < deadline:
        left -= 1
        variable = waiting[left]
        if varies[variable] or solver.values[2 * variable]:
            continue
        literal, before = 2 * variable + first[variable], solver.steps
        if solver.conflicts - conflicts < EASY_CONFLICTS:  # Then a distant model comes cheaply.
            for i in range(left):
                solver.phases[waiting[i]] = not first[waiting[i]]
            solver.steps += left >> 2
        conflicts, verdict = solver.conflicts, UNSATISFIABLE
        if solver.decide(literal ^ 1):
            verdict = solver.solve(variables, num_vars, before + steps // TESTS_IN_BUDGET)
        solver.backtrack(0)
        solver.tick()
        if verdict == SATISFIABLE:
            for i in range(1, num_vars + 1):
                varies[i] |= solver.model[i] != first[i]
        elif verdict == UNSATISFIABLE:
            solver.add_unit(literal)
            reward = min(REWARD * (solver.steps - before), rewards_left)
            rewards_left -= reward
            deadline += reward
    return (
        [decoded(2 * i + first[i]) for i in range(1, num_vars + 1)],
        [decoded(literal) for literal in solver.trail[:solver.trail_size]],
        [i for i in range(1, num_vars + 1) if varies[i]],
    )
