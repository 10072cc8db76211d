"""The file formats and compressions alone: any bytes give packets or Damage, however the reads fall."""

import io

from .capture import PACKERS, seeds
from .harness import instrumented, run

with instrumented():
    from ilinkcert.analyzer.capture.container import read_packets
    from ilinkcert.analyzer.capture.packet import LATEST_NS, CaptureFile, Damage


class Trickle(io.BytesIO):
    """Gives a few bytes at a time, as a pipe may."""

    def __init__(self, data, step):
        super().__init__(data)
        self.step = step

    def read(self, size):
        return super().read(min(size, self.step))


def read(data):
    """The first byte may ask for the rest to be compressed, and the second says how much one read gives."""
    packer, step = data[:2].ljust(2, b"\0")
    file, count, last = CaptureFile("fuzz"), 0, 0
    try:
        for time_ns, frame, *_ in read_packets(
            file, Trickle(PACKERS[packer % len(PACKERS)](data[2:]), step or 1 << 20)
        ):
            assert 0 <= time_ns <= LATEST_NS
            assert frame > last
            count, last = count + 1, frame
    except Damage:
        return
    assert file.packets == count


if __name__ == "__main__":
    run("containers", read, (bytes([0, step]) + seed for seed in seeds() for step in (0, 13)), 1024)
