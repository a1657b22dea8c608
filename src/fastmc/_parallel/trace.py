"""Records when tasks and replies pass between processes, for bench/replay.py.

With FASTMC_TRACE=FILE, each event adds a line: the process, its CPU seconds so far, the event, and
the worker that it concerns. Messages arrive in the order they were sent, which pairs them up.
"""

from __future__ import annotations

import os
import time

_FILE = os.environ.get("FASTMC_TRACE")


def record(event: str, worker: int | None = None) -> None:
    if _FILE:
        with open(_FILE, "a") as stream:
            stream.write(
                f"{os.getpid()} {time.process_time():.6f} {event} {worker or os.getpid()}\n"
            )
