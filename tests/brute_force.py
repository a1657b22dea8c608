"""Counts by truth table. A table is an integer whose bit a is the value under assignment a."""

import math
from fractions import Fraction
from functools import cache

import numpy as np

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
    octets = np.frombuffer(table.to_bytes(table.bit_length() // 8 + 1, "little"), np.uint8)
    found = np.flatnonzero(np.unpackbits(octets, bitorder="little"))
    if projection is not None:
        shifts = np.array(projection, np.int64) - 1
        found = (found[:, None] >> shifts & 1) @ (1 << np.arange(len(shifts)))
    return set(found.tolist())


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
    shown = [variable for variable, role in enumerate(problem.roles) if variable and role in roles]
    return models(problem.num_vars, clause_lists(problem.clauses), xors, shown)


def problem_count(problem):
    """Also checks that the support fixes the defined variables."""
    number = len(problem_models(problem))
    assert len(problem_models(problem, (SUPPORT, DEFINED))) == number
    return number * problem.factor


def weighed_models(case):
    """For each model over the sorted projection, its weight as a fraction."""
    everything = range(1, case["num_vars"] + 1)
    shown = sorted(set(everything if case["projection"] is None else case["projection"]))
    weights = {x: Fraction(weight) for x, weight in (case.get("weights") or {}).items()}
    return {
        model: math.prod(weights.get(v if model >> i & 1 else -v, 1) for i, v in enumerate(shown))
        for model in models(case["num_vars"], case["clauses"], case["xors"], shown)
    }


def weighted_count(case):
    return Fraction(sum(weighed_models(case).values()))


def problem_weighted_count(problem):
    shown = [v for v, role in enumerate(problem.roles) if role in (SUPPORT, DEFINED)]
    assert set(problem.weights) <= set(shown)
    found = problem_models(problem, (SUPPORT, DEFINED))
    assert len(found) == len(problem_models(problem))
    pairs = [(shown.index(v), [*map(Fraction, pair)]) for v, pair in problem.weights.items()]
    total = sum(math.prod(pair[~model >> i & 1] for i, pair in pairs) for model in found)
    return total * Fraction(getattr(problem.factor, "value", problem.factor))
