"""One file's bytes to its packets. Compression and format are told by content, never by name."""

import hashlib
import io
import re
from collections import Counter
from collections.abc import Generator
from typing import Any, BinaryIO

from . import erf, pcap, pcapng
from .compression import CHUNK_BYTES, is_compressed, may_be_garbled, unpacked
from .packet import CaptureFile, Damage, Garbled, Record, extended

_MAGIC_SIZE = 4
_READERS = dict.fromkeys(pcap.MAGICS, pcap.read_pcap) | {pcap.PCAPNG_MAGIC: pcapng.read_pcapng}

_PARQUET = b"PAR1"
"""Its usual first bytes also pass for an ERF header."""
_SAVE_WITH_W = "capture again with tcpdump -w FILE"
_OTHER_FORMATS = {
    rb"\Z": "it is empty",
    rb"\x02\x21\x4c\x18": "it is compressed in lz4's legacy format; unpack it, or pipe it in",
    rb"\x1f\x8b|\x28\xb5\x2f\xfd|\x04\x22\x4d\x18|BZh[1-9]|\xfd7zXZ": "it is compressed twice; unpack it once",
    rb"PK\x03\x04": "it is a zip archive; unpack it",
    _PARQUET: "it is a Parquet table; give the capture that it was made from",
    rb"7z\xbc\xaf": "it is a 7-Zip archive; unpack it",
    rb".{257}ustar": "it is a tar archive; unpack it",
    rb"snoop\0|GMBU|XCP\0": "it is a snoop, Network Monitor or Sniffer capture; convert it with editcap -F pcapng",
    rb"\xff\xfe|\xfe\xff": "it is UTF-16 text, which PowerShell's > makes of any output, and that cannot be undone; "
    f"{_SAVE_WITH_W} and no redirect",
    rb"(\xef\xbb\xbf)?(\xef\xbf\xbd|M<\xef\xbf\xbd|\xc3\x94\xc3\x83)": "it was recoded as UTF-8 text on its way here; "
    f"copy it again as binary, or {_SAVE_WITH_W} and no redirect",
    rb"tcpdump: .{0,400}?\n(\xd4\xc3|\x4d\x3c)\xb2\xa1": "tcpdump's messages are mixed into it, as by 2>&1 or ssh -t; "
    f"{_SAVE_WITH_W}",
    rb".{0,400}?(tcpdump: |listening on \S+ link-type|reading from file |\d\d\.\d{6}.{0,40}? (IP6?|ARP,) "
    rb"|: Flags \[)": f"it is the text that tcpdump prints, and not the packets; {_SAVE_WITH_W}",
    rb' *1\s+\d+\.\d{6}.{0,60}? (\xe2\x86\x92|->) |Frame 1: \d+ bytes|"?No\.[", ]+Time': "it is the text that tshark "
    "or Wireshark prints, and not the packets; save as pcapng, or use tshark -w FILE",
    rb"": "it is not a pcap or pcapng capture, nor an ERF file",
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
        while 0 < self.file.bytes_read + len(data) < _MAGIC_SIZE and (more := self.stream.read(_MAGIC_SIZE)):
            data += more  # A pipe may give fewer bytes than tell the compression.
        buffer[: len(data)] = data
        self.digest.update(data)
        self.file.bytes_read += len(data)
        return len(data)


def read_packets(file: CaptureFile, stream: BinaryIO) -> Generator[Record, None, None]:
    """Raises Damage after the last packet that can be read, unless the file ends as it should."""
    hashed = _Hashed(file, stream)
    raw = io.BufferedReader(hashed, CHUNK_BYTES)
    file.bytes_read = file.packets = file.frames = 0
    file.udp_ports = Counter()
    compressed, chunks = is_compressed(raw), unpacked(raw)
    head = extended(b"", erf.HEADER_SIZE, chunks)
    if head[:4] not in _READERS:
        head = extended(head, erf.bytes_to_recognise(head), chunks)
        if head.startswith(_PARQUET) or not erf.is_erf(head):
            raise NotACapture(head)
    damage = None
    try:
        while head:
            head = yield from _READERS.get(head[:4], erf.read_erf)(file, head, chunks)
    except Damage as error:
        damage, file.garbled = error, isinstance(error, Garbled) or (compressed and may_be_garbled(chunks))
    while raw.read(CHUNK_BYTES):
        pass
    file.sha256 = hashed.digest.hexdigest()
    if damage:
        raise damage
