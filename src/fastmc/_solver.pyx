"""The one module that talks to CryptoMiniSat. It hides the pitfalls of pycryptosat."""

import os
from time import process_time

cimport cython
from cpython cimport array

import pycryptosat

cdef extern from "<signal.h>":
    ctypedef struct sigset_t:
        pass

    cdef struct signal_action "sigaction":
        pass

    int SIGINT, SIG_BLOCK, SIG_SETMASK
    int sigaction(int, const signal_action*, signal_action*)
    int sigemptyset(sigset_t*)
    int sigaddset(sigset_t*, int)
    int pthread_sigmask(int, const sigset_t*, sigset_t*)

# Calls return this often, so that limits and signals are noticed. Calls with a budget must do
# the same work on every machine, so theirs is counted in conflicts and not in CPU seconds.
cdef double SLICE_SECONDS = 0.25
cdef long SLICE_CONFLICTS = 2500
cdef Py_ssize_t LOAD_CHUNK = 1 << 18

# Without local search and with one branching heuristic, many short calls are much quicker.
OPTIONS = {
    "maxmatrixrows": "100000",
    "maxmatrixcols": "100000",
    "autodisablegauss": "0",
    "sls": "0",
    "branchstr": "vsids",
}

cdef int threads_solving = 0
cdef signal_action program_handler


def _forget_other_threads():
    global threads_solving
    threads_solving = 0


os.register_at_fork(after_in_child=_forget_other_threads)


@cython.final
cdef class Solver:
    """A solver over variables 1 to `num_vars`. It calls `checkpoint` a few times a second."""

    def __cinit__(self, int num_vars, checkpoint, bint gauss=True, bint refuting=False):
        options = dict(OPTIONS)
        if not gauss:
            options["maxnummatrices"] = "0"
        if refuting:  # The stable mode is for finding models.
            options["stabilize"] = "0"
        self.backend = pycryptosat.Solver(options=options)
        self.checkpoint = checkpoint
        if num_vars:  # A variable that the solver has not seen would be missing from models.
            self.backend.add_clause([num_vars, -num_vars])

    def add_clauses(self, array.array clauses):
        """Add 0-terminated clauses, none of them empty: pycryptosat would skip those."""
        cdef Py_ssize_t start = 0, end
        while start < len(clauses):
            end = min(start + LOAD_CHUNK, len(clauses))
            while clauses.data.as_ints[end - 1]:
                end += 1
            self.backend.add_clauses(clauses[start:end])
            self.checkpoint()
            start = end

    cpdef add_clause(self, list literals):
        self.backend.add_clause(literals)

    cpdef add_xor(self, list variables, bint parity):
        if variables:
            self.backend.add_xor_clause(variables, parity)
        elif parity:
            self.backend.add_clause([])

    cpdef solve(self, list assumptions, long conflicts=0):
        """A model indexed by variable, or False; None only if `conflicts` is set and runs out."""
        cdef long left = conflicts
        while True:
            self.checkpoint()
            if conflicts:
                limit = {"confl_limit": min(left, SLICE_CONFLICTS)}
                left -= SLICE_CONFLICTS
            else:
                limit = {"time_limit": SLICE_SECONDS}
                started = process_time()
            satisfiable, model = self.shielded_solve(assumptions, limit)
            if satisfiable is not None:
                return model if satisfiable else False
            if conflicts and left <= 0:
                return None
            if not conflicts and process_time() - started < 0.9 * SLICE_SECONDS:
                os.kill(os.getpid(), SIGINT)  # Another thread took it, with the solver's handler.

    cdef tuple shielded_solve(self, list assumptions, dict limit):
        # pycryptosat swaps in a SIGINT handler that prints, and threads race to swap it back.
        # So hold the signal for the length of the call, and restore the handler here.
        global threads_solving
        cdef sigset_t interrupt, previous
        sigemptyset(&interrupt)
        sigaddset(&interrupt, SIGINT)
        pthread_sigmask(SIG_BLOCK, &interrupt, &previous)
        if threads_solving == 0:
            sigaction(SIGINT, NULL, &program_handler)
        threads_solving += 1
        try:
            return self.backend.solve(assumptions, **limit)
        finally:
            threads_solving -= 1
            sigaction(SIGINT, &program_handler, NULL)
            pthread_sigmask(SIG_SETMASK, &previous, NULL)
