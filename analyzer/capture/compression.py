"""Unpacking gzip, zstd and lz4 in pieces of bounded size, whatever the ratio."""

from collections.abc import Callable, Iterator
from functools import partial
from io import BufferedIOBase, BufferedReader
from typing import Any

from .packet import CutOff, Damage, Garbled

CHUNK_BYTES = 1 << 18
MAX_ZSTD_WINDOW = 128 << 20

_BYTES_CHECKED = 256 << 20
_ZSTD_SIP_BYTES = 512
"""Four bytes can stand for a block of 128 KiB, so this many unpack to 16 MiB at most."""


def _plain(stream: BufferedIOBase) -> Iterator[bytes]:
    return iter(partial(stream.read1, CHUNK_BYTES), b"")


def _gzip(raw: BufferedIOBase) -> Iterator[bytes]:
    import gzip

    return _plain(gzip.GzipFile(fileobj=raw))


def _lz4(raw: BufferedIOBase) -> Iterator[bytes]:
    import lz4.frame

    return _plain(lz4.frame.LZ4FrameFile(raw))


def _zstd(raw: BufferedIOBase) -> Iterator[bytes]:
    """The library's stream reader takes a cut file for a whole one, so frames are followed here."""
    import zstandard

    decompressor = zstandard.ZstdDecompressor(max_window_size=MAX_ZSTD_WINDOW)
    frame, sip = None, b""
    while sip := sip or raw.read(_ZSTD_SIP_BYTES):
        frame = frame or decompressor.decompressobj()
        try:
            chunk, sip = frame.decompress(sip), b""
        except zstandard.ZstdError as error:
            if "too much memory" not in str(error):
                raise
            limit = f"the limit of {MAX_ZSTD_WINDOW >> 20} MiB"
            raise Damage(f"its zstd window is above {limit}; pipe it in from zstd -dc --long=31") from None
        if chunk:
            yield chunk
        if frame.eof:
            sip, frame = frame.unused_data, None
    if frame:
        raise EOFError


_DECOMPRESSORS: dict[bytes, Callable[[BufferedIOBase], Iterator[bytes]]] = {
    b"\x1f\x8b": _gzip,
    b"\x28\xb5\x2f\xfd": _zstd,
    b"\x50\x2a\x4d\x18": _zstd,  # A skippable frame, with which pzstd begins.
    b"\x04\x22\x4d\x18": _lz4,
}


def is_compressed(raw: "BufferedReader[Any]") -> bool:
    return raw.peek(4).startswith(tuple(_DECOMPRESSORS))


def unpacked(raw: "BufferedReader[Any]") -> Iterator[bytes]:
    head = raw.peek(4)
    unpack = next((unpack for magic, unpack in _DECOMPRESSORS.items() if head.startswith(magic)), _plain)
    try:
        yield from unpack(raw)
    except Damage:
        raise
    except EOFError:
        raise CutOff("the compressed data ends early") from None
    except Exception as error:  # Each decompressor has error types of its own.
        if unpack is _plain:
            raise Damage(f"reading failed: {error}") from None
        raise Garbled(f"the compressed data is damaged: {error}") from None


def may_be_garbled(rest: Iterator[bytes]) -> bool:
    """A checksum comes last, so the rest must be unpacked to clear a file."""
    size = 0
    try:
        return any((size := size + len(chunk)) > _BYTES_CHECKED for chunk in rest)
    except Damage as damage:
        return isinstance(damage, Garbled)
