"""Reading a buffer's records at once, in a file that is long enough to repay the import of NumPy."""

from collections.abc import Generator

from .packet import CaptureFile, Form, Record

LONG_FILE_BYTES = 4 << 20
LONG_FILE_PACKETS = 20_000
"""For a pipe or a compressed file, whose length does not show."""

_FEWEST_BYTES = 512


def read_at_once(
    file: CaptureFile, form: Form, buffer: bytes, at: int, frame: int
) -> Generator[Record, None, tuple[int, int, int]]:
    """As many records as are plainly sound. Returns where they end, the last one's number, and its time or else 0."""
    is_long = file.size >= LONG_FILE_BYTES or frame >= LONG_FILE_PACKETS
    if not (file.express and is_long and len(buffer) - at >= _FEWEST_BYTES):
        return at, frame, 0
    from .sieve import sift

    if (sifted := sift(file, form, buffer, at, frame)) is None:
        return at, frame, 0
    file.packets += sifted.packets
    file.udp_ports.update(sifted.udp_ports)
    yield from sifted.records
    return sifted.end, frame + sifted.packets, sifted.time_ns
