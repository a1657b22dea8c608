"""From raw bytes to runs of whole text lines: decompression, encodings and size limits."""

from __future__ import annotations

import codecs
import io
from collections.abc import Iterator

from fastmc._dimacs.archives import decompressed
from fastmc._model.errors import InputError
from fastmc._model.hints import IO, Any, Checkpoint
from fastmc._model.limits import FREE_EXPANSION_BYTES, MAX_EXPANSION, MAX_LINE_BYTES, MAX_TEXT_BYTES

CHUNK_BYTES = 1 << 18
_SNIFF_BYTES = 8


class _Source(io.RawIOBase):
    """A stream whose first bytes can be looked at, and which counts what it hands out."""

    def __init__(self, stream: IO[Any]) -> None:
        self._stream = stream
        self.consumed = 0
        self.head = b""
        while len(self.head) < _SNIFF_BYTES and (more := self._fetch(_SNIFF_BYTES)):
            self.head += more

    def _fetch(self, size: int) -> bytes:
        data: bytes | str = self._stream.read(size)
        return data.encode("utf-8", "replace") if isinstance(data, str) else data

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        data = self.head or self._fetch(size)
        data, self.head = data[:size], data[size:]
        self.consumed += len(data)
        return data


class TextStream:
    """Iterates over a file's text as UTF-8 or as it is, in runs of whole lines."""

    def __init__(self, stream: IO[Any], checkpoint: Checkpoint) -> None:
        self._source = _Source(stream)
        self._plain = decompressed(self._source, self._source.head)
        self._checkpoint = checkpoint
        self._size = 0
        self._is_finished = False

    def charge(self, size: int) -> None:
        """Count `size` bytes of text towards the limits."""
        self._size += size
        if self._size > MAX_TEXT_BYTES:
            raise InputError(f"past the limit of {MAX_TEXT_BYTES >> 30} GiB of text")
        if self._size > max(FREE_EXPANSION_BYTES, MAX_EXPANSION * self._source.consumed):
            raise InputError(
                f"the decompressed size is past the limit of {MAX_EXPANSION} times the "
                "archive's; if the file is genuine, decompress it first"
            )

    def __iter__(self) -> Iterator[bytes]:
        pending: list[bytes] = []
        pending_size = 0
        for chunk in self._decoded():
            # A final CR may be the first half of a CRLF.
            cut = chunk.rfind(b"\n") + 1 or chunk.rfind(b"\r", 0, -1) + 1
            if cut:
                lines = b"".join([*pending, chunk[:cut]])
                pending, pending_size = [], 0
                yield lines
            pending.append(chunk[cut:])
            pending_size += len(chunk) - cut
            if pending_size > MAX_LINE_BYTES:
                raise InputError(f"a line is past the limit of {MAX_LINE_BYTES >> 20} MiB")
        lines = b"".join(pending)
        pending.clear()
        yield lines

    def _decoded(self) -> Iterator[bytes]:
        chunk = self._read()
        while len(chunk) < _SNIFF_BYTES and (more := self._read()):
            chunk += more
        encoding = _wide_encoding(chunk)
        decoder = codecs.getincrementaldecoder(encoding)("replace") if encoding else None
        while chunk:
            yield decoder.decode(chunk).encode() if decoder else chunk
            chunk = self._read()
        if decoder:
            yield decoder.decode(b"", True).encode()

    def _read(self) -> bytes:
        self._checkpoint()
        if self._is_finished:
            return b""
        try:
            chunk: bytes = self._plain.read(CHUNK_BYTES)
        except MemoryError:
            raise
        except Exception as error:  # Each decompressor has exception classes of its own.
            if self._plain is self._source:
                raise
            raise InputError(f"the archive is damaged or cut off ({error})") from None
        self._is_finished = not chunk
        self.charge(len(chunk))
        return chunk


def _wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, told by the byte-order mark or by the NULs of an ASCII first letter."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    shape = bytes(byte > 0 for byte in start[:4])
    return {
        b"\1\0\0\0": "utf-32-le",
        b"\0\0\0\1": "utf-32-be",
        b"\1\0\1\0": "utf-16-le",
        b"\0\1\0\1": "utf-16-be",
    }.get(shape)
