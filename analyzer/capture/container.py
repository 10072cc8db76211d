"""One file's bytes to its packets. Compression and format are told by content, never by name."""

import hashlib
import io
import re
from collections.abc import Generator
from typing import Any, BinaryIO

from . import pcap, pcapng
from .compression import CHUNK_BYTES, is_compressed, may_be_garbled, unpacked
from .packet import CaptureFile, Damage, Garbled, Packet, extended

_OTHER_FORMATS = {
    rb"\Z": "it is empty",
    rb"BZh": "it is compressed with bzip2; unpack it, or pipe it in",
    rb"\xfd7zXZ": "it is compressed with xz; unpack it, or pipe it in",
    rb"\x02\x21\x4c\x18": "it is compressed in lz4's legacy format; unpack it, or pipe it in",
    rb"PK\x03\x04": "it is a zip archive; unpack it",
    rb".{257}ustar": "it is a tar archive; unpack it",
    rb"": "it is not a pcap or pcapng capture",
}


class NotACapture(Damage):
    def __init__(self, head: bytes) -> None:
        super().__init__(next(cause for magic, cause in _OTHER_FORMATS.items() if re.match(magic, head, re.DOTALL)))
        self.empty = not head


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


def read_packets(file: CaptureFile, stream: BinaryIO) -> Generator[Packet, None, None]:
    """Raises Damage after the last packet that can be read, unless the file ends as it should."""
    hashed = _Hashed(file, stream)
    raw = io.BufferedReader(hashed, CHUNK_BYTES)
    file.bytes_read = 0
    compressed, chunks = is_compressed(raw), unpacked(raw)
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
        damage, file.garbled = error, isinstance(error, Garbled) or (compressed and may_be_garbled(chunks))
    while raw.read(CHUNK_BYTES):
        pass
    file.sha256 = hashed.digest.hexdigest()
    if damage:
        raise damage
