"""Counts models one by one, by branching with no components and no cache. It takes no weights.

Where parts hold only a few models each, that is quicker than finding the parts.
"""

cimport cython

from fastmc._sat.cdcl cimport SATISFIABLE, UNSATISFIABLE
from fastmc._sat.lister cimport Lister
from fastmc._sat.tree cimport TreeSearch


@cython.final
cdef class PlainTree:
    cdef Lister lister
    cdef TreeSearch tree
    cdef list cube
    cdef readonly long long models

    def __cinit__(self, form, arithmetic, most_bytes, checkpoint):
        self.lister = Lister(form, checkpoint)
        self.lister.solver.local_until = 1LL << 62
        self.tree = TreeSearch(self.lister, form)
        self.add_cube([])

    @property
    def steps(self):
        return self.lister.solver.steps

    def fraction_left(self):
        cdef double left = 1
        cdef int depth
        for depth in range(self.tree.depth - 1, -1, -1):
            left = (left + (self.tree.branches[depth] > 0)) / 2
        return left * 0.5 ** len(self.cube)

    def give_away(self):
        path = self.tree.give_away()
        return path and self.cube + path

    def add_cube(self, cube):
        """At its start or its end: go on with a cube that another has given away."""
        self.cube = cube
        self.lister.forget()
        self.lister.load(NULL, 0, self.lister.support, 0)
        for literal in cube:
            self.lister.require([literal])
        self.tree.start()

    def limit_memory(self, most_bytes):
        """It has no cache to give up."""

    def advance(self, long long steps):
        """The count, or None if it takes more steps."""
        cdef long long deadline = self.lister.solver.steps + min(steps, 1LL << 61)
        cdef int verdict
        while (verdict := self.tree.next_model(deadline)) == SATISFIABLE:
            self.models += 1
        return self.models if verdict == UNSATISFIABLE else None
