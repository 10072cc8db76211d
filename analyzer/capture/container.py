"""One file's bytes to its packets. Compression and format are told by content, never by name."""

import hashlib
import io
from collections.abc import Callable, Generator, Iterator
from typing import Any, BinaryIO

from . import pcap, pcapng
from .packet import CaptureFile, CutOff, Damage, Packet, extended

_CHUNK_BYTES = 1 << 18


class NotACapture(Damage):
    def __init__(self, head: bytes) -> None:
        known = (cause for magic, cause in _OTHER_FORMATS.items() if head.startswith(magic))
        super().__init__(next(known, "it is not a pcap or pcapng capture") if head else "it is empty")
        self.empty = not head


def _gzip(raw: BinaryIO) -> Any:
    import gzip

    return gzip.GzipFile(fileobj=raw)


def _zstd(raw: BinaryIO) -> Any:
    import zstandard

    return zstandard.ZstdDecompressor().stream_reader(raw, read_across_frames=True, closefd=False)


def _lz4(raw: BinaryIO) -> Any:
    import lz4.frame

    return lz4.frame.LZ4FrameFile(raw)


_DECOMPRESSORS: dict[bytes, Callable[[BinaryIO], Any]] = {
    b"\x1f\x8b": _gzip,
    b"\x28\xb5\x2f\xfd": _zstd,
    b"\x50\x2a\x4d\x18": _zstd,  # A skippable frame, with which pzstd begins.
    b"\x04\x22\x4d\x18": _lz4,
}
_OTHER_FORMATS = {
    b"BZh": "it is compressed with bzip2; unpack it, or pipe it in",
    b"\xfd7zXZ": "it is compressed with xz; unpack it, or pipe it in",
    b"PK\x03\x04": "it is a zip archive; unpack it",
}


class _Hashed(io.RawIOBase):
    """Hashes and counts a file's bytes as they are read."""

    def __init__(self, file: CaptureFile, stream: BinaryIO) -> None:
        self.file, self.stream = file, stream
        self.digest = hashlib.sha256()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self.stream.read(len(buffer))
        buffer[: len(data)] = data
        self.digest.update(data)
        self.file.bytes_read += len(data)
        return len(data)


def _chunks(raw: "io.BufferedReader[_Hashed]") -> Iterator[bytes]:
    head = raw.peek(4)
    opener = next((opener for magic, opener in _DECOMPRESSORS.items() if head.startswith(magic)), None)
    stream = opener(raw) if opener else raw
    try:
        while chunk := stream.read1(_CHUNK_BYTES):
            yield chunk
    except EOFError:
        raise CutOff("the compressed data ends early") from None
    except Exception as error:  # Each decompressor has error types of its own.
        raise Damage(f"{'the compressed data is damaged' if opener else 'reading failed'}: {error}") from None


def read_packets(file: CaptureFile, stream: BinaryIO) -> Generator[Packet, None, None]:
    """Raises Damage after the last packet that can be read, unless the file ends as it should."""
    hashed = _Hashed(file, stream)
    raw = io.BufferedReader(hashed, _CHUNK_BYTES)
    chunks = _chunks(raw)
    file.bytes_read = 0
    head = extended(b"", 8, chunks)
    if head[:4] in pcap.MAGICS:
        reader = pcap.read_pcap
    elif head[:4] == pcapng.MAGIC:
        reader = pcapng.read_pcapng
    else:
        raise NotACapture(head)
    damage = None
    try:
        yield from reader(file, head, chunks)
    except Damage as error:
        damage = error
    while raw.read(_CHUNK_BYTES):
        pass
    file.sha256 = hashed.digest.hexdigest()
    if damage:
        raise damage
