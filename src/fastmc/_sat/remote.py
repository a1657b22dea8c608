"""Keeps CryptoMiniSat out of programs that have other threads.

For the length of each call, pycryptosat replaces the process's SIGINT handler by one that prints.
Another thread could then lose a Ctrl-C, or a handler that it set meanwhile. So there each count
has a helper process that holds its solvers. So has a count of a large formula, on which one call
can overrun its time limit by minutes.
"""

from __future__ import annotations

import itertools
from functools import partial

from fastmc._model.hints import Any, Checkpoint, TypeAlias
from fastmc._parallel.children import own_children
from fastmc._parallel.workers import Worker, WorkerProcess
from fastmc._sat.backend import new_backend

TYPE_CHECKING = False
if TYPE_CHECKING:
    Call: TypeAlias = tuple[int, str, tuple[Any, ...]]  # a solver's number, a method, arguments

_numbers = itertools.count()


class _Helper(WorkerProcess):
    def __init__(self) -> None:
        super().__init__(_Solvers)
        self.unsent: list[Call] = []

    def flush(self, checkpoint: Checkpoint) -> Any:
        if self.is_busy:  # A checkpoint ended the wait for its last reply.
            self.wait(checkpoint)
        calls, self.unsent = self.unsent, []
        self.submit(calls)
        return self.wait(checkpoint)


class RemoteBackend:
    """The methods of pycryptosat's Solver that fastmc uses."""

    def __init__(self, options: dict[str, str], checkpoint: Checkpoint) -> None:
        self._checkpoint = checkpoint
        helpers = [child for child in own_children() if isinstance(child, _Helper)]
        self._number = next(_numbers)
        self._helper = helpers[0] if helpers else _Helper()
        self._call("new", options)

    def __del__(self) -> None:
        if "_helper" in vars(self):
            self._call("delete")

    def __getattr__(self, method: str) -> Any:
        """Those that add one constraint wait for the next call that needs a reply."""
        return partial(self._call, method)

    def add_clauses(self, clauses: object) -> None:
        self._call("add_clauses", clauses)
        self._helper.flush(self._checkpoint)

    def solve(self, assumptions: list[int], **limit: float) -> Any:
        self._call("solve", assumptions, limit)
        return self._helper.flush(self._checkpoint)

    def _call(self, method: str, *arguments: object) -> None:
        self._helper.unsent.append((self._number, method, arguments))


class _Solvers(Worker):
    def __init__(self, checkpoint: object) -> None:
        self._solvers: dict[int, Any] = {}

    def run(self, task: list[Call]) -> Any:
        answer, solvers = None, self._solvers
        for number, method, arguments in task:
            if method == "new":
                solvers[number] = new_backend(*arguments)
            elif method == "delete":
                del solvers[number]
            elif method == "solve":
                answer = solvers[number].solve(arguments[0], **arguments[1])
            else:
                getattr(solvers[number], method)(*arguments)
        return answer
