"""Generated formulas of any size: python bench/families.py NAME SIZE... > formula.cnf

Each function returns the arguments of `fastmc.Formula`, and the true count if there is a closed
form or a recurrence for it. They guard against tuning to one corpus.
"""

from __future__ import annotations

import itertools
import math
import random
import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import formulas


def long_clause(length):
    return {"clauses": [list(range(1, length + 1))]}, 2**length - 1


def grid(width, length):
    """Independent sets. A width of 1 gives a path."""
    cells = range(1, width * length + 1)
    clauses = [[-v, -v - 1] for v in cells if v % width] + [
        [-v, -v - width] for v in cells[:-width]
    ]
    ways = Counter({0: 1})  # by the last `width` cells
    for cell in cells:
        longer = Counter()
        for last, number in ways.items():
            longer[last << 1 & (1 << width) - 1] += number
            if not last >> (width - 1) and not (last & 1 and (cell - 1) % width):
                longer[last << 1 | 1] += number
        ways = longer
    return {"clauses": clauses}, ways.total()


def permutations(size):
    rows = [list(range(row * size + 1, (row + 1) * size + 1)) for row in range(size)]
    lines = rows + [list(column) for column in zip(*rows, strict=True)]
    return {"clauses": lines + _at_most_one(lines)}, math.factorial(size)


def queens(size):
    def lines(key):
        ordered = sorted(range(size * size), key=key)
        return [[cell + 1 for cell in line] for _, line in itertools.groupby(ordered, key)]

    rows, columns = lines(lambda c: c // size), lines(lambda c: c % size)
    diagonals = lines(lambda c: c // size + c % size) + lines(lambda c: c // size - c % size)
    return {"clauses": rows + _at_most_one(rows + columns + diagonals)}, None


def _at_most_one(lines):
    return [[-a, -b] for line in lines for a, b in itertools.combinations(line, 2)]


def at_most_sequential(most, size):
    """Sinz's counter: seen(i, j) holds if j of the first i inputs do."""

    def seen(i, j):
        return size + (i - 1) * (most + 1) + j

    clauses = [[-seen(size, most + 1)]]
    for i, j in itertools.product(range(1, size + 1), range(1, most + 2)):
        clauses += [[-seen(i - 1, j), seen(i, j)]] if i > 1 else []
        if j == 1 or i > 1:
            clauses.append([-i, *([-seen(i - 1, j - 1)] if j > 1 else []), seen(i, j)])
    return _at_most(clauses, most, size)


def at_most_totalizer(most, size):
    def unary_sum(inputs):
        if len(inputs) == 1:
            return inputs
        left, right = unary_sum(inputs[::2]), unary_sum(inputs[1::2])
        outputs = [next(fresh) for _ in range(min(len(inputs), most + 1))]
        for i, j in itertools.product(range(len(left) + 1), range(len(right) + 1)):
            if 0 < i + j <= len(outputs):
                reasons = left[i - 1 : i] + right[j - 1 : j] if i and j else None
                reasons = reasons or [left[i - 1] if i else right[j - 1]]
                clauses.append([*(-reason for reason in reasons), outputs[i + j - 1]])
        return outputs

    clauses, fresh = [], itertools.count(size + 1)
    outputs = unary_sum(list(range(1, size + 1)))
    return _at_most([*clauses, [-outputs[most]]], most, size)


def at_most_adders(most, size):
    circuit = _Circuit(size)
    total = circuit.sum([list(range(1, size + 1))])
    for place, bit in enumerate(total):  # The total may not pass `most` first at this place.
        if not most >> place & 1:
            higher = [-total[i] for i in range(place + 1, len(total)) if most >> i & 1]
            circuit.clauses.append([-bit, *higher])
    return _at_most(circuit.clauses, most, size)


def _at_most(clauses, most, size):
    truth = sum(math.comb(size, number) for number in range(most + 1))
    return {"clauses": clauses, "projection": range(1, size + 1)}, truth


def product_bit(bits):
    """The pairs of numbers whose product has its bit `bits` - 1 set."""
    circuit = _Circuit(2 * bits)
    columns = [[circuit.gate("and", i + 1, bits + place - i + 1) for i in range(place + 1)]
               for place in range(bits)]  # fmt: skip
    circuit.clauses.append([circuit.sum(columns)[bits - 1]])
    return {"clauses": circuit.clauses}, (2**bits - 1) * 2 ** (bits - 1)


class _Circuit:
    def __init__(self, inputs):
        self.clauses, self._wires = [], itertools.count(inputs + 1)

    def gate(self, kind, a, b, c=0):
        self.clauses += formulas.gate(kind, out := next(self._wires), a, b, c)
        return out

    def sum(self, columns):
        """The bits of the sum, given the bits of each weight."""
        for place, column in enumerate(columns):
            carries = []
            while len(column) > 1:
                a, b = column.pop(0), column.pop(0)
                odd = self.gate("xor", a, b)
                c = column.pop(0) if column else None
                carries.append(self.gate("ite", odd, c, a) if c else self.gate("and", a, b))
                column.append(self.gate("xor", odd, c) if c else odd)
            if carries and place + 1 == len(columns):
                columns.append([])
            if carries:
                columns[place + 1] += carries
        return [column[0] for column in columns]


def reliability(width, length):
    """The sets of a grid's links that leave two opposite corners apart."""
    nodes = width * length
    links = [(v, v + 1) for v in range(1, nodes) if v % width]
    links += [(v, v + width) for v in range(1, nodes - width + 1)]
    clauses = [[1], [-nodes]]
    for link, (a, b) in enumerate(links, nodes + 1):
        clauses += [[-link, -a, b], [-link, -b, a]]
    projection = range(nodes + 1, nodes + len(links) + 1)
    return {"clauses": clauses, "projection": projection}, None


def random_cnf(num_vars, size, num_clauses):
    rng = random.Random(f"{num_vars} {size} {num_clauses}")
    clauses = [formulas.literals(rng, num_vars, size) for _ in range(num_clauses)]
    return {"clauses": clauses, "num_vars": num_vars}, None


if __name__ == "__main__":
    name, *sizes = sys.argv[1:]
    print(formulas.dimacs(**globals()[name](*map(int, sizes))[0]), end="")
