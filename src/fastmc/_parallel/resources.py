"""The memory in use, and the CPUs available."""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Iterable


def megabytes_of(max_rss: int) -> float:
    """getrusage counts bytes on macOS, and kilobytes elsewhere."""
    return max_rss / (2**20 if sys.platform == "darwin" else 2**10)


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


def cpu_seconds(children: Iterable[int]) -> float:
    """Of this process, of its children that have ended, and of these."""
    import psutil

    total = sum(os.times()[:4])
    for child in children:
        with contextlib.suppress(psutil.Error):
            total += sum(psutil.Process(child).cpu_times()[:4])
    return total


def megabytes_installed() -> float:
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**20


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
