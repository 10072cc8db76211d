"""What is wrong with the capture, as opposed to the client."""

from dataclasses import dataclass, field
from typing import NamedTuple

MAX_EVIDENCE = 5
MAX_NOTES_OF_A_KIND = 200

_DROPS = "Capture on a tap or on the host itself, with a large buffer (tcpdump -B), and hand over every rotated file."


class NoteKind(NamedTuple):
    unjudged: str
    advice: str
    blinds: bool = False
    """Whether it keeps rules from judging, so that an audit without errors is incomplete."""
    what: str = ""
    """What was seen, for a reader who has no note at hand."""


NOTE_KINDS = {
    "capture-gap": NoteKind(
        "The lost messages, and the numbering, recovery and timers around them, were not judged.",
        _DROPS,
        True,
        what="TCP's numbers show bytes that were sent, and that no packet which could be read holds.",
    ),
    "connection-missing": NoteKind(
        "What the client did there was not judged.",
        "Hand over every file of the period, capture every connection to its end, and pair each primary with its "
        "backup in the profile's [segments].",
        True,
        what="A logon shows that the session went on where the capture has little or nothing of it.",
    ),
    "snap-length": NoteKind(
        "The cut messages, and the numbering, recovery and timers around them, were not judged.",
        "Capture whole packets (tcpdump -s 0).",
        True,
        what="Packets were cut short as they were captured.",
    ),
    "one-direction": NoteKind(
        "Logons, recovery and timers need both sides, and were not judged.",
        "Mirror both directions, or hand over the file that holds the other one.",
        True,
        what="Of a connection, only one side's packets were read.",
    ),
    "no-timestamps": NoteKind(
        "No timer was judged in this file.",
        "Save as pcap, or as pcapng with enhanced packet blocks.",
        True,
        what="A pcapng file has simple packet blocks, which have no time.",
    ),
    "unreadable-file": NoteKind(
        "What the file holds from there on was not judged.",
        "Copy the file again, or take it out of the folder.",
        True,
        what="A file is damaged or cannot be opened. If its compression is damaged, what came before may have "
        "unpacked wrongly, so its errors become warnings and its failed tests inconclusive.",
    ),
    "unsupported-link": NoteKind(
        "Any session in those packets was not judged.",
        "Capture on an Ethernet interface, or with -i any.",
        True,
        what="Packets have a link type that cannot be read.",
    ),
    "unsupported-wrapping": NoteKind(
        "The messages in them were not judged.",
        "Capture where the traffic is not wrapped, or have the packet broker strip that header.",
        True,
        what="Packets hold iLink 3 inside an EtherType, an IP protocol or a UDP port that cannot be read.",
    ),
    "clock-unusable": NoteKind(
        "No timer was judged in this file.",
        "Stamp every packet by one clock (tcpdump -j host), and hand over separate captures as separate files.",
        True,
        what="A file's times are by different clocks, and the capture does not show how to put them on one.",
    ),
    "limit-reached": NoteKind(
        "What depends on the forgotten state was not judged.",
        "Split the capture by host or session.",
        True,
        what="There were too many connections or open orders to remember.",
    ),
    "clock-skew": NoteKind(
        "Timers allow for that.",
        "Synchronise the two clocks, or stamp both directions by one (tcpdump -j host).",
        what="The two directions were stamped by clocks over 100 ms apart, such as one in TAI or one that was "
        "never set.",
    ),
    "clock-unit": NoteKind(
        "They were read as nanoseconds, so other tools show other times.",
        "Have the writer declare nanoseconds in the header.",
        what="A file's header says microseconds, and its times have nanoseconds.",
    ),
    "nat-copies": NoteKind(
        "They were read as copies of one connection.",
        "To avoid the copies, capture on one interface and not on any.",
        what="A connection was captured both before and after NAT.",
    ),
    "conflicting-bytes": NoteKind(
        "The first copy was judged.",
        "Check the tap or the packet broker, which may be altering packets.",
        what="Two copies of the same bytes differ.",
    ),
    "cut-off-file": NoteKind(
        "The cut packet was not judged.",
        "Stop the capture before copying its file.",
        what="A file ends inside a packet or a compressed block.",
    ),
    "cut-off-message": NoteKind(
        "That message was not judged.",
        "Keep capturing until after the logoff.",
        what="A connection's last message is not whole.",
    ),
    "mid-stream-start": NoteKind(
        "Its logon was not judged, and timers use the longest keep-alive interval there is.",
        "Start the capture before the client connects.",
        what="The capture begins after a connection's logon.",
    ),
    "direction-guessed": NoteKind(
        "The lower port was taken for the exchange, and neither side was judged.",
        "Start the capture before the client connects.",
        what="Nothing shows which side of a connection is the client.",
    ),
    "unknown-template": NoteKind(
        "Those messages were skipped.",
        "Give the schema that defines the template with --schema.",
        what="Messages have a template that no schema defines.",
    ),
    "unusual-template": NoteKind(
        "Such messages are decoded, but their content is not judged.",
        "Check that the schema is CME's, unchanged.",
        what="A schema given with --schema defines a template otherwise than this release knows it.",
    ),
    "exchange-malformed": NoteKind(
        "What could not be read was not used; the client is not to blame.",
        "If the exchange uses a newer schema, give it with --schema.",
        what="A frame from the exchange has a wrong header, or ends before its message does.",
    ),
    "unreadable-packet": NoteKind(
        "They were skipped; any that belonged to a session also show as a gap.",
        "Capture whole packets (tcpdump -s 0), outside any tunnel.",
        what="Packets have headers that are cut or malformed, or are IP fragments that lack a piece.",
    ),
    "several-vlans": NoteKind(
        "They were read as copies of one connection.",
        "Mirror one VLAN only.",
        what="One connection appears on several VLANs.",
    ),
    "unknown-key": NoteKind(
        "Their signatures were not checked.",
        "Add the key to the file given with --keys.",
        what="A logon uses an access key that the key file lacks.",
    ),
    "reports-missing": NoteKind(
        "Their events, which may be fills or cancels, are missing.",
        "Hand over the capture of their replay, or compare with the drop copy.",
        what="`orders` met a gap in CME's numbers that no replay in the capture fills.",
    ),
    "bytes-skipped": NoteKind(
        "Any order or report among them is missing.",
        "Run audit to find them. Captures of different runs on the same ports must be given one at a time.",
        what="`orders` met bytes that are no frame, where one had to begin.",
    ),
    "account-unknown": NoteKind(
        "Those events were left out, and may be of the accounts asked for.",
        "Include the Service Gateway's capture and the logons, or look at them without --account.",
        what="`orders --account` met events whose account the capture does not tell.",
    ),
    "late-party-details": NoteKind(
        "The events before that have no account.",
        "Give the capture as a file, or name the account with --account, so that it is read ahead.",
        what="`orders` met pre-registered party details after their first use, and had not been able to read ahead.",
    ),
    "too-many-sessions": NoteKind(
        "All were judged, but only the first are summarised.",
        "Choose some with --session.",
        what="There are more sessions than a report summarises.",
    ),
    "interrupted": NoteKind(
        "What came after that was not judged.",
        "Stop the program that writes the pipe, to have all of it read.",
        what="Reading was stopped with Ctrl-C.",
    ),
    "skipped-file": NoteKind(
        "It was not read.",
        "If it is a capture, convert it to pcap or pcapng (editcap).",
        what="A file is empty, or a folder holds something that is no capture.",
    ),
}


_CUTS = "cut-off-file", "cut-off-message", "unknown-template", "reports-missing", "bytes-skipped"
_BAD_CLOCKS = ("no-timestamps", "clock-unusable")
_UNREAD_PACKETS = "unsupported-wrapping", "unsupported-link", "unreadable-packet"


class Place(NamedTuple):
    file: str
    frame: int
    time_ns: int


@dataclass
class Note:
    kind: str
    subject: str
    """The file or connection that the note is about."""
    detail: str
    count: int = 0
    evidence: list[Place] = field(default_factory=list)

    @property
    def blinds(self) -> bool:
        return NOTE_KINDS[self.kind].blinds

    @property
    def hides_messages(self) -> bool:
        """Whether messages are missing, and not just their times."""
        return self.kind in _CUTS or (self.blinds and self.kind not in _BAD_CLOCKS)

    @property
    def message(self) -> str:
        kind = NOTE_KINDS[self.kind]
        times = f" ({self.count} times)" if self.count > 1 else ""
        return f"{self.subject}: {self.detail}{times}. {kind.unjudged} {kind.advice}"


class Notes:
    """Counts the repeats of each note, and keeps the first few places."""

    def __init__(self, beside: "Notes | None" = None) -> None:
        """`beside` has the notes on the packets, where they are kept apart."""
        self._beside = beside
        self._by_kind: dict[str, dict[tuple[str, str], Note]] = {}

    def add(self, kind: str, subject: str, detail: str, place: Place | None = None) -> None:
        self.merge(Note(kind, subject, detail, 1, [place] if place else []))

    def merge(self, note: Note) -> None:
        notes = self._by_kind.setdefault(note.kind, {})
        key = note.subject, note.detail
        if key not in notes and len(notes) >= MAX_NOTES_OF_A_KIND:
            key = "Elsewhere", "more of the same"
        kept = notes.get(key) or notes.setdefault(key, Note(note.kind, *key))
        kept.count += note.count
        if len(kept.evidence) < MAX_EVIDENCE:
            kept.evidence += note.evidence[: MAX_EVIDENCE - len(kept.evidence)]

    def lacks_bytes(self, side: str) -> str:
        """The detail of a `capture-gap`. What is in the capture, but could not be read, is never called absent."""
        if self.has_unread_packets:
            return f"bytes that the {side} sent were not read, and may be in the packets that could not be"
        return f"the capture lacks bytes that the {side} sent"

    def lacks_direction(self, side: str) -> str:
        """The detail of a `one-direction`."""
        if self.has_unread_packets:
            return f"no packet from the {side} was read, but they may be among those that could not be"
        return f"the capture has no packet from the {side}"

    @property
    def has_unread_packets(self) -> bool:
        return any(kind in (self._beside or self) for kind in _UNREAD_PACKETS)

    def __contains__(self, kind: str) -> bool:
        return kind in self._by_kind

    def sorted(self) -> list[Note]:
        """The gravest kinds first."""
        return [note for kind in NOTE_KINDS for _, note in sorted(self._by_kind.get(kind, {}).items())]
