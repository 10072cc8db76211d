"""What networks and mirror ports do to a list of scripted packets."""

from contextlib import suppress
from itertools import cycle

from samples.wire import Packet


def connection_of(packet):
    return frozenset((packet.source, packet.target))


def resegmented(packets, sizes):
    """Each payload in pieces, whose sizes go round `sizes`."""
    result, sizes = [], cycle(sizes)
    for packet in packets:
        while "S" not in packet.flags and len(packet.payload) > (size := next(sizes)):
            result.append(packet._replace(flags="A", payload=packet.payload[:size]))
            packet = packet._replace(seq=packet.seq + size, payload=packet.payload[size:])
        result.append(packet)
    return result


def coalesced(packets, within_ns=5_000_000, most=60_000):
    """As receive offload does: a burst in one direction becomes one packet, with the last one's time."""
    result = []
    for packet in packets:
        last = result[-1] if result else packet
        follows = last.source == packet.source and last.target == packet.target and last.ack == packet.ack
        follows &= bool(last.payload and packet.payload) and last.seq + len(last.payload) == packet.seq
        fits = packet.time_ns - last.time_ns <= within_ns and len(last.payload + packet.payload) <= most
        if follows and fits and "S" not in last.flags:
            packet = packet._replace(seq=last.seq, payload=result.pop().payload + packet.payload)
        result.append(packet)
    return result


def by_time(packets):
    return sorted(packets, key=lambda packet: packet.time_ns)


def delayed(packets, delay_ns):
    return [packet._replace(time_ns=packet.time_ns + delay_ns) for packet in packets]


def duplicated(packets, random, share=0.5, longest_ns=20_000_000):
    """Mirror copies, each some time after its original."""
    chosen = (packet for packet in packets if random.random() < share)
    return by_time(packets + [each._replace(time_ns=each.time_ns + random.randrange(longest_ns)) for each in chosen])


def reordered(packets, random, reach):
    """Neighbours of one connection change places in the file, and keep their times.

    Packets that crossed on the wire keep their order, since only the file can tell which of them came first.
    """
    runs, ends = [], {}
    for packet in packets:
        flow, end = (packet.source, packet.target), packet.seq + len(packet.payload)
        is_new = bool(packet.payload) and end > ends.get(flow, packet.seq)
        crosses = is_new and packet.ack < ends.get(flow[::-1], packet.ack)
        if crosses or not runs or connection_of(runs[-1][-1]) != connection_of(packet):
            runs.append([])
        runs[-1].append(packet)
        if is_new:
            ends[flow] = end
    shuffled = (sorted(enumerate(run), key=lambda pair: pair[0] + random.random() * reach) for run in runs)
    return [packet for run in shuffled for _, packet in run]


def written_late(packets, random, longest_ns):
    """Each packet keeps its time, and reaches the file up to `longest_ns` later."""
    return sorted(packets, key=lambda packet: packet.time_ns + random.randrange(longest_ns))


def renumbered(packets, first):
    """Every stream starts at the sequence number `first`, or at what `first(flow)` gives."""
    shifts = {}
    for packet in packets:
        flow = packet.source, packet.target
        if flow not in shifts:
            shifts[flow] = (first(flow) if callable(first) else first) - packet.seq
    return [
        each._replace(
            seq=each.seq + shifts[each.source, each.target],
            ack=each.ack + shifts.get((each.target, each.source), 0) if "A" in each.flags else 0,
        )
        for each in packets
    ]


def on_one_port(packets, port=40_000, gateway_port=9000):
    """The client binds the same port for every connection."""

    def moved(end):
        return end if end[1] == gateway_port else (end[0], port)

    return [packet._replace(source=moved(packet.source), target=moved(packet.target)) for packet in packets]


def directions(packets, gateway_port=9000):
    """The client's packets, and the exchange's."""
    return [[each for each in packets if (each.source[1] == gateway_port) is wanted] for wanted in (False, True)]


def keep_alive(after, payload=b""):
    """The probe that the sender of the packet `after` would send next."""
    return after._replace(flags="A", seq=after.seq + len(after.payload) - 1, payload=payload)


def from_capture(path):
    """The TCP packets of a capture, as scapy reads them."""
    from scapy.layers.inet import IP, TCP
    from scapy.utils import PcapReader

    frames, packets = [], []
    with PcapReader(str(path)) as reader, suppress(EOFError):
        while True:
            frames.append(reader.read_packet(size=1 << 18))  # By default it cuts loopback frames at 65,535 bytes.
    for frame in frames:
        ip, tcp = frame[IP], frame[TCP]
        payload = bytes(ip)[ip.ihl * 4 + tcp.dataofs * 4 : ip.len]
        ends = (ip.src, tcp.sport), (ip.dst, tcp.dport)
        packets.append(Packet(int(frame.time * 10**9), *ends, str(tcp.flags), tcp.seq, tcp.ack, payload))
    return packets
