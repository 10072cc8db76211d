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


NOTE_KINDS = {
    "capture-gap": NoteKind(
        "The lost messages, and the numbering, recovery and timers around them, were not judged.", _DROPS, True
    ),
    "connection-missing": NoteKind(
        "Whether the client recovered it was not judged.",
        "Capture every connection to its end, and pair each primary with its backup in the profile's [segments].",
        True,
    ),
    "snap-length": NoteKind(
        "The cut messages, and the numbering, recovery and timers around them, were not judged.",
        "Capture whole packets (tcpdump -s 0).",
        True,
    ),
    "one-direction": NoteKind(
        "Logons, recovery and timers need both sides, and were not judged.",
        "Mirror both directions, or hand over the file that holds the other one.",
        True,
    ),
    "no-timestamps": NoteKind(
        "No timer was judged in this file.", "Save as pcap, or as pcapng with enhanced packet blocks.", True
    ),
    "unreadable-file": NoteKind(
        "What the file holds from there on was not judged.", "Copy the file again, or take it out of the folder.", True
    ),
    "unsupported-link": NoteKind(
        "Any session in those packets was not judged.", "Capture on an Ethernet interface, or with -i any.", True
    ),
    "limit-reached": NoteKind(
        "What depends on the forgotten state was not judged.", "Split the capture by host or session.", True
    ),
    "clock-skew": NoteKind("A timer that was late by less than that was not judged.", "Synchronise the two clocks."),
    "conflicting-bytes": NoteKind(
        "The first copy was judged.", "Check the tap or the packet broker, which may be altering packets."
    ),
    "cut-off-file": NoteKind("The cut packet was not judged.", "Stop the capture before copying its file."),
    "cut-off-message": NoteKind("That message was not judged.", "Keep capturing until after the logoff."),
    "mid-stream-start": NoteKind(
        "Its logon was not judged, and timers use the longest keep-alive interval there is.",
        "Start the capture before the client connects.",
    ),
    "direction-guessed": NoteKind(
        "The lower port was taken for the exchange, and neither side was judged.",
        "Start the capture before the client connects.",
    ),
    "unknown-template": NoteKind(
        "Those messages were skipped.", "Give the schema that defines the template with --schema."
    ),
    "unusual-template": NoteKind(
        "Such messages are decoded, but their content is not judged.", "Check that the schema is CME's, unchanged."
    ),
    "exchange-malformed": NoteKind(
        "What could not be read was not used; the client is not to blame.",
        "If the exchange uses a newer schema, give it with --schema.",
    ),
    "unreadable-packet": NoteKind(
        "They were skipped; any that belonged to a session also show as a gap.",
        "Capture whole packets (tcpdump -s 0), outside any tunnel.",
    ),
    "several-vlans": NoteKind("They were read as copies of one connection.", "Mirror one VLAN only."),
    "unknown-key": NoteKind("Their signatures were not checked.", "Add the key to the file given with --keys."),
    "too-many-sessions": NoteKind("All were judged, but only the first are summarised.", "Choose some with --session."),
    "skipped-file": NoteKind("It was not read.", "If it is a capture, convert it to pcap or pcapng (editcap)."),
}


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
    def message(self) -> str:
        kind = NOTE_KINDS[self.kind]
        times = f" ({self.count} times)" if self.count > 1 else ""
        return f"{self.subject}: {self.detail}{times}. {kind.unjudged} {kind.advice}"


class Notes:
    """Counts the repeats of each note, and keeps the first few places."""

    def __init__(self) -> None:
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

    def __contains__(self, kind: str) -> bool:
        return kind in self._by_kind

    def sorted(self) -> list[Note]:
        """The gravest kinds first."""
        return [note for kind in NOTE_KINDS for _, note in sorted(self._by_kind.get(kind, {}).items())]
