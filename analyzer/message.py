"""One frame of a session. Fields are read on demand, since most messages need only a few of them."""

from collections.abc import Iterator, Sequence
from typing import Any, Protocol

from ..protocol.kinds import (
    CLIENT_KINDS,
    EITHER_KINDS,
    EXCHANGE_KINDS,
    FIRST_BUSINESS_TEMPLATE,
    OTHER,
    UNKNOWN,
    kind_of,
)
from ..sbe.compiler import Reader
from ..sbe.decoder import Decoder, Lazy
from ..sbe.layout import Template
from .capture.packet import ACK, FILE, FRAME, PAYLOAD, SEQ, TIME, Segment, distance, place_of
from .notes import Place

_SEQUENCE_FIELDS = "SeqNum", "UUID", "PossRetransFlag"


class Shape(Decoder):
    """A decoder that also knows its message's part in a session."""

    def __init__(self, template: Template | None, template_id: int, version: int, block_length: int) -> None:
        super().__init__(template or Template(template_id, "Unknown", "", 0, (), (), ()), version, block_length)
        self.kind = kind_of(template) if template else UNKNOWN
        self.business = template_id >= FIRST_BUSINESS_TEMPLATE
        self.from_client: bool | None = self.kind in CLIENT_KINDS
        """None for a template that either side may send."""
        if self.kind == OTHER and "SeqNum" in self.fields:
            self.from_client = "UUID" not in self.fields
        elif self.kind in EITHER_KINDS or not (self.from_client or self.kind in EXCHANGE_KINDS):
            self.from_client = None
        self.plain_size = -1 if self.groups or self.data or not template else self.root_end
        """The frame length that shows without further reading that the message is whole."""
        self.fault: str | None = None
        """What is wrong with every frame that has this header."""
        self.newer_than_known = False
        integers = {name for name, field in self.fields.items() if field.type.form == "int"}
        self.sequence_fields = self.picker([name if name in integers else "" for name in _SEQUENCE_FIELDS])
        self.sequence_number = self.picker(["SeqNum" if "SeqNum" in integers else ""])


def picks(*names: str) -> Lazy[Shape, Reader]:
    """For each shape, a function from a frame to a tuple of these fields: `picks(...)[message.shape](message.raw)`."""
    return Lazy(lambda shape: shape.picker(names))


class Labelled(Protocol):
    @property
    def label(self) -> str: ...


class Origin(Protocol):
    """As much as a message knows of the connection that it came on."""

    @property
    def session(self) -> Labelled: ...


class Message:
    __slots__ = (
        "at",
        "definitions",
        "end",
        "error",
        "from_client",
        "link",
        "order",
        "raw",
        "repeat",
        "request",
        "segment",
        "seq",
        "serial",
        "shape",
        "silence_before",
        "split",
        "surplus",
    )

    def __init__(
        self, shape: Shape, raw: bytes, link: Origin, from_client: bool, segment: Segment, at: int, end: int
    ) -> None:
        self.shape = shape
        self.raw = raw
        self.link = link
        self.from_client = from_client
        self.segment = segment
        """The packet that completed it."""
        self.at = at
        """The time to judge by: its packet's, unless a later packet proves that it was sent earlier."""
        self.end = end
        """The TCP sequence number after its last byte."""
        self.serial = 0
        """Position in the run; it orders messages and moments alike."""
        self.error: str | None = None
        """Why the frame is malformed."""
        self.surplus = 0
        """Bytes in the frame after the end of the message."""
        self.split = False
        """Whether it spans packets."""
        self.seq: int | None = None
        self.repeat = False
        """A client's resend, or the exchange's replay of a message that had already arrived."""
        self.order: Any = None
        """The order that it is about, which the tracker keeps."""
        self.definitions: Sequence[Message] = ()
        """The on-demand party definitions that went just before it."""
        self.request: Message | None = None
        """The client's message that this one answers, where the analyzer was asked to pair them."""
        self.silence_before = 0
        """Nanoseconds since the exchange last sent anything, on session-layer messages and after a long silence."""

    def __getitem__(self, name: str) -> Any:
        """A root field's value or a group's entries; None if it is absent or the template lacks it."""
        return self.shape.getters[name](self.raw)

    def __iter__(self) -> Iterator[str]:
        """The names in `fields`, absent ones included. `in` goes by these too."""
        return iter(self.fields)

    def __repr__(self) -> str:
        return f"<{self.name} from the {self.direction}, {self.file} frame {self.frame}>"

    def entries(self, group: str, *names: str) -> list[tuple[Any, ...]]:
        return self.shape.entries(self.raw, group, names)

    @property
    def fields(self) -> dict[str, Any]:
        return self.shape.decode(self.raw)

    @property
    def kind(self) -> str:
        return self.shape.kind

    @property
    def name(self) -> str:
        return self.shape.template.name

    @property
    def template_id(self) -> int:
        return self.shape.template.id

    @property
    def version(self) -> int:
        return self.shape.version

    @property
    def direction(self) -> str:
        return "client" if self.from_client else "exchange"

    @property
    def session(self) -> str:
        return self.link.session.label

    @property
    def file(self) -> str:
        return self.segment[FILE].path

    @property
    def frame(self) -> int:
        return self.segment[FRAME]

    @property
    def time_ns(self) -> int:
        return self.segment[TIME]

    @property
    def place(self) -> Place:
        return place_of(self.segment)

    def acknowledges(self, earlier: "Message") -> bool:
        """Whether the sender's TCP had received `earlier`, from the other side, when this went out."""
        return distance(earlier.segment[SEQ] + len(earlier.segment[PAYLOAD]), self.segment[ACK]) >= 0
