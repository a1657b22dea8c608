"""Writing to standard output and standard error, either of which may be closed or full."""

from __future__ import annotations

import sys

from fastmc._model.errors import Error


class OutputError(Error):
    """Output could not be written."""


def say(*lines: str) -> None:
    if sys.stdout is None:
        raise OutputError("standard output is closed")
    try:
        text = "".join(f"{line}\n" for line in lines)
        sys.stdout.buffer.write(text.encode(sys.stdout.encoding, "backslashreplace"))
        sys.stdout.flush()
    except OSError as error:
        raise OutputError(f"cannot write the output: {error.strerror}") from error


def flush() -> None:
    say()


def complain(message: str) -> None:
    """One line on standard error. If that fails, there is nowhere left to say so."""
    try:
        sys.stderr.write(f"fastmc: {message}\n")
        sys.stderr.flush()
    except (OSError, AttributeError):
        return


def on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()
