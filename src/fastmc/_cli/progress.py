"""Warnings and progress on standard error: a bar on a terminal, or plain lines."""

from __future__ import annotations

import os

from fastmc._cli.streams import complain, on_terminal
from fastmc._engines.monitor import ADVICE
from fastmc._model.hints import Any
from fastmc._model.result import Progress

# A quicker count is over before a bar could be read, and need not pay for importing tqdm.
_BAR_AFTER_SECONDS = 0.5
_LOG_EVERY_SECONDS = 10
# Short of 80 columns, so that the terminal's echo of Ctrl-C does not wrap the line.
_LAYOUT = "{desc:<36} |{bar}| {n}/{total} rounds"
_SAMPLES_LAYOUT = "{desc:<20} |{bar:20}| {n}/{total} samples"


def new_bar(total: int, layout: str) -> Any:
    import threading

    from tqdm import tqdm

    # The default lock is a multiprocessing one, and the monitor is a thread; neither is needed.
    tqdm.set_lock(threading.RLock())
    tqdm.monitor_interval = 0
    # Some terminals report a size of 0, at which tqdm would draw nothing.
    columns = os.get_terminal_size(2).columns or 80
    return tqdm(total=total, bar_format=layout, leave=False, ncols=columns - 1, nrows=24)


def _state(progress: Progress) -> str:
    state = f"{progress.seconds:.1f} s: {progress.phase}"
    if progress.phase == "counting exactly":
        state += f", {progress.searched:.1%}"
    elif progress.level is not None:
        state += f", level {progress.level}"
    if progress.seconds_left is not None:
        state += f", about {progress.seconds_left:.0f} s to go"
    if progress.lower and progress.upper is not None:
        state += f", {_brief(progress.lower)} to {_brief(progress.upper)}"
    return state


def _brief(number: Any) -> str:
    from fastmc._model.real import as_real

    return f"{as_real(number).value:.3g}"


class Display:
    def __init__(self, verbosity: int) -> None:
        self._logs = verbosity >= 2
        self._advises = verbosity >= 1
        self._draws = verbosity == 1 and on_terminal()
        self._bar: Any = None
        self._warned = 0
        self._next_samples_log = 0.0
        self._phases: set[str] = set()
        self._logged: Progress | None = None

    def show(self, progress: Progress) -> None:
        for warning in progress.warnings[self._warned :]:
            self._warned += 1
            self.close()
            complain(f"warning: {warning}")
        if self._advises and progress.note and progress.note.startswith(ADVICE):
            self.close()
            complain(progress.note)
        elif self._logs and progress.note:
            complain(f"{progress.seconds:.1f} s: {progress.note}")
        elif self._logs and self._is_news(progress):
            self._logged = progress
            self._phases.add(progress.phase)
            complain(f"{_state(progress)}, {progress.rounds_done}/{progress.rounds} rounds")
        elif self._draws and progress.seconds > _BAR_AFTER_SECONDS:
            if self._bar is None:
                self._bar = new_bar(progress.rounds, _LAYOUT)
            self._bar.n = progress.rounds_done
            self._bar.set_description_str(_state(progress))

    def show_samples(self, seconds: float, drawn: int, wanted: int) -> None:
        if self._logs and seconds > self._next_samples_log:
            self._next_samples_log = seconds + _LOG_EVERY_SECONDS
            complain(f"{seconds:.1f} s: sampling, {drawn}/{wanted} samples")
        elif self._draws and seconds > _BAR_AFTER_SECONDS:
            self._bar = new_bar(wanted, _SAMPLES_LAYOUT) if self._bar is None else self._bar
            self._bar.n = drawn
            self._bar.set_description_str(f"{seconds:.1f} s: sampling")

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None

    def _is_news(self, progress: Progress) -> bool:
        last = self._logged
        return (
            last is None
            or progress.phase not in self._phases
            or last.rounds_done != progress.rounds_done
            or progress.seconds - last.seconds > _LOG_EVERY_SECONDS
        )
