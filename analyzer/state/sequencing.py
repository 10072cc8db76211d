"""Following both sides' sequence numbers, the gaps in them and their recovery."""

from collections.abc import Callable

from ...protocol.codes import ALREADY_REPLAYING
from ...protocol.limits import MAX_RETRANSMIT
from .model import Gap, Link, Message, Moment, Numbering, Retransmit, Session, Unapplied
from .ranges import Ranges

MAX_GAPS = 64
MAX_PIECES = 64
"""Separate runs of missing numbers in one gap."""


def numbering_of(link: Link) -> Numbering:
    if link.numbering is None:
        link.numbering = Numbering(None)
    return link.numbering


def client_number(message: Message) -> int | None:
    """The number that a client's message uses, or says that it will use next."""
    if message.shape.business:
        return message.seq
    number: int | None = message["NextSeqNo"]
    return number


def is_in_flight(message: Message, numbering: Numbering, number: int) -> bool:
    """A message that carries on the numbering from before a NotApplied, which the exchange will not apply either."""
    unapplied = numbering.unapplied
    return (
        message.shape.business
        and unapplied is not None
        and number >= numbering.high_water
        and number != numbering.client_next
        and not unapplied.answered
    )


def is_standby_heartbeat(message: Message) -> bool:
    """Its number means nothing. It may also have been sent before the client read of the gateway's promotion."""
    link, promotion = message.link, message.link.promotion
    if message.kind != "sequence" or promotion is None:
        return link.backup
    return not message["NextSeqNo"] or link.crossed(message, promotion)


def asked_for(request: Message) -> tuple[Numbering | None, range]:
    """The stream and numbers that a RetransmitRequest names. A count of 0 asks for as many as are allowed."""
    link, last_uuid, first = request.link, request["LastUUID"], request["FromSeqNo"] or 0
    numbering = link.numbering if last_uuid is None else link.session.numberings.get(last_uuid)
    return numbering, range(first, first + (request["MsgCount"] or MAX_RETRANSMIT))


def latest_number(numbering: Numbering | None, link: Link) -> int | None:
    """The exchange's latest number on a stream, if the client can know of no later one."""
    if numbering is None or numbering.exchange_next is None or not (numbering is link.numbering or numbering.final):
        return None
    return numbering.exchange_next - 1


def is_received(session: Session, numbering: Numbering, numbers: range) -> bool:
    return (
        numbering.received_from is not None
        and numbering.received_from <= numbers.start < (numbering.exchange_next or 0)
        and not any(gap.lacks(numbering, numbers) for gap in session.gaps)
    )


def is_stalled(request: Retransmit, now: Message) -> bool:
    """Whether the client may rightly have given up on it."""
    link = now.link
    return (
        request.overtaken
        or request.message.link is not link
        or link.outlasts(1, request.message, now, request.progress_at)
    )


def may_go_back_to(numbering: Numbering, number: int) -> bool:
    """Whether the exchange has asked, or can have asked, for the client's messages from this number again."""
    return number > numbering.confirmed and (numbering.may_rewind or numbering.unapplied is not None)


def _cannot_be_served(numbers: range, latest: int | None) -> bool:
    is_beyond_the_latest = latest is not None and numbers.start > latest
    return len(numbers) > MAX_RETRANSMIT or numbers.start < 1 or is_beyond_the_latest


class Sequencing:
    def __init__(self, announce: Callable[[Moment], None]) -> None:
        self.announce = announce

    def client_business(self, message: Message) -> None:
        numbering, number = numbering_of(message.link), message.seq
        if number is None:
            numbering.client_next = None
        elif is_in_flight(message, numbering, number):
            numbering.high_water = number + 1
        else:
            self._client_moves_to(numbering, number)
            message.repeat = number < numbering.high_water
            numbering.client_next = number + 1
            if numbering.unapplied:
                numbering.unapplied.answered, numbering.unapplied.gap_fill = True, None
                if number + 1 >= numbering.high_water:
                    numbering.unapplied = None

    def client_sequence(self, message: Message) -> None:
        numbering, number = numbering_of(message.link), message["NextSeqNo"]
        says_nothing = not number and not numbering.unapplied
        if says_nothing or is_standby_heartbeat(message):
            return
        if numbering.unapplied:
            numbering.unapplied.answered, numbering.unapplied.gap_fill = True, message
            numbering.client_next = max(number or 0, numbering.unapplied.first)
        else:
            self._client_moves_to(numbering, number)

    def client_resumes(self, numbering: Numbering, number: int) -> None:
        if numbering.unapplied and number != numbering.unapplied.first and not numbering.unapplied.answered:
            numbering.high_water = max(numbering.high_water, number)
        else:
            numbering.unapplied = None
            self._client_moves_to(numbering, number)

    def _client_moves_to(self, numbering: Numbering, number: int) -> None:
        if numbering.client_next is not None and number < numbering.client_next:
            if may_go_back_to(numbering, number):
                numbering.rewind(number)
            else:
                numbering.confirmed = numbering.high_water = 0  # A fault: judge what follows by the new numbering.
        numbering.client_next = number

    def not_applied(self, message: Message) -> None:
        numbering, first = numbering_of(message.link), message["FromSeqNo"]
        if first is None:
            return
        earlier = numbering.unapplied
        if not earlier or earlier.answered:
            numbering.unapplied = Unapplied(message, first)
        if earlier and earlier.answered:
            numbering.allow_rewind(message.serial)  # This notice may have crossed the answer to the last.
        numbering.rewind(first)
        numbering.high_water = max(numbering.high_water, first + (message["MsgCount"] or 1) - 1)
        numbering.confirmed, numbering.doubted_serial = min(numbering.confirmed, first - 1), message.serial
        message.link.session.book.doubt()
        message.link.definitions, message.link.definitions_sure = [], False

    def exchange_business(self, message: Message, uuid: int, replayed: bool) -> None:
        link, number = message.link, message.seq
        session = link.session
        if number is None:
            return
        numbering = link.numbering if link.numbering and link.numbering.uuid == uuid else session.numbering(uuid)
        arrived = range(number, number + 1)
        message.repeat = is_received(session, numbering, arrived)
        if numbering.exchange_next is not None and number < numbering.exchange_next:
            self._arrived(message, numbering, arrived)
        elif not replayed or numbering.exchange_next is not None:
            self.exchange_reaches(message, numbering, number)
            numbering.exchange_next = number + 1
        request = session.retransmit
        if replayed or (request and number in request.numbers):
            session.replay_at = message.at
            if request and request.numbering is numbering and number in request.numbers:
                request.progress_at, request.replaying, request.overtaken = message.at, True, False
                if number == request.numbers[-1]:
                    self._end_request(message, request)

    def exchange_reaches(self, message: Message, numbering: Numbering, number: int, proved: bool = True) -> None:
        """The exchange shows that it has published everything below `number`."""
        session = message.link.session
        if numbering.exchange_next is None:
            numbering.received_from = number
        elif number > numbering.exchange_next:
            missing = range(numbering.exchange_next, number)
            session.gaps.append(Gap(numbering, message, Ranges([missing]), Ranges([missing]), proved))
            if len(session.gaps) > MAX_GAPS:
                self._drop(session, session.gaps[0])
            session.book.doubt()
            self._announce(Moment.GAP, message, len(missing))
        else:
            return
        numbering.exchange_next = number

    def _announce(self, kind: str, message: Message, size: int, detail: str = "") -> None:
        moment = Moment(kind, message.link, False, message.segment, message)
        moment.size, moment.detail = size, detail
        self.announce(moment)

    def _drop(self, session: Session, gap: Gap) -> None:
        session.gaps.remove(gap)
        if gap.numbering.received_from is not None:
            gap.numbering.received_from = max(gap.numbering.received_from, gap.missing.ranges[-1].stop)

    def _arrived(self, message: Message, numbering: Numbering, numbers: range) -> None:
        session = message.link.session
        for gap in session.gaps:
            if gap.lacks(numbering, numbers):
                gap.missing.remove(numbers)
                gap.owed.remove(numbers)
                if not gap.missing:
                    session.gaps.remove(gap)
                    if not any(other.owed and other.numbering is numbering for other in session.gaps):
                        self._announce(Moment.GAP_CLOSED, message, 0)
                elif len(gap.missing.ranges) > MAX_PIECES:
                    self._drop(session, gap)
                return

    def exchange_sequence(self, message: Message) -> None:
        link, number = message.link, message["NextSeqNo"]
        if (request := link.session.retransmit) and request.message.link is link:
            is_heartbeat = not 0 < message.silence_before < link.patience // 2
            ends_the_replay = request.replaying or (request.announced and not is_heartbeat)
            if ends_the_replay:
                self._end_request(message, request)
                for gap in link.session.gaps:
                    if (
                        gap.numbering is request.numbering
                    ):  # The client may take that range as over, or wait for the rest of it.
                        gap.owed.remove(request.numbers)
                    gap.slow_replay = request if is_heartbeat else None
            else:
                request.overtaken = True
        if number and not link.backup:
            self.exchange_reaches(message, numbering_of(link), number)

    def request(self, message: Message) -> None:
        session = message.link.session
        numbering, numbers = asked_for(message)
        if session.retransmit and not is_stalled(session.retransmit, message):
            return
        latest = latest_number(numbering, message.link)
        if _cannot_be_served(numbers, latest):
            session.retransmit = None
            write_off(session)  # The faulty request is the cause; the gap that it leaves is not a second one.
        else:
            stop = numbers.stop if latest is None else min(numbers.stop, latest + 1)
            if numbering is None:
                numbering = (
                    numbering_of(message.link)
                    if message["LastUUID"] is None
                    else session.numbering(message["LastUUID"])
                )
            end_is_unknown = latest is None and not message["MsgCount"]
            if numbering.uuid is None or end_is_unknown:
                session.replay_at = message.at
                session.retransmit = None
            else:
                session.retransmit = Retransmit(message, numbering, range(numbers.start, stop), message.at)

    def retransmission(self, message: Message) -> None:
        session = message.link.session
        session.replay_at = message.at
        if (request := session.retransmit) and message["FromSeqNo"] == request.numbers.start:
            request.progress_at, request.announced = message.at, True
            request.numbers = request.numbers[: message["MsgCount"] or None]

    def retransmit_reject(self, message: Message) -> None:
        session = message.link.session
        if message["ErrorCodes"] != ALREADY_REPLAYING:
            session.retransmit = None
        write_off(session)

    def _end_request(self, message: Message, request: Retransmit) -> None:
        session = message.link.session
        session.retransmit, session.replay_at = None, message.at
        unfilled = [gap for gap in session.gaps if gap.lacks(request.numbering, request.numbers)]
        if unfilled:
            size = sum(gap.missing.count_within(request.numbers) for gap in unfilled)
            self._announce(Moment.GAP, message, size, "left out of a replay")


def write_off(session: Session) -> None:
    for gap in session.gaps:
        gap.owed = Ranges()
