"""Applies every message and every loss to the session state, and shows both to an observer."""

from collections.abc import Callable

from ...protocol.kinds import LOGONS, PARTY_REQUESTS, UNKNOWN
from ...protocol.timing import SECOND
from ..capture.packet import FILE, TIME, Segment, place_of
from ..notes import Notes, Place
from ..stream.connection import Connection, Stream
from .dependencies import Dependencies
from .directory import Directory
from .logon import Logons
from .losses import forget
from .model import Link, Message, Moment, Numbering, Phase, Session, is_explained, is_lapse_warning, may_go_on
from .orders import MAX_ORDERS
from .pairing import Pairing
from .parties import Parties
from .sequencing import Sequencing
from .settings import Settings
from .updates import UPDATES

_NOTABLE_SKEW_NS = SECOND // 10


class Observer:
    def unsettled(self) -> None:
        """The state is about to change by more than an expected business message does, and no moment will say so."""

    def before(self, message: Message) -> None:
        """The state does not reflect the message yet. Skipped for a business message that is in every way expected."""

    def after(self, message: Message) -> None:
        """Called for every message."""

    def passed_over(self, message: Message) -> None:
        """Takes the place of `after`, for an observer of some sessions and times and a message outside them."""

    def moment(self, moment: Moment) -> None:
        """For a disconnect or a hole, the state does not reflect it yet."""

    def dropped(self, link: Link) -> None:
        """The capture has nothing more of this connection."""

    def remnant(self, connection: Connection) -> None:
        """The capture has only part of a TCP connection, and no iLink 3 message of it."""


class Tracker:
    def __init__(self, observer: Observer, notes: Notes, settings: Settings, dependencies: Dependencies | None) -> None:
        self.observer = observer
        self._after = observer.after
        self.notes = notes
        self.settings = settings
        self.serial = 0
        self.moments = 0
        self.directory = Directory(settings, dependencies)
        self.parties = Parties(dependencies)
        self.pairing = Pairing() if settings.pair_replies else None
        self.opened = self.directory.opened
        self._announced: list[Moment] = []
        self.sequencing = sequencing = Sequencing(self._announced.append)
        self.logons = logons = Logons(self.directory, sequencing, self._skipped)
        self._session_layer: dict[str, Callable[[Message], None]] = {
            "negotiate": logons.request,
            "establish": logons.request,
            "negotiation-response": logons.negotiated,
            "establishment-ack": logons.established,
            "negotiation-reject": logons.refused,
            "establishment-reject": logons.refused,
            "terminate": logons.terminate,
            "sequence": self._sequence,
            "not-applied": sequencing.not_applied,
            "retransmit-request": sequencing.request,
            "retransmission": sequencing.retransmission,
            "retransmit-reject": sequencing.retransmit_reject,
        }

    @property
    def messages(self) -> int:
        return self.serial - self.moments

    def link(self, client: Stream, guessed: bool) -> Link:
        link = Link(client, guessed, self.settings, self.parties)
        self.directory.admit(link)
        return link

    def message(self, message: Message) -> None:
        """This runs for every message. One that has the expected number, in a calm session, takes the short way."""
        link, shape = message.link, message.shape
        numbering = link.numbering
        self.serial = message.serial = self.serial + 1
        if not shape.business or shape.from_client is not message.from_client:
            self._unusual(message)
        elif message.from_client:
            (number,) = shape.sequence_number(message.raw)
            message.seq = number
            if numbering and number == numbering.client_next and message.at < link.calm_until and not message.error:
                numbering.client_next, link.last_client = number + 1, message
            else:
                self._unusual(message)
            link.session.recent.append(message)
            if link.definitions and shape.kind not in PARTY_REQUESTS:
                message.definitions, link.definitions = link.definitions, []
            if update := UPDATES.get(shape.kind):
                update(link.session.book, message)
            if self.pairing:
                self.pairing.request(message)
            self._after(message)
            link.definitions_sure = True
            return
        else:
            number, uuid, replayed = shape.sequence_fields(message.raw)
            message.seq = number
            calm = message.at < link.calm_until and not replayed and not message.error
            if calm and numbering and number == numbering.exchange_next and uuid == numbering.uuid:
                numbering.exchange_next, link.last_exchange = number + 1, message
            else:
                self._unusual(message)
            if not message.repeat and (update := UPDATES.get(shape.kind)):
                update(link.session.book, message)
        if self.pairing:
            (self.pairing.request if message.from_client else self.pairing.answer)(message)
        self._after(message)
        if self._announced:
            for moment in self._announced:
                self._show(moment)
            self._announced.clear()

    def _note(self, kind: str, link: Link, detail: str, place: Place) -> None:
        """A nameless connection may be a selected session's, and a note on its start holds for all of it."""
        selection, last = self.settings.selection, link.last_client or link.last_exchange
        until = last.at if last and place == place_of(link.connection.first) else place.time_ns
        in_time = place.time_ns <= selection.until and until >= selection.since
        if in_time and (selection.has_session(link) or link.session.identity is None):
            self.notes.add(kind, link.label, detail, place)

    def _skipped(self, reply: Message, uuid: int) -> None:
        detail = f"its logon names UUID {uuid}, which the capture never saw, although it has an earlier one"
        self._note("connection-missing", reply.link, detail, reply.place)

    def _show(self, moment: Moment) -> None:
        self.serial = moment.serial = self.serial + 1
        self.moments += 1
        self.observer.moment(moment)

    def _unusual(self, message: Message) -> None:
        self.observer.unsettled()
        link, shape = message.link, message.shape
        misplaced = shape.from_client not in (None, message.from_client)
        if not link.spoken:
            link.spoken, link.joined_late = True, not link.from_start and shape.kind not in LOGONS
        if shape.kind in LOGONS and not misplaced:
            self.directory.identify(message)
        if link.last_exchange and not message.segment[FILE].untimed:
            message.silence_before = message.at - link.last_exchange.at
            self._watch_silence(message, link.last_exchange)
        self.observer.before(message)
        if message.error and (shape.kind == UNKNOWN or not message.from_client):
            kind = "unknown-template" if shape.kind == UNKNOWN else "exchange-malformed"
            self._note(kind, link, message.error, message.place)
        if link.phase is Phase.UNKNOWN and (shape.business or shape.kind == "sequence"):
            link.phase = Phase.ESTABLISHED
        if misplaced or _is_unusable(message):
            forget(link, message.from_client, self.serial)
        elif not shape.business:
            if shape.kind in self._session_layer:
                self._session_layer[shape.kind](message)
        elif message.from_client:
            self._client_business(message)
        else:
            _, uuid, replayed = shape.sequence_fields(message.raw)
            if not link.uuid_sure and not replayed and uuid:
                self.logons.learn_uuid(link, uuid)
            self.sequencing.exchange_business(message, uuid or 0, replayed)
        warning = message if is_lapse_warning(message) else None
        if message.from_client:
            link.last_client, link.exchange_warning, link.client_warning = message, None, link.client_warning or warning
        else:
            link.last_exchange, link.client_warning = message, None
            link.exchange_warning = link.exchange_warning or warning
        link.calm_until = _calm_until(link)

    def _client_business(self, message: Message) -> None:
        link = message.link
        if link.phase is Phase.ESTABLISHED and not link.backup:
            self.sequencing.client_business(message)
        elif link.numbering and not link.backup and message.seq == link.numbering.client_next is not None:
            link.numbering.client_next += 1  # The exchange may or may not count it.
            link.numbering.allow_rewind(message.serial)
        elif numbering := link.numbering and link.session.numberings.get(link.numbering.uuid or 0):
            numbering.client_next = None

    def _sequence(self, message: Message) -> None:
        link = message.link
        if link.guessed or link.phase is not Phase.ESTABLISHED:
            return
        if message.from_client:
            self.sequencing.client_sequence(message)
            return
        if not link.uuid_sure and message["UUID"]:
            self.logons.learn_uuid(link, message["UUID"])
        self.logons.exchange_sequence(message)
        self.sequencing.exchange_sequence(message)

    def _watch_silence(self, message: Message, last: Message) -> None:
        link = message.link
        if link.phase is Phase.ESTABLISHED and link.silence is None and link.interval:
            noticed = message.from_client and is_lapse_warning(message) and link.reaches(1, last, message)
            if noticed or link.outlasts(1, last, message):
                link.silence = Moment(Moment.SILENCE, link, False, last.segment, last)
                self.serial -= 1  # The silence came first.
                self._show(link.silence)
                self.serial = message.serial = self.serial + 1
        if link.silence and not message.from_client:
            link.silence.over, link.silence = True, None

    def hole(self, link: Link, from_client: bool, size: int, segment: Segment, snapped: bool) -> None:
        moment = Moment(Moment.HOLE, link, from_client, segment)
        last = (link.client_stream if from_client else link.client_stream.peer).last
        moment.size, moment.since = size, min(last[TIME] if last else link.connection.opened_at, moment.at)
        self._show(moment)
        side = "client" if from_client else "exchange"
        if snapped:
            self._note("snap-length", link, f"packets from the {side} are cut short", moment.place)
        elif (link.client_stream if from_client else link.client_stream.peer).seen:
            self._note("capture-gap", link, self.notes.lacks_bytes(side), moment.place)
        else:
            link.unseen = link.unseen or moment
        forget(link, from_client, self.serial)

    def junk(self, link: Link, from_client: bool, segment: Segment, detail: str) -> None:
        """Bytes that are no frame, where one must begin. `detail` is empty if a malformed frame explains them."""
        moment = Moment(Moment.JUNK, link, from_client, segment)
        moment.detail = detail
        self._show(moment)
        if detail and not from_client:
            self._note("exchange-malformed", link, detail, moment.place)
        forget(link, from_client, self.serial)

    def cut_short(self, link: Link, from_client: bool, segment: Segment) -> None:
        """The connection's last message is not whole."""
        detail = f"the {'client' if from_client else 'exchange'}'s last message is cut off"
        self.notes.add("cut-off-message", link.label, detail, place_of(segment))
        self.observer.unsettled()
        forget(link, from_client, self.serial)

    def disconnect(self, link: Link, from_client: bool, segment: Segment, reset: bool) -> None:
        moment = Moment(Moment.DISCONNECT, link, from_client, segment)
        moment.detail = "reset" if reset else "closed"
        self._show(moment)
        link.closed, link.calm_until = moment, 0
        ending = link.terminate
        if link.established and not link.backup:
            link.session.disconnected_at = moment.at
        logged_off = ending is not None and ending.from_client and not ending["ErrorCodes"]
        if link.established and not logged_off:
            link.session.broke_off_at = moment.at
        if link.numbering and link.phase is not Phase.TERMINATED:
            # Either side may not have read the other's last messages.
            link.numbering.allow_rewind(moment.serial)
            link.numbering.received_from = link.numbering.exchange_next
        if link.session.identity is None:
            link.session.recent.clear()
        if link.session.retransmit and link.session.retransmit.message.link is link:
            link.session.retransmit = None

    def dropped(self, link: Link) -> None:
        link.cut_off = link.closed is None and not _exchange_has_ended(link)
        self.observer.dropped(link)
        if may_go_on(link) and not link.backup:
            self.logons.ends_unseen(link, self.serial)
        link.phase, link.calm_until = Phase.TERMINATED, 0
        self._note_what_it_lacks(link)
        self.directory.leave(link.connection)

    def _note_what_it_lacks(self, link: Link) -> None:
        first = place_of(link.connection.first)
        streams = {"client": link.client_stream, "exchange": link.client_stream.peer}
        for side, stream in streams.items():
            if not stream.seen:
                self._note("one-direction", link, self.notes.lacks_direction(side), first)
        if link.unseen and link.two_sided:
            side = "client" if link.unseen.from_client else "exchange"
            self._note("capture-gap", link, self.notes.lacks_bytes(side), link.unseen.place)
        if link.unjudged_gap:
            detail = "its logon shows a gap, which may have been recovered on a connection that the capture lacks"
            self._note("connection-missing", link, detail, link.unjudged_gap.place)
        if link.connection.skew > _NOTABLE_SKEW_NS:
            detail = f"the clocks of its two files are {link.connection.skew / SECOND:.1f} s apart"
            self._note("clock-skew", link, detail, first)
        if link.guessed:
            self._note("direction-guessed", link, "nothing shows which side is the client", first)
        elif link.joined_late:
            self._note("mid-stream-start", link, "the capture begins after this connection's logon", first)
        if overflow := link.session.book.overflowed:
            link.session.book.overflowed = None
            detail = f"more than {MAX_ORDERS} orders were open at once, and the oldest were forgotten"
            self.notes.add("limit-reached", link.session.label, detail, overflow.place)

    def stray(self, connection: Connection, lost: tuple[Segment, bool] | None) -> None:
        """A connection in which no iLink 3 was found. If it lost bytes on a route that has some, that may be why."""
        if lost and self.directory.knows_route_of(connection):
            label = " to ".join(str(stream.source) for stream in connection.streams)
            kind = "snap-length" if lost[1] else "capture-gap"
            self.notes.add(kind, label, "no whole message of this connection was captured", place_of(lost[0]))
        if not is_explained(connection):
            self.observer.remnant(connection)
        self.directory.leave(connection)


def _is_unusable(message: Message) -> bool:
    """It lacks what the state would be moved by, so it counts as lost."""
    return message.seq is None if message.shape.business else message.shape.fault is not None


def _exchange_has_ended(link: Link) -> bool:
    """Its last word is a Terminate, and the client has not tried to log on since."""
    last, logon = link.last_exchange, link.logon
    if last is None or last.kind != "terminate":
        return False
    return logon is None or logon.serial <= last.serial


def _is_trading(link: Link) -> bool:
    """An open primary connection, logged on under a UUID that is known."""
    return link.phase is Phase.ESTABLISHED and link.uuid_sure and not (link.closed or link.backup)


def _is_lapsing(link: Link) -> bool:
    return bool(link.exchange_warning or link.client_warning or link.silence)


def _client_is_catching_up(numbering: Numbering) -> bool:
    return numbering.unapplied is not None or (numbering.client_next or 0) < numbering.high_water


def _is_recovering(session: Session) -> bool:
    return session.retransmit is not None or any(gap.owed for gap in session.gaps)


def _calm_until(link: Link) -> int:
    """Until when the expected business messages may take the short way; 0 while anything is unknown or open."""
    numbering, sent, heard = link.numbering, link.last_client, link.last_exchange
    if not (numbering and sent and heard and _is_trading(link)):
        return 0
    if _is_lapsing(link) or _client_is_catching_up(numbering) or _is_recovering(link.session):
        return 0
    return min(sent.at, heard.at) + link.patience - link.tolerance
