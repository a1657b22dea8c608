"""Writing to standard output and standard error, either of which may be closed or full."""

from __future__ import annotations

import os
import stat
import sys
from collections.abc import Iterator

from fastmc._model.errors import Error
from fastmc._model.hints import IO

_ATOMIC_BYTES = 4096  # Linux writes this much to a pipe at once or not at all.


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


def whole_pieces(lines: bytes | bytearray, stream: IO[bytes] | None) -> Iterator[bytes | bytearray]:
    """Runs of lines, such that an exit while a pipe is full cuts no line that fits a piece."""
    try:
        is_pipe = stat.S_ISFIFO(os.fstat((stream or sys.stdout).fileno()).st_mode)
    except (OSError, AttributeError):  # The write will say what is wrong.
        is_pipe = False
    start = 0
    while is_pipe and len(lines) - start > _ATOMIC_BYTES:
        end = lines.rfind(b"\n", start, start + _ATOMIC_BYTES) + 1 or lines.index(b"\n", start) + 1
        yield lines[start:end]
        start = end
    yield lines[start:]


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
