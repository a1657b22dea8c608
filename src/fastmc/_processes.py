"""Starting child processes, tying them to their parent, and measuring them."""

from __future__ import annotations

import contextlib
import os
import signal
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from multiprocessing.connection import Connection
    from multiprocessing.process import BaseProcess
    from typing import Any


def may_have_children() -> bool:
    import multiprocessing

    return not multiprocessing.current_process().daemon


def start_process(
    target: Callable[..., None], *arguments: object, daemon: bool = True, method: str | None = None
) -> tuple[BaseProcess, Connection]:
    """Run `target(connection, *arguments)` in a child, and return it with the other end.

    It follows the program's start method if one is set. Otherwise it forks on Linux, which is
    quick and shares the formula's memory.
    """
    import multiprocessing
    import warnings

    method = method or multiprocessing.get_start_method(allow_none=True)
    context: Any = multiprocessing.get_context(
        method or ("fork" if sys.platform == "linux" else "spawn")
    )
    ours, theirs = context.Pipe()
    process = context.Process(target=target, args=(theirs, *arguments), daemon=daemon)
    # Held until the child has set its own handlers, or a Ctrl-C would print a traceback there.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        with warnings.catch_warnings(), theirs:
            # The child takes no lock that another thread could be holding.
            warnings.filterwarnings("ignore", ".*fork", DeprecationWarning)
            process.start()
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    return process, ours


def stop_process(process: BaseProcess, connection: Connection) -> None:
    """End what `start_process` began."""
    process.kill()
    process.join()
    connection.close()


def python_command(module: str, parent_pid: int) -> list[str]:
    """Runs the module's `serve()` in a new interpreter, with the parent's pid as argument 1."""
    code = f"import sys; sys.path[:] = sys.argv[2:]; from {module} import serve; serve()"
    return [sys.executable, "-c", code, str(parent_pid), *sys.path]


def become_worker(parent_pid: int | None = None) -> None:
    """Leave Ctrl-C to the parent, and die with it."""
    import multiprocessing
    import threading

    from fastmc._orphans import die_with_parent

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_SETMASK, [signal.SIGINT])
    die_with_parent()
    if parent_pid is not None and os.getppid() != parent_pid:
        os._exit(1)
    # This covers a parent that is already gone, a fork server, and systems other than Linux.
    if parent := multiprocessing.parent_process():

        def watch() -> None:
            parent.join()
            os._exit(1)

        threading.Thread(target=watch, daemon=True).start()


def describe_exit(exit_code: int | None) -> str:
    if exit_code is None or exit_code >= 0:
        return f"ended with status {exit_code}"
    hint = " (out of memory?)" if -exit_code == signal.SIGKILL else ""
    return f"was stopped by signal {-exit_code}{hint}"


def megabytes_in_use(pid: int | None, children: Iterable[int]) -> float:
    """A process's resident memory, plus what its children do not share with it."""
    import psutil

    total = 0
    with contextlib.suppress(psutil.Error):
        total += psutil.Process(pid).memory_info().rss
    for child in children:
        with contextlib.suppress(psutil.Error):
            total += psutil.Process(child).memory_full_info().uss
    return total / 2**20


def available_cpus() -> int:
    """The CPUs that this process may use, given its affinity and its cgroup's quota."""
    cpus = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, min([cpus or 1, *_cgroup_quotas("/proc/self/cgroup", "/sys/fs/cgroup")]))


def _cgroup_quotas(membership: str, root: str) -> Iterable[int]:
    """The quota, in whole CPUs, of each control group from this process's up to the root."""
    for entry in _words(membership):
        controllers, _, path = entry.partition(":")[2].partition(":")
        if controllers and "cpu" not in controllers.split(","):
            continue
        parts = path.strip("/").split("/")
        for depth in range(len(parts) + 1):
            folder = os.path.join(root, controllers, *parts[:depth])
            quota = _words(f"{folder}/cpu.max") or (
                _words(f"{folder}/cpu.cfs_quota_us") + _words(f"{folder}/cpu.cfs_period_us")
            )
            if len(quota) == 2 and quota[0].isdigit():
                yield -(-int(quota[0]) // int(quota[1]))


def _words(path: str) -> list[str]:
    try:
        with open(path) as file:
            return file.read().split()
    except OSError:
        return []
