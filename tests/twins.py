"""Plain Python versions of the kernels, and the paper's formulas in exact fractions."""

import itertools
from fractions import Fraction
from math import comb

import brute_force
import numpy as np

from fastmc._engines.contract import Turn
from fastmc._model.trail import Freed, Removed, Solved


def row(width, seed, round_number, index, density=None):
    """(columns, parity), from NumPy's Philox, which steps its counter before each block."""
    counter = ((index << 64) - 1) % 2**256
    words = np.random.Philox(counter=counter, key=seed | round_number << 64).random_raw(width + 4)
    if density is None:
        bits = [int(words[i // 64]) >> i % 64 & 1 for i in range(width + 1)]
    else:
        draws = [int(words[i // 4]) >> 16 * (i % 4) & 0xFFFF for i in range(width + 1)]
        bits = [draw < density for draw in draws[:-1]] + [draws[-1] < 1 << 15]
    return [column for column in range(width) if bits[column]], bool(bits[width])


def satisfying(points, rows):
    for columns, parity in rows:
        mask = sum(1 << column for column in columns)
        points = {point for point in points if (point & mask).bit_count() % 2 == parity}
    return points


def round_answer(points, rows, thresh):
    """Algorithm 2 by linear search: the least level with a small cell, and that cell's size."""
    level = 0
    while len(points) >= thresh:
        points = satisfying(points, [rows(level)])
        level += 1
    return level, len(points)


def drive(search, size_of):
    """What a search returns, and how many queries it makes."""
    size, asked = None, 0
    try:
        while True:
            level, sibling, limit = search.send(size)
            size, asked = min(size_of(level, sibling), limit), asked + 1
    except StopIteration as end:
        return end.value, asked


def majority(rounds, p):
    bad, whole = min(Fraction(p), 1).as_integer_ratio()
    tail = range((rounds + 1) // 2, rounds + 1)
    ways = sum(comb(rounds, k) * bad**k * (whole - bad) ** (rounds - k) for k in tail)
    return Fraction(ways, whole**rounds)


def median_failure(rounds, p_lower, p_upper):
    return majority(rounds, p_lower) + majority(rounds, p_upper)


def sound(e, thresh, rnd, a_l, l_down, l_up, a_u, u_down, u_up):
    """phi_1 to phi_4."""
    two = Fraction(2)
    return (
        l_down > l_up and u_down > u_up,
        rnd >= a_l / (1 + e) * two**l_up * thresh,
        rnd <= (1 + e) * a_u * two ** (u_up - 1) * thresh,
        two ** (1 - u_down) / a_u <= 1 + e,
    )


def paper_bounds(e, thresh, a_l, l_down, l_up, a_u, u_down, u_up):
    """p_L and p_U. Each term is Cantelli's inequality at a level's least mean."""

    def tail(a, k, gap):
        mean = a * Fraction(2) ** (k - 1) * thresh
        return mean / (mean + (gap * mean) ** 2) if gap > 0 else 1

    p_lower = tail(a_l, l_down, 1 - Fraction(2) ** (1 - l_down) / a_l)
    p_lower += sum(tail(a_l, k, e / (1 + e)) for k in range(l_up + 1, l_down))
    p_upper = tail(a_u, u_up, min(e, Fraction(2) ** -u_up / a_u - 1))
    p_upper += sum(tail(a_u, k, e) for k in range(u_up + 1, u_down))
    return p_lower, p_upper


def xoshiro(state):
    """The words of xoshiro256++."""

    def rotated(word, by):
        return (word << by | word >> 64 - by) % 2**64

    a, b, c, d = state
    while True:
        yield (rotated((a + d) % 2**64, 23) + a) % 2**64
        shifted, c, d = (b << 17) % 2**64, c ^ a, d ^ b
        a, b, c, d = a ^ d, b ^ c, c ^ shifted, rotated(d, 45)


def coin_flips(seed_words, coins, batches=1):
    """For each variable, its values lane by lane. A lane takes the digit at its first random 0."""
    state = np.frombuffer(seed_words, "<u8").tolist()
    streams, values = [xoshiro(state[i::8]) for i in range(8)], {}
    coins = coins * batches
    for literal, zeros, digits in zip(coins[::3], coins[1::3], coins[2::3], strict=True):
        lanes = [None] * 512
        for digit in "0" * zeros + f"{digits:064b}".rstrip("0"):
            words = [next(stream) for stream in streams]
            for lane in range(512):
                if lanes[lane] is None and not words[lane // 64] >> lane % 64 & 1:
                    lanes[lane] = digit == "1"
            if None not in lanes:
                break
        values.setdefault(literal // 2, []).extend(bool(holds) != literal % 2 for holds in lanes)
    return values


def pass_the_turn(engine, problem, budget, known):
    """An `advance` that does nothing."""
    return Turn(left=problem)


def models_by_the_trail(problem, origins):
    """Yields each model of a problem, with each choice of its freed variables, over `origins`."""
    freed = [v for entry in problem.trail if isinstance(entry, Freed) for v in entry.variables]
    models = brute_force.problem_models(problem, (0, 1, 2))
    for model, coins in itertools.product(models, range(1 << len(freed))):
        true = {name for v, name in enumerate(problem.origin) if v and model >> v - 1 & 1}
        true |= {name for i, name in enumerate(freed) if coins >> i & 1}
        for entry in reversed(problem.trail):
            for variable, body in reversed(list(_definitions(entry))):
                if isinstance(entry, Solved):
                    value = (body[0] + sum(v in true for v in body[1:])) % 2
                else:
                    clauses = brute_force.clause_lists(body)
                    value = any(all((abs(x) in true) != (x > 0) for x in c) for c in clauses)
                (true.add if value else true.discard)(variable)
        yield sum(1 << i for i, name in enumerate(origins[1:]) if name in true)


def _definitions(entry):
    flat = list(entry.definitions) if isinstance(entry, Removed) else []
    while flat:
        yield flat[0], flat[2 : 2 + flat[1]]
        del flat[: 2 + flat[1]]
