"""The file formats and compressions alone: any bytes give packets or Damage, the same by the express way."""

import io
from itertools import pairwise

from .capture import PACKERS, seeds
from .harness import instrumented, run

with instrumented():
    from ilinkcert.analyzer.capture import sieve  # noqa: F401
    from ilinkcert.analyzer.capture.batches import batched
    from ilinkcert.analyzer.capture.container import read_packets
    from ilinkcert.analyzer.capture.layers import Layers
    from ilinkcert.analyzer.capture.packet import FILE, LATEST_NS, CaptureFile, Damage
    from ilinkcert.analyzer.notes import Notes


class Trickle(io.BytesIO):
    """Gives a few bytes at a time, as a pipe may."""

    def __init__(self, data, step):
        super().__init__(data)
        self.step = step

    def read(self, size):
        return super().read(min(size, self.step))


def outcome(content, step, is_express):
    file, layers = CaptureFile("fuzz", express=is_express), Layers(Notes())
    records, damage = [], None
    try:
        records.extend(read_packets(file, Trickle(content, step)))
    except Damage as error:
        damage = str(error)
    if not is_express:
        assert all(0 <= time_ns <= LATEST_NS for time_ns, *_ in records)
        assert all(before[1] < after[1] for before, after in pairwise(records))
        assert damage or file.packets == len(records)
    segments = [each[:FILE] + each[FILE + 1 :] for batch in batched(layers.found(records)) for each in batch]
    return segments, damage, file.packets, file.remarks, layers.unread.contents([file]), layers.notes.sorted()


def read(data):
    """The first byte may ask for the rest to be compressed, and the second says how much one read gives."""
    packer, step = data[:2].ljust(2, b"\0")
    content, step = PACKERS[packer % len(PACKERS)](data[2:]), step or 1 << 20
    assert outcome(content, step, is_express=True) == outcome(content, step, is_express=False)


if __name__ == "__main__":
    run("containers", read, (bytes([0, step]) + seed for seed in seeds() for step in (0, 13)), 2048)
