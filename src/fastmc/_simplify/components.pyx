"""The parts of a problem that share no variable. Its count is the product of theirs."""

from cpython cimport array

from fastmc._model.vector cimport new_ints

from fastmc import _tuning as tuned
from fastmc._model.literals import rename_variables, shift_variables
from fastmc._model.problem import Problem

cdef int TINY_COMPONENT = tuned.TINY_COMPONENT
cdef int TINY_GROUP = tuned.TINY_GROUP


def split(problem):
    """The parts, smallest first, each with the factor 1."""
    cdef int num_vars = problem.num_vars, group = -1, group_size = TINY_GROUP, start = 0
    cdef int variable, root, i
    cdef array.array clauses = problem.clauses, work = new_ints(3LL * num_vars + 3)
    cdef array.array numbers = new_ints(num_vars + 1)
    cdef int* flat = clauses.data.as_ints
    cdef int* leaders = work.data.as_ints
    cdef int* sizes = leaders + num_vars + 1
    cdef int* part_of = sizes + num_vars + 1
    cdef list members = []
    for i in range(1, len(clauses)):
        if flat[i] and flat[i - 1]:
            unite(leaders, abs(flat[i]), abs(flat[i - 1]))
    for variables in [xor[0] for xor in problem.xors] + [c.variables for c in problem.linear]:
        for variable in variables:
            unite(leaders, variable, variables[0])
    for variable in range(1, num_vars + 1):
        sizes[find(leaders, variable)] += 1
    if sizes[1] == num_vars:
        return [problem.restricted_to(None, clauses, problem.xors, problem.linear)]
    for variable in range(1, num_vars + 1):
        root = find(leaders, variable)
        if root == variable:
            part_of[root] = len(members)
            if sizes[root] <= TINY_COMPONENT:
                if group_size >= TINY_GROUP:
                    group, group_size = len(members), 0
                part_of[root] = group
                group_size += sizes[root]
            if part_of[root] == len(members):
                members.append([])
        part_of[variable] = part_of[root]
        members[part_of[root]].append(variable)
        numbers.data.as_ints[variable] = len(members[part_of[root]])
    cdef array.array renamed = rename_variables(clauses, numbers)
    cdef list buffers = [new_ints(0) for _ in members], xors = [[] for _ in members]
    for i in range(len(clauses)):
        if flat[i] == 0:
            array.extend_buffer(buffers[part_of[abs(flat[start])]],
                                <char*>(renamed.data.as_ints + start), i + 1 - start)
            start = i + 1
    for variables, parity in problem.xors:
        xors[part_of[variables[0]]].append(([numbers[v] for v in variables], parity))
    cdef list linear = [[] for _ in members]
    for constraint in problem.linear:
        linear[part_of[constraint.variables[0]]].append(constraint.renamed(numbers.__getitem__))
    return sorted(map(problem.restricted_to, members, buffers, xors, linear), key=Problem.size.fget)


def join(parts, factor):
    clauses, xors, roles, origin = new_ints(0), [], bytearray(1), new_ints(1)
    weights, linear, next_origin = {}, [], 1
    for part in parts:
        offset = len(roles) - 1
        weights |= {variable + offset: pair for variable, pair in part.weights.items()}
        clauses += shift_variables(part.clauses, offset)
        xors += [([v + offset for v in variables], parity) for variables, parity in part.xors]
        linear += [constraint.renamed(offset.__add__) for constraint in part.linear]
        roles += part.roles[1:]
        origin += part.origin[1:]
        next_origin = max(next_origin, part.next_origin)
    return Problem(clauses=clauses, xors=xors, roles=bytes(roles), origin=origin, factor=factor,
                   weights=weights, next_origin=next_origin, linear=tuple(linear))


cdef inline int find(int* leaders, int variable) noexcept:
    """The least variable of a component. That one has no leader."""
    cdef int root = variable
    while leaders[root]:
        root = leaders[root]
    while leaders[variable] and leaders[variable] != root:
        leaders[variable], variable = root, leaders[variable]
    return root


cdef inline void unite(int* leaders, int first, int second) noexcept:
    first, second = find(leaders, first), find(leaders, second)
    if first != second:
        leaders[max(first, second)] = min(first, second)
