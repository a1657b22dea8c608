"""Compressed files. Every byte of one is either read or refused."""

from __future__ import annotations

from collections.abc import Callable

from fastmc._model.errors import InputError
from fastmc._model.hints import Any

_XZ_MAGIC = b"\xfd7zXZ\x00"
_XZ_PADDING_UNIT = 4
_OTHER_ARCHIVES = {
    b"PK\x03\x04": "a zip",
    b"7z\xbc\xaf": "a 7z",
    b"Rar!": "a RAR",
    b"\x04\x22\x4d\x18": "an LZ4",
    b"\x1f\x9d": "a .Z",
}


def decompressed(source: Any, head: bytes) -> Any:
    """What to read in place of `source`, whose first bytes are `head`."""
    if head.startswith(b"\x1f\x8b"):
        import gzip

        return gzip.GzipFile(fileobj=source, mode="rb")
    if head.startswith(b"BZh"):
        import bz2

        return _JoinedStreams(source, bz2.BZ2Decompressor)
    if head.startswith((_XZ_MAGIC, b"\x5d\x00\x00")):
        import lzma

        return _JoinedStreams(source, lzma.LZMADecompressor, head.startswith(_XZ_MAGIC))
    if head.startswith(b"\x28\xb5\x2f\xfd") or head[1:4] == b"\x2a\x4d\x18":
        from backports import zstd

        window = zstd.DecompressionParameter.window_log_max
        options = {int(window): window.bounds()[1]}  # `zstd --long=31` passes the default.
        return _JoinedStreams(source, lambda: zstd.ZstdDecompressor(options=options))
    for magic, kind in _OTHER_ARCHIVES.items():
        if head.startswith(magic):
            raise InputError(f"this is {kind} archive: extract the CNF file first")
    return source


class _JoinedStreams:
    """The standard library's file classes silently stop at a later stream that they cannot read."""

    def __init__(self, source: Any, new_decoder: Callable[[], Any], is_xz: bool = False) -> None:
        self._source = source
        self._new_decoder = new_decoder
        self._is_xz = is_xz
        self._decoder = new_decoder()

    def read(self, size: int) -> bytes:
        while True:
            data = b""
            if self._decoder.eof:
                if not (data := self._start_of_next_stream(size)):
                    return b""
                self._decoder = self._new_decoder()
            elif self._decoder.needs_input and not (data := self._source.read(size)):
                raise EOFError("it ends inside a stream")
            text: bytes = self._decoder.decompress(data, size)
            if text:
                return text

    def _start_of_next_stream(self, size: int) -> bytes:
        data: bytes = self._decoder.unused_data or self._source.read(size)
        padding = 0
        while self._is_xz and data.startswith(b"\0"):
            rest = data.lstrip(b"\0")
            padding += len(data) - len(rest)
            data = rest or self._source.read(size)
        if padding % _XZ_PADDING_UNIT:
            raise ValueError("its padding has the wrong length")
        return data
