"""Child processes that end with their count, and die with their parent."""

from __future__ import annotations

import _thread
import contextlib
import os
import sys
from collections.abc import Callable, Iterator

from fastmc._model.errors import WorkerError
from fastmc._model.hints import Any, signal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from multiprocessing.connection import Connection

_running: dict[Child, int] = {}  # with the thread that started each
os.register_at_fork(after_in_child=_running.clear)


def own_children() -> list[Child]:
    thread = _thread.get_ident()
    return [child for child, starter in _running.copy().items() if starter == thread]


@contextlib.contextmanager
def stopping_children() -> Iterator[None]:
    """Stops whatever children the block leaves running."""
    older = own_children()
    try:
        yield
    finally:
        for child in own_children():
            if child not in older:
                child.stop()


class Child:
    """Runs `target(connection, *arguments)` in a process that dies with this one.

    It forks where that is safe, which is quick and shares the formula's memory. Otherwise it
    starts a new interpreter, which unlike `spawn` does not import the program's main module.
    """

    def __init__(self, target: Callable[..., None], *arguments: object) -> None:
        import multiprocessing

        self.connection, theirs = multiprocessing.Pipe()
        self._is_forked = may_fork()
        # Held from the start, or an early Ctrl-C would print a traceback there.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            with theirs:
                self._process = (
                    _fork(theirs, target, arguments) if self._is_forked else _run(theirs)
                )
            self.pid: int = self._process.pid
            _running[self] = _thread.get_ident()
        except OSError as error:
            self.connection.close()
            raise WorkerError(f"a worker could not be started: {error}") from None
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        if not self._is_forked:
            self.send((target, arguments))

    def send(self, message: object) -> None:
        with contextlib.suppress(OSError):  # The next read tells of a child that has died.
            self.connection.send(message)

    def stop(self) -> int:
        """Kill the child if it still runs, and return its exit code."""
        _running.pop(self, None)
        if self._process is not None:
            self._process.kill()
            self.connection.close()
            if self._is_forked:
                self._process.join()
            self._exit_code = self._process.exitcode if self._is_forked else self._process.wait()
            if self._is_forked and self._exit_code is not None:
                self._process.close()  # Its sentinel is a descriptor too.
            self._process = None
        return int(self._exit_code or 0)


def may_fork() -> bool:
    """A fork inherits the locks that other threads hold, such as that of a read from stdin."""
    import multiprocessing
    import threading

    return (
        sys.platform == "linux"
        and threading.enumerate() == [threading.current_thread()]
        and multiprocessing.get_start_method(allow_none=True) in (None, "fork")
        and not multiprocessing.current_process().daemon
    )


def _fork(connection: Connection, target: Callable[..., None], arguments: object) -> Any:
    import multiprocessing
    import warnings

    process = multiprocessing.get_context("fork").Process(
        target=_serve, args=(os.getpid(), connection, target, arguments), daemon=True
    )
    with warnings.catch_warnings():  # Safe, as no other thread runs Python.
        warnings.filterwarnings("ignore", ".*fork", DeprecationWarning)
        process.start()
    return process


def _run(connection: Connection) -> Any:
    import subprocess

    code = f"import sys; sys.path[:] = sys.argv[3:]; import {__name__} as m; m._serve_by_argv()"
    descriptor = connection.fileno()
    command = [sys.executable, "-c", code, str(os.getpid()), str(descriptor), *map(str, sys.path)]
    return subprocess.Popen(command, stdin=subprocess.DEVNULL, pass_fds=[descriptor])


def _serve_by_argv() -> None:
    from multiprocessing.connection import Connection

    connection = Connection(int(sys.argv[2]))
    with contextlib.suppress(EOFError, OSError):
        _serve(int(sys.argv[1]), connection, *connection.recv())


def _serve(
    parent: int, connection: Connection, target: Callable[..., None], arguments: Any
) -> None:
    become_worker(parent)
    with contextlib.suppress(EOFError, ConnectionError):
        target(connection, *arguments)


def become_worker(parent_pid: int) -> None:
    """Leave Ctrl-C to the parent, and die with it."""
    from fastmc._parallel.orphans import die_with_parent

    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_SETMASK, [signal.SIGINT])
    die_with_parent(parent_pid)


def can_hold_interrupts() -> bool:
    """Whether blocking SIGINT in this thread keeps it from the whole process.

    So it is in the only thread, and in a main thread that has it blocked already, as the command
    line's and the workers' do: the threads that they start inherit that.
    """
    threading = sys.modules.get("threading")
    if threading and threading.current_thread() is not threading.main_thread():
        return False
    if signal.SIGINT in signal.pthread_sigmask(signal.SIG_BLOCK, []):
        return True
    try:
        return len(os.listdir("/proc/self/task")) == 1
    except OSError:
        return False


def describe_exit(exit_code: int | None) -> str:
    if exit_code is None or exit_code >= 0:
        return f"ended with status {exit_code}"
    hint = " (out of memory?)" if -exit_code == signal.SIGKILL else ""
    return f"was stopped by signal {-exit_code}{hint}"
