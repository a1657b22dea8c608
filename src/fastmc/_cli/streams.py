"""Writing to standard output and standard error, either of which may be closed or full."""

from __future__ import annotations

import sys

from fastmc._model.errors import Error

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import IO


class OutputError(Error):
    """Output could not be written."""


def say(*lines: str) -> None:
    text = "".join(f"{line}\n" for line in lines)
    write(text.encode(sys.stdout.encoding if sys.stdout else "ascii", "backslashreplace"))


def write(data: bytes | bytearray, stream: IO[bytes] | None = None) -> None:
    """To standard output, unless a stream is given."""
    if stream is None and sys.stdout is None:
        raise OutputError("standard output is closed")
    stream = stream or sys.stdout.buffer
    try:
        left = memoryview(data)
        while left:  # An unbuffered stream may take just a part.
            left = left[stream.write(left) :]
        stream.flush()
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
