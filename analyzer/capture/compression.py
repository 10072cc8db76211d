"""Unpacking gzip, bzip2, xz, zstd and lz4 in pieces of bounded size, whatever the ratio."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from io import BufferedIOBase, BufferedReader
from typing import Any

from .packet import CutOff, Damage, Garbled

CHUNK_BYTES = 1 << 18
MAX_ZSTD_WINDOW = 128 << 20
MAX_XZ_MEMORY = 128 << 20

_BYTES_CHECKED = 256 << 20
_ZSTD_SIP_BYTES = 512
"""Four bytes can stand for a block of 128 KiB, so this many unpack to 16 MiB at most."""


def _plain(stream: BufferedIOBase) -> Iterator[bytes]:
    return iter(partial(stream.read1, CHUNK_BYTES), b"")


def _gzip(raw: BufferedIOBase) -> Iterator[bytes]:
    import gzip

    return _plain(gzip.GzipFile(fileobj=raw))


def _streams(raw: BufferedIOBase, decompressor: Callable[[], Any], padding: bytes = b"") -> Iterator[bytes]:
    """The standard library's file readers take a damaged second stream for the file's end, so they are not used."""
    stream, data = None, b""
    while (stream and not stream.needs_input) or (data := data or raw.read1(CHUNK_BYTES)):
        if stream is None and not (data := data.lstrip(padding)):
            continue
        stream = stream or decompressor()
        chunk, data = stream.decompress(data, CHUNK_BYTES), b""
        if chunk:
            yield chunk
        if stream.eof:
            data, stream = stream.unused_data, None
    if stream:
        raise EOFError


def _bzip2(raw: BufferedIOBase) -> Iterator[bytes]:
    import bz2

    return _streams(raw, bz2.BZ2Decompressor)


def _xz(raw: BufferedIOBase) -> Iterator[bytes]:
    import lzma

    try:
        yield from _streams(raw, partial(lzma.LZMADecompressor, lzma.FORMAT_XZ, MAX_XZ_MEMORY), padding=b"\0")
    except lzma.LZMAError as error:
        if "Memory usage limit" not in str(error):
            raise
        limit = f"the limit of {MAX_XZ_MEMORY >> 20} MiB"
        raise Damage(f"its xz dictionary is above {limit}; pipe it in from xz -dc") from None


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


def _after_skippable_frames(raw: "BufferedReader[Any]") -> Iterator[bytes]:
    """zstd and lz4 share these frames, so only the first other one tells which it is."""
    while (first := raw.peek(1)[:1]) and first[0] >> 4 == 5:
        header = raw.read(8)
        if len(header) < 8:
            raise EOFError
        if not re.match(_SKIPPABLE, header):
            raise ValueError("a frame has an unknown magic number")
        left = int.from_bytes(header[4:], "little")
        while left:
            if not (skipped := raw.read1(min(left, CHUNK_BYTES))):
                raise EOFError
            left -= len(skipped)
    return _lz4(raw) if first == _LZ4[:1] else _zstd(raw)


_Unpack = Callable[["BufferedReader[Any]"], Iterator[bytes]]
_SKIPPABLE, _LZ4 = rb"[\x50-\x5f]\x2a\x4d\x18", b"\x04\x22\x4d\x18"
_DECOMPRESSORS: dict[bytes, tuple[str, _Unpack]] = {
    rb"\x1f\x8b\x08": ("gzip", _gzip),
    rb"BZh[1-9]": ("bzip2", _bzip2),
    rb"\xfd7zX": ("xz", _xz),
    rb"\x28\xb5\x2f\xfd": ("zstd", _zstd),
    _LZ4: ("lz4", _lz4),
    _SKIPPABLE: ("zstd or lz4", _after_skippable_frames),
}


def _unpacker(raw: "BufferedReader[Any]") -> tuple[str, _Unpack]:
    head = raw.peek(4)
    return next((each for magic, each in _DECOMPRESSORS.items() if re.match(magic, head)), ("", _plain))


def is_compressed(raw: "BufferedReader[Any]") -> bool:
    return _unpacker(raw)[1] is not _plain


def unpacked(raw: "BufferedReader[Any]") -> Iterator[bytes]:
    name, unpack = _unpacker(raw)
    try:
        yield from unpack(raw)
    except Damage:
        raise
    except EOFError:
        raise CutOff(f"the compressed data ends early ({name})") from None
    except Exception as error:  # Each decompressor has error types of its own.
        if unpack is _plain:
            raise Damage(f"reading failed: {error}") from None
        raise Garbled(f"the compressed data is damaged ({name}): {error}") from None


def may_be_garbled(rest: Iterator[bytes]) -> bool:
    """A checksum comes last, so the rest must be unpacked to clear a file."""
    size = 0
    try:
        return any((size := size + len(chunk)) > _BYTES_CHECKED for chunk in rest)
    except Damage as damage:
        return isinstance(damage, Garbled)
