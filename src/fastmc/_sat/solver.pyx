"""The one module that talks to CryptoMiniSat. It hides the pitfalls of pycryptosat."""

cimport cython
from cpython cimport array

from fastmc import _tuning as tuned
from fastmc._sat.backend import new_backend
from fastmc._parallel.children import can_hold_interrupts
from fastmc._sat.remote import RemoteBackend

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

# Calls return this often, so that limits and signals are noticed.
cdef double SLICE_SECONDS = 0.25
cdef long SLICE_CONFLICTS = 2500
cdef Py_ssize_t LOAD_CHUNK = 1 << 18

# Many short calls are quicker with one mode of search, and without local search or distillation.
OPTIONS = {
    "maxmatrixrows": "100000",
    "maxmatrixcols": "100000",
    "autodisablegauss": "0",
    "sls": "0",
    "branchstr": "vsids",
    "stabilize": "0",
    "distill": "0",
}


@cython.final
cdef class Solver:
    """A solver over variables 1 to `num_vars`. It calls `checkpoint` a few times a second."""

    def __cinit__(self, int num_vars, checkpoint, bint gauss=True):
        options = dict(OPTIONS)
        if not gauss:
            options["maxnummatrices"] = "0"
        self.is_local = num_vars <= tuned.MOST_LOCAL_VARIABLES and can_hold_interrupts()
        self.backend = new_backend(options) if self.is_local else RemoteBackend(options, checkpoint)
        self.checkpoint = checkpoint
        if num_vars:  # A variable that the solver has not seen would be missing from models.
            self.backend.add_clause([num_vars, -num_vars])

    def add_problem(self, problem):
        """No clause may be empty: pycryptosat would skip those."""
        cdef array.array clauses = problem.clauses
        cdef Py_ssize_t start = 0, end
        while start < len(clauses):
            end = min(start + LOAD_CHUNK, len(clauses))
            while clauses.data.as_ints[end - 1]:
                end += 1
            self.backend.add_clauses(clauses[start:end])
            self.checkpoint()
            start = end
        for variables, parity in problem.xors:
            self.add_xor(variables, parity)

    cpdef add_clause(self, list literals):
        self.backend.add_clause(literals)

    cpdef add_xor(self, list variables, bint parity):
        if variables:
            self.backend.add_xor_clause(variables, parity)
        elif parity:
            self.backend.add_clause([])

    def solve_for(self, list assumptions, double seconds):
        """A model indexed by variable, or False, or None after about so long."""
        return self.solve_within(assumptions, {"time_limit": min(seconds, SLICE_SECONDS)})

    def solve(self, list assumptions):
        """With no limit. Slices of conflicts, not of time, find the same model every time."""
        while (model := self.solve_within(assumptions, {"confl_limit": SLICE_CONFLICTS})) is None:
            pass
        return model

    cdef solve_within(self, list assumptions, dict limit):
        self.checkpoint()
        satisfiable, model = self.shielded_solve(assumptions, limit)
        return model if satisfiable else satisfiable

    cdef tuple shielded_solve(self, list assumptions, dict limit):
        # pycryptosat swaps in a SIGINT handler that prints, and puts ours back without its flags.
        cdef sigset_t interrupt, previous
        cdef signal_action handler
        if not self.is_local:
            return self.backend.solve(assumptions, **limit)
        sigemptyset(&interrupt)
        sigaddset(&interrupt, SIGINT)
        pthread_sigmask(SIG_BLOCK, &interrupt, &previous)
        sigaction(SIGINT, NULL, &handler)
        try:
            return self.backend.solve(assumptions, **limit)
        finally:
            sigaction(SIGINT, &handler, NULL)
            pthread_sigmask(SIG_SETMASK, &previous, NULL)
