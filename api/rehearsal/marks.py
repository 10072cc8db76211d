"""The lines in a recording that say which test was played when, and how the client's command ended.

Each is a syslog packet, which Wireshark shows as text and the analyzer passes over. It is written, and never sent.
"""

from collections.abc import Iterator
from dataclasses import replace
from enum import StrEnum
from itertools import islice
from typing import NamedTuple

from ...analyzer.capture.packet import CaptureFile, Packet
from ...analyzer.capture.sources import Sources
from ...analyzer.notes import Notes

_PREFIX = b"<14>ilinkcert: "
_HEADERS_SIZE = 42
_LOOPBACK, _SYSLOG_PORT = bytes((127, 0, 0, 1)), 514


class Event(StrEnum):
    """Each with the words that follow it."""

    REHEARSAL = "rehearsal"
    """The suite. It is the first packet."""
    PLANNED = "planned"
    """A test, and the format of a run of it that is to come."""
    QUEUED = "queued"
    """A test that is to start by itself."""
    RUN = "run"
    """A test and a format. The gateway is new, and the client's command starts."""
    STARTED = "started"
    """A test and a format. The gateway goes on as it was."""
    EXITED = "exited"
    """The command's status; a signal's number is negative."""
    TIMED_OUT = "timed-out"
    """After how many seconds."""
    UNSTARTED = "unstarted"
    """Why the command could not be run."""
    DROPPED = "dropped"
    """A sentence about a connection that went beyond a limit."""
    BROKE = "broke"
    """What went wrong inside the gateway."""
    STOPPED = "stopped"
    """No test is under way any more."""


class Mark(NamedTuple):
    frame: int
    event: Event
    text: str

    @property
    def subject(self) -> tuple[str, str]:
        """The test and the format."""
        test, _, format = self.text.partition(" ")
        return test, format


def mark_frame(event: Event, text: str) -> bytes:
    from dpkt import ethernet, ip, udp

    line = _PREFIX + f"{event} {text}".rstrip().encode(errors="replace")
    datagram = udp.UDP(sport=_SYSLOG_PORT, dport=_SYSLOG_PORT, ulen=8 + len(line), data=line)
    return bytes(ethernet.Ethernet(data=ip.IP(src=_LOOPBACK, dst=_LOOPBACK, p=ip.IP_PROTO_UDP, data=datagram)))


def mark_in(packet: Packet) -> Mark | None:
    """A TCP packet has its header where the prefix would be, so no client can send a mark."""
    _, frame, _, _, data, _ = packet
    if not data.startswith(_PREFIX, _HEADERS_SIZE):
        return None
    word, _, text = data[_HEADERS_SIZE + len(_PREFIX) :].decode(errors="replace").partition(" ")
    return Mark(frame, Event(word), text) if word in list(Event) else None


def marks_of(file: CaptureFile, packets: int | None = None) -> Iterator[Mark]:
    """Those among the first `packets`."""
    return filter(None, map(mark_in, islice(Sources([], Notes()).read(replace(file, remarks={})), packets)))


def is_recording(file: CaptureFile) -> bool:
    """A pipe cannot be looked into twice, so it is taken for a plain capture."""
    return not file.opened and [mark.event for mark in marks_of(file, 1)] == [Event.REHEARSAL]
