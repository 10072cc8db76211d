"""What NAT and wrong clocks do to a capture. Each fault is a function from scripted packets to the files' bytes."""

from functools import partial

from . import forms, traffic
from .forms import SECOND, pcap, records

TAI = 37 * SECOND
HOP_NS = 20_000
CLIENT, EXCHANGE = 0, 1


def side_of(packets):
    """A function that tells who sent a packet. A gateway's port is the target of each connection's first packet."""
    gateways = {traffic.connection_of(each): each.target for each in reversed(packets)}
    return lambda packet: EXCHANGE if packet.source == gateways[traffic.connection_of(packet)] else CLIENT


def masqueraded(end):
    return "100.64." + end[0].split(".", 2)[2], end[1]


def on_another_port(end):
    return "10.96." + end[0].split(".", 2)[2], end[1] ^ 0x4000


def translated(packets, client=tuple, gateway=tuple, hop_ns=HOP_NS):
    """Each packet on both sides of a NAT, which shows the client's address outside and the gateway's inside so."""
    side, copies = side_of(packets), []
    for each in packets:
        if side(each) == CLIENT:
            pair = each._replace(target=gateway(each.target)), each._replace(source=client(each.source))
        else:
            pair = each._replace(target=client(each.target)), each._replace(source=gateway(each.source))
        copies += pair[0], pair[1]._replace(time_ns=each.time_ns + hop_ns)
    return copies


def cooked(packets, form="SLL2"):
    link, wrap = forms.WRAPS[form]
    return [pcap(forms.wrapped(records(packets), wrap), link)]


NATS = {
    "SNAT": lambda packets: cooked(translated(packets, client=masqueraded), "SLL"),
    "SNAT of the port too": lambda packets: cooked(translated(packets, client=on_another_port)),
    "DNAT": lambda packets: cooked(translated(packets, gateway=on_another_port)),
    "SNAT and DNAT": lambda packets: cooked(translated(packets, masqueraded, on_another_port)),
}


def restamped(packets, wrong, clock):
    side, start = side_of(packets), packets[0].time_ns
    return [each._replace(time_ns=clock(each.time_ns, start)) if side(each) == wrong else each for each in packets]


STEADY_CLOCKS = {
    "TAI": lambda now, start: now + TAI,
    "37 s behind": lambda now, start: now - TAI,
    "never set": lambda now, start: now - start + 4321_987_654_321,
}
UNSTEADY_CLOCKS = {
    "never set, and fast": lambda now, start: (now - start) * 10_001 // 10_000 + 77 * SECOND,
    "stopped": lambda now, start: SECOND,
    "set after 5 s": lambda now, start: now if now > start + 5 * SECOND else now - start + SECOND,
    "TAI after 5 s": lambda now, start: now + TAI * (now > start + 5 * SECOND),
}


def as_captured(packets, side):
    return [pcap(records(packets))]


def merged_by_time(packets, side):
    return [pcap(records(traffic.by_time(packets)))]


def a_file_each(packets, side):
    return [pcap(records(each for each in packets if side(each) == wanted)) for wanted in (CLIENT, EXCHANGE)]


def _stamped(packets, wrong, clock, layout):
    return layout(restamped(packets, wrong, clock), side_of(packets))


def clock_faults(clocks, layouts=(as_captured, merged_by_time, a_file_each)):
    return {
        f"{who} {name}, {layout.__name__.replace('_', ' ')}": partial(_stamped, wrong=wrong, clock=clock, layout=layout)
        for name, clock in clocks.items()
        for wrong, who in enumerate(("sent", "received"))
        for layout in layouts
    }


def _both_stamped(packets, clock):
    return [pcap(records(each._replace(time_ns=clock(each.time_ns, packets[0].time_ns)) for each in packets))]


CLOCK_FAULTS = clock_faults(STEADY_CLOCKS | UNSTEADY_CLOCKS) | {
    f"both {name}": partial(_both_stamped, clock=(STEADY_CLOCKS | UNSTEADY_CLOCKS)[name])
    for name in ("TAI", "never set", "set after 5 s", "stopped")
}
