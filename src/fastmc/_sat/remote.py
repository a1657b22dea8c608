"""Keeps CryptoMiniSat out of programs that have other threads.

For the length of each call, pycryptosat replaces the process's SIGINT handler by one that prints.
Another thread could then lose a Ctrl-C, or a handler that it set meanwhile. So there each count
has a helper process that holds its solvers. So has a count of a large formula, on which one call
can overrun its time limit by minutes.
"""

from __future__ import annotations

import itertools

from fastmc._model.errors import WorkerError
from fastmc._parallel.children import Child, describe_exit, own_children
from fastmc._parallel.limits import POLL_SECONDS
from fastmc._sat.backend import new_backend

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from multiprocessing.connection import Connection
    from typing import Any, TypeAlias

    Call: TypeAlias = tuple[int, str, tuple[Any, ...]]  # a solver's number, a method, arguments

_numbers = itertools.count()


class _Helper(Child):
    def __init__(self) -> None:
        super().__init__(_serve)
        self.unsent: list[Call] = []
        self._is_busy = False

    def flush(self, checkpoint: Callable[[], None]) -> Any:
        if self._is_busy:  # A checkpoint ended the wait for its last reply.
            self._reply(checkpoint)
        calls, self.unsent, self._is_busy = self.unsent, [], True
        self.send(calls)
        return self._reply(checkpoint)

    def _reply(self, checkpoint: Callable[[], None]) -> Any:
        while not self.connection.poll(POLL_SECONDS):
            checkpoint()
        reply, self._is_busy = self.receive(), False
        if reply is None:
            raise WorkerError(f"the SAT solver's process {describe_exit(self.stop())}")
        if isinstance(reply, Exception):
            raise reply
        return reply[0]


class RemoteBackend:
    """The methods of pycryptosat's Solver that fastmc uses."""

    def __init__(self, options: dict[str, str], checkpoint: Callable[[], None]) -> None:
        self._checkpoint = checkpoint
        helpers = [child for child in own_children() if isinstance(child, _Helper)]
        self._number = next(_numbers)
        self._helper = helpers[0] if helpers else _Helper()
        self._call("new", options)

    def __del__(self) -> None:
        if hasattr(self, "_helper"):
            self._call("delete")

    def add_clause(self, literals: list[int]) -> None:
        self._call("add_clause", literals)

    def add_xor_clause(self, variables: list[int], parity: bool) -> None:
        self._call("add_xor_clause", variables, parity)

    def add_clauses(self, clauses: object) -> None:
        self._call("add_clauses", clauses)
        self._helper.flush(self._checkpoint)

    def solve(self, assumptions: list[int], **limit: float) -> Any:
        self._call("solve", assumptions, limit)
        return self._helper.flush(self._checkpoint)

    def _call(self, method: str, *arguments: object) -> None:
        self._helper.unsent.append((self._number, method, arguments))


def _serve(connection: Connection) -> None:
    solvers = {}
    while True:
        answer = None
        for number, method, arguments in connection.recv():
            if method == "new":
                solvers[number] = new_backend(*arguments)
            elif method == "delete":
                del solvers[number]
            elif method == "solve":
                answer = solvers[number].solve(arguments[0], **arguments[1])
            else:
                getattr(solvers[number], method)(*arguments)
        connection.send([answer])
