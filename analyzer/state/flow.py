"""The two sequence streams of one UUID, and what is open on them. None always means that the capture cannot tell."""

from dataclasses import dataclass, field

from ..message import Event, Message, Moment
from .ranges import Ranges
from .traces import Trace


@dataclass(eq=False)
class Unapplied:
    """A NotApplied, and how far the client has got with it."""

    notice: Message
    first: int
    answered: bool = False
    overdue: bool = False
    gap_fill: Message | None = None
    """The client's latest Sequence in answer, until its next business message."""


class Flow:
    def __init__(self, uuid: int | None, negotiated: bool = False) -> None:
        first = 1 if negotiated else None
        self.uuid = uuid
        self.unused = negotiated
        """Negotiated in the capture, and not yet established."""

        self.client_next = first
        self.high_water = 0
        """Where the client's numbering stood before it last went back. Anything below is a resend."""
        self.confirmed = 0
        """The client's highest number that the exchange is known to have applied."""
        self.may_rewind = not negotiated
        """Unseen by the capture, the exchange may have asked the client to go back, or not counted a message."""
        self.doubted_serial = 0
        self.unapplied: Unapplied | None = None

        self.exchange_next = first
        self.received_from = first
        """From this number on, whatever is in no gap reached the client."""
        self.final = False
        """The exchange has announced the last number of this UUID."""

    def allow_rewind(self, serial: int) -> None:
        self.may_rewind, self.doubted_serial = True, serial

    def rewind(self, number: int) -> None:
        self.high_water = max(self.high_water, self.client_next or 0)
        self.client_next = number


@dataclass(eq=False)
class Gap:
    """Numbers of the exchange's that the client has been shown to lack."""

    flow: Flow
    shown_by: Message
    missing: Ranges
    owed: Ranges
    """What the client has still to ask for: the missing numbers, less those that the exchange or a fault wrote off."""
    proved: bool
    """False if the client may have had them where the capture could not see."""
    traces: list[Trace] = field(default_factory=list)
    slow_replay: "Request | None" = None
    """A replay that only a heartbeat interrupted, so the client may be waiting for it to go on."""

    @property
    def is_sure(self) -> bool:
        return self.proved and not any(trace.hides_traffic for trace in self.traces)

    def may_await_a_replay(self, now: Event) -> bool:
        request = self.slow_replay
        if request is None or request.message.link is not now.link or now.kind in ("terminate", Moment.DISCONNECT):
            return False
        return any(gap.flow is request.flow and gap.missing.overlaps(request.numbers) for gap in now.link.session.gaps)


@dataclass(eq=False)
class Request:
    """A RetransmitRequest whose replay has not ended."""

    message: Message
    flow: Flow
    numbers: range
    progress_at: int
    announced: bool = False
    replaying: bool = False
    overtaken: bool = False
    """A Sequence came before any of the replay. The client may ask again, and may as well go on waiting."""
