"""Generated formulas, for the tests and the benchmarks."""

import itertools
import random


def literals(rng, num_vars, size):
    return [rng.choice((v, -v)) for v in rng.sample(range(1, num_vars + 1), min(size, num_vars))]


def gate(kind, out, a, b, c):
    if kind == "and":
        return [[-out, a], [-out, b], [out, -a, -b]]
    if kind == "or":
        return [[out, -a], [out, -b], [-out, a, b]]
    if kind == "xor":
        return [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]]
    if kind == "ite":
        return [[-out, -a, b], [-out, a, c], [out, -a, -b], [out, a, -c]]
    return [[-out, a], [out, -a]]


def small_case(seed, most_vars=11):
    """Arguments for Formula: gates, loose clauses and XORs, often projected, some unused."""
    rng = random.Random(seed)
    used = rng.randint(3, most_vars - 1)
    clauses = []
    for _ in range(rng.randint(0, used // 2 + 1)):
        # Any variable may be a gate's output, so that definitions can form cycles.
        kind = rng.choice(("and", "or", "xor", "ite", "equal"))
        clauses += gate(kind, *(literals(rng, used, 4) * 2)[:4])
    for _ in range(rng.randint(0, used + 2)):
        clauses.append(literals(rng, used, rng.choices((1, 2, 3, 4, 5), (1, 8, 14, 5, 2))[0]))
    if clauses and rng.random() < 0.2:
        clauses.append(clauses[0] + [rng.choice((1, -1)) * clauses[0][0]])
    rng.shuffle(clauses)
    xors = [literals(rng, used, rng.randint(1, 6)) for _ in range(rng.choice((0, 0, 0, 1, 2, 3)))]
    num_vars = used + rng.randint(0, 1)
    shown = rng.sample(range(1, num_vars + 1), rng.randint(0, num_vars))
    projection = shown if rng.random() < 0.6 else None
    return {"clauses": clauses, "xors": xors, "projection": projection, "num_vars": num_vars}


PLAIN_WEIGHTS = ("0.3", "0.7", "1", "2.5", "1/3", "0.05")
EXTREME_WEIGHTS = (*PLAIN_WEIGHTS, *PLAIN_WEIGHTS, "0", "1e-400", "1e400")


def weighted_case(seed, choices=EXTREME_WEIGHTS, most_vars=10):
    case, rng = small_case(seed, most_vars), random.Random(~seed)
    everything = range(1, case["num_vars"] + 1)
    shown = everything if case["projection"] is None else case["projection"]
    weighted = [v for v in shown if rng.random() < 0.7]
    return {**case, "weights": {x: rng.choice(choices) for v in weighted for x in (v, -v)}}


def random_cnf(num_vars, num_clauses, seed=0):
    rng = random.Random(seed)
    return [literals(rng, num_vars, 3) for _ in range(num_clauses)]


def circuit(inputs, gates, seed=0):
    """Random gates over nearby wires, with a few loose constraints on their outputs."""
    rng = random.Random(seed)
    clauses = []
    for out in range(inputs + 1, inputs + gates + 1):
        wires = [rng.randint(1, inputs), *rng.sample(range(max(inputs, out - 60) - 3, out), 2)]
        kind = rng.choice(("and", "or", "xor", "ite"))
        clauses += gate(kind, out, *(rng.choice((wire, -wire)) for wire in wires))
        if out % 50 == 0:
            clauses.append([out, *(rng.choice((w, -w)) for w in range(out - 9, out - 1))])
    return clauses


def triples(number):
    """Disjoint clauses of three variables, which have 7**number models."""
    return [[3 * i + 1, 3 * i + 2, 3 * i + 3] for i in range(number)]


def no_adjacent_zeros(length):
    """The clauses, and their count, which is a Fibonacci number."""
    previous, number = 1, 2
    for _ in range(length - 1):
        previous, number = number, previous + number
    return [[i, i + 1] for i in range(1, length)], number


def pigeonhole(holes=15):
    """No models, and at the default size no solver shows that in a lifetime."""
    seats = [[pigeon * holes + hole + 1 for hole in range(holes)] for pigeon in range(holes + 1)]
    pairs = itertools.combinations(seats, 2)
    return seats + [[-a, -b] for one, two in pairs for a, b in zip(one, two, strict=True)]


def dimacs(clauses, xors=(), projection=None, num_vars=None):
    if num_vars is None:
        num_vars = max(abs(literal) for clause in [*clauses, *xors] for literal in clause)
    lines = [["p cnf", num_vars, len(clauses) + len(xors)]]
    lines += [] if projection is None else [["c p show", *projection, 0]]
    lines += [[*clause, 0] for clause in clauses] + [["x", *xor, 0] for xor in xors]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)
