"""Counts a projected formula by listing its models, with a clause that blocks each.

The search must branch on the support first, which can make a hard SAT call of every leaf. Here the
solver branches as it likes, and finds each model near the last. Many blocking clauses would slow
it, so a cube that has too many is halved, and those of a finished cube are dropped.
"""

cimport cython
from cpython cimport array

from fastmc._engines.exact.arithmetic cimport Arithmetic, Sum
from fastmc._model.vector cimport new_ints
from fastmc._sat.cdcl cimport SATISFIABLE, UNSATISFIABLE, Cdcl
from fastmc._sat.lister cimport Lister

from fastmc import _tuning as tuned
from fastmc._model.problem import HIDDEN


@cython.final
cdef class FewModels:
    """A cube comes with those of its models that have been counted, as the support's signs."""

    cdef Lister lister
    cdef Sum total
    cdef array.array counted
    cdef array.array literals
    cdef list waiting
    cdef list cube  # in hand, or None
    cdef list found

    def __cinit__(self, form, Arithmetic arithmetic, long long most_bytes, checkpoint):
        self.lister, self.total = Lister(form, checkpoint), Sum(arithmetic)
        self.counted = array.array("i", [v for v, role in enumerate(form.roles) if role != HIDDEN])
        self.literals, self.waiting = new_ints(len(self.counted)), [([], [])]

    @property
    def steps(self):
        return self.lister.solver.steps

    def fraction_left(self):
        """It takes the cube in hand to be nearly done."""
        return sum([0.5 ** len(cube) for cube, _ in self.waiting])

    def give_away(self):
        if not self.waiting and self.cube is not None and len(self.found) > 1:
            self.halve(tuned.GIFT_HEAT_POWER)
        return self.waiting.pop(0) if self.waiting else None

    def add_cube(self, cube):
        """At its start or its end: go on with a cube that another has given away."""
        self.waiting = [cube]

    def limit_memory(self, most_bytes):
        """It holds a few thousand models for each level, and has no cache to give up."""

    def advance(self, long long steps):
        """The count, or None if it takes more steps."""
        cdef long long deadline = self.lister.solver.steps + min(steps, 1LL << 61)
        cdef int verdict
        while self.lister.solver.steps <= deadline:
            if self.cube is None and not self.waiting:
                return self.total.value()
            if self.cube is None:
                self.begin_cube()
            verdict = self.lister.next_model(deadline)
            if verdict == SATISFIABLE:
                self.take_model()
            elif verdict == UNSATISFIABLE:
                self.cube = None
            self.lister.solver.tick()
        return None

    cdef int begin_cube(self) except -1:
        cdef Lister lister = self.lister
        self.cube, self.found = self.waiting.pop()
        lister.forget()
        lister.load(NULL, 0, lister.support, 0)
        for literal in self.cube:
            lister.require([literal])
        for signs in self.found:
            lister.require([v if sign else -v for v, sign in zip(lister.support, signs)])
        lister.solver.steps += 20 * len(self.found) * len(lister.support)
        return 0

    cdef int take_model(self) except -1:
        cdef const signed char* values = self.lister.solver.values
        cdef array.array support = self.lister.support
        cdef bytearray signs = bytearray(len(support))
        cdef int variable, i
        for i in range(len(self.counted)):
            variable = self.counted.data.as_ints[i]
            self.literals.data.as_ints[i] = 2 * variable + (values[2 * variable] < 0)
        self.total.add_model(self.literals.data.as_ints, len(self.counted))
        for i in range(len(support)):
            signs[i] = values[2 * support.data.as_ints[i]] < 0
        self.found.append(bytes(signs))
        self.lister.solver.steps += 40 + len(self.counted)
        return self.halve(0) if len(self.found) > tuned.MOST_BLOCKED_MODELS else 0

    cdef int halve(self, int heat_power) except -1:
        """On a variable that parts the cube's models evenly, of which there must be two at least.
        With a power of its heat too, it parts the work of refuting the rest."""
        cdef array.array support = self.lister.support
        cdef Cdcl solver = self.lister.solver
        every = b"".join(self.found)
        scores = []
        for i in range(len(support)):
            ones, heat = every[i::len(support)].count(1), solver.heat[support[i]] / solver.heat_unit
            scores.append(min(ones, len(self.found) - ones) * (heat + 0.01) ** heat_power)
        column = scores.index(max(scores))
        kept = self.found[len(self.found) - 1][column]
        literal = -support[column] if kept else support[column]
        self.waiting.append(([*self.cube, -literal], [s for s in self.found if s[column] != kept]))
        self.cube, self.found = [*self.cube, literal], [s for s in self.found if s[column] == kept]
        return self.lister.require([literal])
