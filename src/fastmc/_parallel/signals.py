"""Ends a count within two seconds of a signal or of its deadline, whatever it is doing."""

from __future__ import annotations

import _thread
import os
import time
from collections.abc import Callable

from fastmc._model.hints import signal

_GRACE_SECONDS = 0.8
_LONGEST_TIMER = 1e8
_REASONS: dict[int, tuple[str, str, int]] = {
    signal.SIGINT: ("interrupted", "interrupted by SIGINT", 130),
    signal.SIGTERM: ("interrupted", "interrupted by SIGTERM", 143),
    signal.SIGALRM: ("timeout", "the time limit was reached", 124),
}


class Stopped(BaseException):
    """Like KeyboardInterrupt, it passes the handlers of ordinary errors."""

    def __init__(self, number: int) -> None:
        self.status, message, self.exit_status = _REASONS[number]
        super().__init__(message)


class Guard:
    """Takes the signals in a thread of its own, out of reach of the solver's SIGINT handler.

    The count then stops at its next `check`. If none comes, as in a read from a silent pipe, the
    thread calls `report` itself and exits with the status that this returns. If
    `awaits_output` is set, a deadline lets the main thread finish printing, and loses no count.
    """

    def __init__(self, report: Callable[[Stopped], int], awaits_output: bool) -> None:
        self._report = report
        self._awaits_output = awaits_output
        self._stop: Stopped | None = None
        self._output = _thread.allocate_lock()

    def start(self, seconds: float | None) -> None:
        signal.pthread_sigmask(signal.SIG_BLOCK, _REASONS)
        _thread.start_new_thread(self._wait, ())
        if seconds is not None and 0 < seconds < _LONGEST_TIMER:
            signal.setitimer(signal.ITIMER_REAL, seconds)

    def check(self) -> None:
        if self._stop:
            raise self._stop

    def writing(self) -> _thread.LockType:
        """Hold this around a write that the end of the process should not cut in two."""
        return self._output

    def stand_down(self) -> None:
        """Claim the output for the main thread."""
        self._output.acquire()

    def _wait(self) -> None:
        while True:
            stop = self._stop = Stopped(signal.sigwait(_REASONS))
            time.sleep(_GRACE_SECONDS)
            if not self._awaits_output:  # Standard error may be as full as standard output.
                _thread.start_new_thread(_exit_after_grace, (stop.exit_status,))
            if self._output.acquire(timeout=_GRACE_SECONDS / 4) or not self._awaits_output:
                try:
                    self._report(stop)
                finally:
                    os._exit(stop.exit_status)
            if stop.status != "timeout":
                os._exit(stop.exit_status)


def _exit_after_grace(status: int) -> None:
    time.sleep(_GRACE_SECONDS / 2)
    os._exit(status)
