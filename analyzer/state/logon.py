"""Following Negotiate, Establish and Terminate, and what a logon announces."""

from collections.abc import Callable

from ...protocol.codes import NEGOTIATE_ON_BACKUP
from ...protocol.timing import MILLISECOND
from ...protocol.values import BACKUP, PRIMARY
from ...protocol.week import week_of
from .directory import Directory
from .model import Link, Message, Numbering, Phase, Session
from .sequencing import Sequencing, numbering_of

_SUSPECTS_KEPT = 256


def pending_establish(link: Link) -> Message | None:
    """The Establish that the exchange's next message answers, if the capture has it."""
    return link.logon if link.logon and link.logon.kind == "establish" and link.logon_reply is None else None


class Logons:
    def __init__(
        self, directory: Directory, sequencing: Sequencing, on_skipped: Callable[[Message, int], None]
    ) -> None:
        """`on_skipped` gets each EstablishmentAck that names a UUID which the capture should have had, and lacks."""
        self.on_skipped = on_skipped
        self.directory = directory
        self.sequencing = sequencing

    def request(self, message: Message) -> None:
        """A request that repeats one already accepted leaves the phase as it is."""
        link = message.link
        link.session.last_timestamp = message["RequestTimestamp"] or 0
        if link.phase is Phase.ESTABLISHED and link.established and message.kind == "establish":
            return
        if message.kind == "negotiate" and link.negotiated == message["UUID"]:
            return
        link.logon, link.logon_reply, link.terminate = message, None, None
        if message.kind == "negotiate":
            link.phase, link.negotiated, link.interval = Phase.NEGOTIATING, None, None
        else:
            link.phase, link.interval = Phase.ESTABLISHING, (message["KeepAliveInterval"] or 0) * MILLISECOND
            for other in link.session.unfinished_besides(link):
                if other.numbering and other.live:
                    other.numbering.allow_rewind(message.serial)

    def negotiated(self, message: Message) -> None:
        link, uuid = message.link, message["UUID"] or 0
        session = link.session
        session.accept(uuid, message)
        session.gaps = [gap for gap in session.gaps if gap.numbering.uuid != uuid]
        link.numbering, link.negotiated, link.uuid_sure = session.add(Numbering(uuid, negotiated=True)), uuid, True
        link.numbering.doubted_serial = message.serial
        if link.phase is not Phase.ESTABLISHING:
            link.phase, link.logon_reply = Phase.NEGOTIATED, message

    def refused(self, message: Message) -> None:
        link = message.link
        if message["ErrorCodes"] == NEGOTIATE_ON_BACKUP:
            link.follows_an_outage = self.directory.may_have_had_an_outage(message)
        if link.phase is not Phase.ESTABLISHED:
            link.phase, link.logon_reply = Phase.CONNECTED, message

    def established(self, message: Message) -> None:
        link, uuid, establish = message.link, message["UUID"] or 0, pending_establish(message.link)
        session, resumes_at = link.session, establish["NextSeqNo"] if establish else None
        link.phase, link.established, link.logon_reply, link.negotiated = Phase.ESTABLISHED, message, message, None
        link.interval = (message["KeepAliveInterval"] or 0) * MILLISECOND or link.interval
        link.backup, link.uuid_sure = message["FaultToleranceIndicator"] == BACKUP, True
        link.terminate = None
        session.weeks_logged_on.add(week_of(message.at))
        if not link.backup:
            self._look_for_skipped_uuids(message)
        session.accept(uuid, message)
        if link.backup:
            link.numbering = Numbering(uuid)
            session.primaries = self.directory.primaries(session)
            if not any(each.live and not each.backup and each.gateway != link.gateway for each in session.links):
                session.numberings, session.gaps = {}, []
            return
        for other in session.unfinished_besides(link):
            self.ends_unseen(other, message.serial)
        session.doubted |= self.directory.may_have_missed_a_connection(link)
        if uuid not in session.numberings:
            self._fail_over(session, uuid, resumes_at)
        link.numbering = numbering = session.numbering(uuid)
        link.definitions, link.definitions_sure = [], numbering.unused
        if resumes_at is None:
            numbering.client_next = None
        else:
            expected = max(numbering.client_next or 0, numbering.high_water)
            link.resumed_too_high = not numbering.unused and numbering.client_next is not None and resumes_at > expected
            session.doubted |= link.resumed_too_high
            self.sequencing.client_resumes(numbering, resumes_at)
            numbering.may_rewind = False
        self._announce(message, numbering)
        self._resume(message, link.connection.opened_at)
        numbering.unused, numbering.doubted_serial = False, message.serial
        session.book.reconnected()

    def _look_for_skipped_uuids(self, message: Message) -> None:
        """A UUID that is resumed or named as the previous one was negotiated on some connection."""
        session = message.link.session
        for uuid in dict.fromkeys((message["PreviousUUID"], message["UUID"])):
            if uuid and self.directory.has_missed(session, uuid):
                session.doubted = True
                self.on_skipped(message, uuid)

    def _resume(self, message: Message, since: int) -> None:
        """Weighs what the session may have done, unseen, since its last logon. From here on it is followed again."""
        session, suspects = message.link.session, self.directory.suspects_before(message)
        for suspect in suspects:
            if (other := suspect.connection.link) and other.session.identity and suspect.connection.holes:
                session.confuse_with(other.session)
        for gap in session.gaps:
            if not gap.numbering.unused:
                gap.proved &= not session.doubted
                gap.suspects = (gap.suspects + suspects)[:_SUSPECTS_KEPT]
        if session.doubted or suspects:
            session.book.doubt()
            for numbering in session.numberings.values():
                if numbering.unapplied:
                    numbering.unapplied = numbering.client_next = None
        for twin in session.twins:
            twin.doubted = True
        session.doubted, session.logged_on_at, session.retransmit = False, since, None

    def ends_unseen(self, link: Link, serial: int) -> None:
        """A connection has stopped without the capture showing its end, so its last messages may be missing too."""
        link.session.doubted = True
        if link.numbering and not link.live:
            link.numbering.unused = False  # Its logon may have gone on.
        for numbering in link.session.numberings.values():
            if not numbering.unused:
                numbering.allow_rewind(serial)
                numbering.unapplied = None

    def _fail_over(self, session: Session, uuid: int, resumes_at: int | None, promoted: bool = False) -> None:
        """Carry on from the address that had this UUID. Only numbering that continues, or a promotion, proves it."""
        siblings = self.directory.siblings(session, uuid)
        stopped = [sibling for sibling in siblings if not sibling.live]
        continued = [sibling for sibling in siblings if 1 < (resumes_at or 0) == sibling.numberings[uuid].client_next]
        proved = [sibling for sibling in continued if sibling in stopped] or (siblings if promoted else [])
        if len(proved) == 1:
            session.take_over(proved[0])
        elif len(stopped) == 1:
            session.take_over(stopped[0])
            session.doubted = True
            numbering = session.numberings[uuid]
            numbering.client_next, numbering.confirmed, numbering.unapplied, numbering.may_rewind = None, 0, None, True
        else:
            if len(siblings) == 1 and (continued or resumes_at is None):
                session.numbering(uuid).exchange_next = siblings[0].numberings[uuid].exchange_next
            for each in (session, *siblings):
                session.confuse_with(each)

    def _announce(self, message: Message, numbering: Numbering) -> None:
        """What the EstablishmentAck says that the exchange has published, under this UUID and the one before."""
        session = message.link.session
        uuid, last = message["PreviousUUID"] or 0, message["PreviousSeqNo"] or 0
        previous = None
        if uuid and uuid != numbering.uuid:
            if uuid not in session.numberings:
                self._fail_over(session, uuid, None)
                session.add(numbering)
            previous = session.numbering(uuid)
        proved = True
        nothing_published = (numbering.exchange_next or 1) == 1 == (message["NextSeqNo"] or 1)
        if not uuid and numbering.uuid and nothing_published:
            others = [each for key, each in session.numberings.items() if key and each is not numbering]
            published = any((each.exchange_next or 0) > 1 for each in others)
            if published or 0 not in session.numberings:
                proved = published or session.earlier_week
                session.numberings = {0: Numbering(0, negotiated=True), numbering.uuid: numbering}
                session.gaps = []
            previous = session.numberings[0]
        for gap in list(session.gaps):
            if gap.numbering is not numbering and gap.numbering is not previous:
                session.gaps.remove(gap)
                gap.numbering.received_from = None
        if previous:
            previous.final, previous.unused = bool(uuid or last), False
            self.sequencing.exchange_reaches(message, previous, last + 1, proved)
        if number := message["NextSeqNo"]:
            if number < (numbering.exchange_next or 0):
                numbering.exchange_next = None
                session.gaps = [gap for gap in session.gaps if gap.numbering is not numbering]
            self.sequencing.exchange_reaches(message, numbering, number)

    def learn_uuid(self, link: Link, uuid: int) -> None:
        """A live message of the exchange's names the UUID, where the logon was not captured."""
        numbering, session = numbering_of(link), link.session
        if numbering.uuid is None and uuid not in session.numberings:
            numbering.uuid = uuid
            session.add(numbering)
        elif numbering.uuid != uuid:
            link.numbering = session.numbering(uuid)
            link.numbering.client_next, link.numbering.unused = None, False
            session.last_uuid = None
        link.uuid_sure = True
        session.weeks_logged_on.add(session.week)

    def exchange_sequence(self, message: Message) -> None:
        link, role, uuid = message.link, message["FaultToleranceIndicator"], message["UUID"] or 0
        if link.backup and role == PRIMARY:
            session = link.session
            if uuid not in session.numberings:
                self._fail_over(session, uuid, None, promoted=True)
            elif session.live:
                session.doubted = True
            link.backup, link.numbering = False, session.numbering(uuid)
            link.promotion = message
            link.numbering.allow_rewind(message.serial)
            session.book.doubt()
            if number := message["NextSeqNo"]:
                self.sequencing.exchange_reaches(message, link.numbering, number)
            if session.doubted or self.directory.suspects_before(message):
                link.numbering.client_next, link.numbering.unused = None, False
            self._resume(message, message.at)
        elif role == BACKUP and not link.backup and not message["NextSeqNo"]:
            link.backup, link.numbering = True, Numbering(uuid)

    def terminate(self, message: Message) -> None:
        link = message.link
        if link.phase is not Phase.TERMINATED:
            link.terminate, link.phase, link.negotiated = message, Phase.TERMINATED, None
            link.logon_reply = link.logon_reply or message
            if link.numbering and not message.from_client:
                link.numbering.allow_rewind(message.serial)  # What crossed the Terminate was not counted.
