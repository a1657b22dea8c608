"""Linear constraints as clauses, with the same count.

Every new variable is a gate's output, defined both ways, so each assignment that keeps a constraint
extends in just one way. A constraint becomes plain clauses if those are few, a decision diagram if
that is small, and else adders, whose size is linear in its bits (Een and Sorensson, 2006).
"""

from __future__ import annotations

from array import array
from collections import defaultdict, deque
from itertools import accumulate

from fastmc import _tuning as tuned
from fastmc._model.hints import Checkpoint
from fastmc._model.linear import Linear, Term
from fastmc._model.loops import watched
from fastmc._model.problem import DEFINED, HIDDEN, Problem, with_new_variables
from fastmc._model.record import replace
from fastmc._simplify.linear_diagram import diagram_of

_TRUE = 1 << 31  # as a literal


def without_small_constraints(problem: Problem, checkpoint: Checkpoint) -> Problem:
    """Those that a few clauses say become clauses. The others give the literals that they force."""
    clauses, kept = problem.clauses[:], []
    for constraint in problem.linear:
        checkpoint()
        if (plain := _plain_clauses(constraint)) is None:
            kept.append(constraint)
            plain = [[x] for terms, slack in constraint.limits() for a, x in terms if a > slack]
        clauses.extend([literal for clause in plain for literal in (*clause, 0)])
    return replace(problem, clauses=clauses, linear=tuple(kept))


def encoded(problem: Problem, checkpoint: Checkpoint) -> Problem:
    problem = without_small_constraints(problem, checkpoint)
    gates = _Gates(problem, checkpoint)
    for constraint in problem.linear:
        gates.require(constraint)
    return with_new_variables(problem, gates.clauses, gates.roles, linear=())


def _plain_clauses(constraint: Linear) -> list[list[int]] | None:
    """One for each least set of literals that may not all be false, unless they are too many."""
    clauses, room = [], tuned.PLAIN_LINEAR_LITERALS * 1.0
    for terms, slack in constraint.limits():
        rests = [*accumulate(a for a, _ in reversed(terms))][::-1]
        chosen, lost, at = list[int](), 0, 0
        room += len(terms) * (room > 0)
        while chosen or (at < len(terms) and rests[at] > slack):
            if lost <= slack and at < len(terms) and lost + rests[at] > slack:
                chosen.append(at)
                lost, at = lost + terms[at][0], at + 1
                continue
            if lost > slack:
                clauses.append([terms[place][1] for place in chosen])
                if (room := room - len(chosen)) < 0:
                    return None
            at = chosen.pop() + 1
            lost -= terms[at - 1][0]
    return clauses


class _Gates:
    def __init__(self, problem: Problem, checkpoint: Checkpoint) -> None:
        self.clauses, self.roles = problem.clauses[:], bytearray(problem.roles)
        self._checkpoint, self._role = checkpoint, DEFINED

    def require(self, constraint: Linear) -> None:
        hides = any(self.roles[variable] == HIDDEN for variable in constraint.variables)
        self._role = HIDDEN if hides else DEFINED
        roots = self._by_diagram(constraint) or self._by_adders(constraint)
        for root in roots:
            if root == -_TRUE:  # The kernels take no empty clause.
                self._add(-(root := self._new_variable()))
            self._add(root)

    def _by_diagram(self, constraint: Linear) -> list[int]:
        most, terms = constraint.size * tuned.DIAGRAM_NODES_A_LITERAL, constraint.terms
        if terms[0][0] == 1 and constraint.low * (len(terms) - constraint.low) > most:
            return []  # A cardinality constraint has at least so many nodes.
        if (found := diagram_of(constraint, terms, most, self._checkpoint)) is None:
            return []
        literals, rises = [-_TRUE, _TRUE], constraint.high == constraint.total
        for literal, low, high in watched(found[0], self._checkpoint):
            literals.append(self._choice(literal, literals[low], literals[high], rises))
        return [literals[found[1]]]

    def _by_adders(self, constraint: Linear) -> list[int]:
        at_least_low, above_high = _TRUE, -_TRUE  # of the bits so far
        bits = self._sum_of(constraint.terms, constraint.total.bit_length())
        for place, bit in enumerate(watched(bits, self._checkpoint)):
            at_least_low = self._compare(bit, constraint.low >> place & 1, at_least_low)
            if constraint.high < constraint.total:
                above_high = self._compare(bit, constraint.high >> place & 1, above_high)
        return [at_least_low, -above_high]

    def _compare(self, bit: int, digit: int, if_equal: int) -> int:
        sides = (-_TRUE, if_equal) if digit else (if_equal, _TRUE)
        return self._choice(bit, *sides, rises=True)

    def _sum_of(self, terms: tuple[Term, ...], width: int) -> list[int]:
        """Its bits from the lowest. No sum has more than `width`, so later carries are false."""
        columns: defaultdict[int, deque[int]] = defaultdict(deque)
        for a, literal in terms:
            self._checkpoint()
            for place, digit in enumerate(reversed(f"{a:b}")):
                if digit == "1":
                    columns[place].append(literal)
        bits = []
        for place in range(width):
            column = columns.pop(place, None) or deque([-_TRUE])
            while len(column) > 1:
                self._checkpoint()
                x, y, z = column.popleft(), column.popleft(), column.popleft() if column else -_TRUE
                odd, carry = self._adder(x, y, z)
                column.append(odd)
                columns[place + 1].append(carry)
            bits.append(column[0])
        return bits

    def _adder(self, x: int, y: int, z: int) -> tuple[int, int]:
        """The parity and the majority."""
        odd, carry = self._new_variable(), self._new_variable()
        for a, b, c, s, m in ((x, y, z, odd, carry), (-x, -y, -z, -odd, -carry)):
            for clause in ((a, b, c, -s), (a, -b, -c, -s), (-a, b, -c, -s), (-a, -b, c, -s)):
                self._add(*clause)
            for pair in ((a, b), (a, c), (b, c)):
                self._add(*pair, -m)
        return odd, carry

    def _choice(self, test: int, low: int, high: int, rises: bool) -> int:
        """`high` where `test` holds, and else `low`. If it `rises`, `low` implies `high`."""
        if low == high or abs(test) == _TRUE:
            return high if test > 0 else low
        if abs(low) == abs(high) == _TRUE:
            return test if high > 0 else -test
        output, unless = self._new_variable(), -_TRUE if rises else test
        self._add(-output, test, low)
        self._add(-output, -_TRUE if rises else -test, high)
        self._add(output, -test, -high)
        self._add(output, unless, -low)
        return output

    def _new_variable(self) -> int:
        self.roles.append(self._role)
        return len(self.roles) - 1

    def _add(self, *literals: int) -> None:
        """Without constants, and with no variable twice."""
        kept = dict.fromkeys(literals)
        kept.pop(-_TRUE, None)
        if _TRUE not in kept and len(set(map(abs, kept))) == len(kept):
            self.clauses += array("i", [*kept, 0])
