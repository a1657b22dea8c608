"""Counts by truth table. A table is an integer whose bit a is the value under assignment a."""

from functools import cache

from fastmc._model.problem import DEFINED, SUPPORT


@cache
def _columns(num_vars):
    columns = {}
    for variable in range(1, num_vars + 1):
        run = 1 << (variable - 1)
        columns[variable] = int(("1" * run + "0" * run) * (1 << (num_vars - variable)), 2)
        columns[-variable] = columns[variable] >> run
    return columns


def models(num_vars, clauses, xors=(), projection=None):
    """The distinct models over `projection`, as integers whose bit i is its i-th variable."""
    columns = _columns(num_vars)
    table = (1 << (1 << num_vars)) - 1
    for clause in clauses:
        satisfied = 0
        for literal in clause:
            satisfied |= columns[literal]
        table &= satisfied
    for xor in xors:
        odd = 0
        for literal in xor:
            odd ^= columns[literal]
        table &= odd
    found = {a for a, digit in enumerate(reversed(bin(table))) if digit == "1"}
    if projection is None:
        return found
    return {sum((a >> (v - 1) & 1) << i for i, v in enumerate(projection)) for a in found}


def count(case):
    projection = case["projection"] and sorted(set(case["projection"]))
    return len(models(case["num_vars"], case["clauses"], case["xors"], projection))


def clause_lists(flat):
    clauses = [[]]
    for literal in flat:
        if literal:
            clauses[-1].append(literal)
        else:
            clauses.append([])
    return clauses[:-1]


def problem_models(problem, roles=(SUPPORT,)):
    xors = [[first if odd else -first, *rest] for (first, *rest), odd in problem.xors]
    shown = [variable for variable, role in enumerate(problem.roles) if role in roles]
    return models(problem.num_vars, clause_lists(problem.clauses), xors, shown)


def problem_count(problem):
    """Also checks that the support fixes the defined variables."""
    number = len(problem_models(problem))
    assert len(problem_models(problem, (SUPPORT, DEFINED))) == number
    return number * problem.factor
