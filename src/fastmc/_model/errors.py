"""The exceptions that fastmc raises."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fastmc._model.result import Progress


class Error(Exception):
    """The base of every fastmc exception."""


class InputError(Error, ValueError):
    """A formula is unreadable, malformed or past a stated limit."""

    def __init__(self, cause: str, source: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, source, line)
        self.cause = cause
        self.source = source
        self.line = line

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.source, self.line) if part is not None)
        return f"{place}: {self.cause}" if place else self.cause


class OptionError(Error, ValueError):
    """An option is out of range, lacks a proof or needs an extra that is not installed."""


class WorkerError(Error):
    """Worker processes keep dying."""


class LimitError(Error):
    """Work was stopped at a limit. `progress` holds what was soundly known by then.

    `samples` holds those that `sample` had drawn, once it had read the formula.
    """

    samples: Any = None

    def __init__(self, message: str, progress: Progress) -> None:
        super().__init__(message, progress)
        self.progress = progress

    def __str__(self) -> str:
        return str(self.args[0])


class TimeLimitError(LimitError):
    """The count ran past `timeout`."""


class MemoryLimitError(LimitError):
    """The count used more than `memory`."""


def require_extra(module: str, extra: str, feature: str) -> None:
    """Raise OptionError, saying how to install it, if an optional module is missing."""
    from importlib.util import find_spec

    if find_spec(module) is None:
        raise OptionError(
            f"{feature} needs {module}: install the extra fastmc[{extra}] "
            f"(in a checkout: pip install '.[{extra}]')"
        )
