"""Capture files: any bytes give well-formed segments, notes or Damage."""

import io
from contextlib import suppress
from functools import partial

from .harness import instrumented, run

with instrumented():
    from ilinkcert.analyzer.capture import express
    from ilinkcert.analyzer.capture.container import read_packets
    from ilinkcert.analyzer.capture.packet import LATEST_NS, CaptureFile, Damage
    from ilinkcert.analyzer.notes import Notes
    from ilinkcert.analyzer.pipeline import Segmenter

from samples.script import Script
from samples.wire import Packet
from tests.helpers import forms
from tests.helpers.capture_faults import CLOCK_FAULTS, NATS

PACKERS = [*[bytes] * 11, *forms.COMPRESSORS.values()]
express.LONG_FILE_BYTES = 0


def read(data):
    """The first byte may ask for the rest to be compressed, which mutations alone would hardly ever achieve."""
    content = PACKERS[data[0] % len(PACKERS)](data[1:]) if data else b""
    packets = read_packets(CaptureFile("fuzz", express=True), io.BytesIO(content))
    with suppress(Damage):
        for time_ns, frame, _, flow, _, _, _, _, lacking, _ in Segmenter(Notes()).segments(packets):
            assert 0 <= time_ns <= LATEST_NS
            assert frame > 0
            assert len(flow) in (12, 36)
            assert lacking >= 0


def seeds():
    packet = Packet(1_772_460_000 * forms.SECOND, ("198.51.100.7", 40000), ("192.0.2.10", 9000), "PA", 1, 1, b"x" * 30)
    records = forms.records([packet])
    yield from (forms.pcap(forms.wrapped(records, wrap), link) for link, wrap in forms.WRAPS.values())
    yield from (write(records * 2) for write in forms.CONTAINERS.values())
    yield from (forms.pcap(forms.fragmented(records, size=24, version=version)) for version in (4, 6))
    yield from (pack(forms.pcap(records)) * 2 for pack in forms.COMPRESSORS.values())
    yield from (write(records * 4) for write in forms.ETHERNET_FILES.values())
    yield from (forms.skippable_frame(3, 4) + forms.COMPRESSORS[name](forms.pcap(records)) for name in ("zstd", "lz4"))
    yield forms.nanoseconds_as_microseconds([(time_ns + 123_456_789, frame) for time_ns, frame in records])
    yield forms.pcapng([], resolution=6) + forms.Interface().packet(*records[0])
    yield forms.pcap(records)[:-20] + forms.pcap(records)
    market_data = [(packet.time_ns, forms.udp(14310, bytes(size))) for size in (8, 9, 8)]
    yield from (write((market_data + records) * 3) for write in forms.CONTAINERS.values())
    client = Script().session()
    client.logon()
    logon = client.script.packets
    yield forms.pcap(forms.wrapped(forms.records(logon), partial(forms.vxlan, port=4711)))
    yield from (data for fault in (NATS | CLOCK_FAULTS).values() for data in fault(logon)[:1])
    yield forms.pcapng([]) + forms.simple_packet(records[0][1]) + forms.block(0xBAD, bytes(4)) + forms.section(">")


if __name__ == "__main__":
    run("capture", read, (b"\0" + seed for seed in seeds()), 2048)
