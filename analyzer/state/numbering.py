"""Following both sides' sequence numbers, the gaps in them and their recovery."""

from collections.abc import Callable

from ...protocol.limits import MAX_RETRANSMIT
from ..message import Message, Moment
from .flow import Flow, Gap, Request, Unapplied
from .link import Link
from .ranges import Ranges
from .session import Session

MAX_GAPS = 64
MAX_PIECES = 64
"""Separate runs of missing numbers in one gap."""
_ALREADY_REPLAYING = 3


def flow_of(link: Link) -> Flow:
    if link.flow is None:
        link.flow = Flow(None)
    return link.flow


def client_number(message: Message) -> int | None:
    """The number that a client's message uses, or says that it will use next."""
    if message.shape.business:
        return message.seq
    number: int | None = message["NextSeqNo"]
    return number


def is_in_flight(message: Message, flow: Flow, number: int) -> bool:
    """A message that carries on the numbering from before a NotApplied, which the exchange will not apply either."""
    unapplied = flow.unapplied
    return (
        message.shape.business
        and unapplied is not None
        and number >= flow.high_water
        and number != flow.client_next
        and not unapplied.answered
    )


def is_standby_heartbeat(message: Message) -> bool:
    """Its number means nothing. It may also have been sent before the client read of the gateway's promotion."""
    link, promotion = message.link, message.link.promotion
    if message.kind != "sequence" or promotion is None:
        return link.backup
    return not message["NextSeqNo"] or link.crossed(message, promotion)


def asked_for(request: Message) -> tuple[Flow | None, range]:
    """The stream and numbers that a RetransmitRequest names. A count of 0 asks for as many as are allowed."""
    link, last_uuid, first = request.link, request["LastUUID"], request["FromSeqNo"] or 0
    flow = link.flow if last_uuid is None else link.session.flows.get(last_uuid)
    return flow, range(first, first + (request["MsgCount"] or MAX_RETRANSMIT))


def latest_number(flow: Flow | None, link: Link) -> int | None:
    """The exchange's latest number on a stream, if the client can know of no later one."""
    if flow is None or flow.exchange_next is None or not (flow is link.flow or flow.final):
        return None
    return flow.exchange_next - 1


def is_received(session: Session, flow: Flow, numbers: range) -> bool:
    return (
        flow.received_from is not None
        and flow.received_from <= numbers.start < (flow.exchange_next or 0)
        and not any(gap.flow is flow and gap.missing.overlaps(numbers) for gap in session.gaps)
    )


def is_stalled(request: Request, now: Message) -> bool:
    """Whether the client may rightly have given up on it."""
    link = now.link
    return (
        request.overtaken
        or request.message.link is not link
        or link.outlasts(1, request.message, now, request.progress_at)
    )


class Numbering:
    def __init__(self, announce: Callable[[Moment], None]) -> None:
        self.announce = announce

    def client_business(self, message: Message) -> None:
        flow, number = flow_of(message.link), message.seq
        if number is None:
            flow.client_next = None
        elif is_in_flight(message, flow, number):
            flow.high_water = number + 1
        else:
            self._client_moves_to(flow, number)
            message.repeat = number < flow.high_water
            flow.client_next = number + 1
            if flow.unapplied:
                flow.unapplied.answered, flow.unapplied.gap_fill = True, None
                if number + 1 >= flow.high_water:
                    flow.unapplied = None

    def client_sequence(self, message: Message) -> None:
        flow, number = flow_of(message.link), message["NextSeqNo"]
        if is_standby_heartbeat(message) or (not number and not flow.unapplied):
            return
        if flow.unapplied:
            flow.unapplied.answered, flow.unapplied.gap_fill = True, message
            flow.client_next = max(number or 0, flow.unapplied.first)
        else:
            self._client_moves_to(flow, number)

    def client_resumes(self, flow: Flow, number: int) -> None:
        if flow.unapplied and number != flow.unapplied.first and not flow.unapplied.answered:
            flow.high_water = max(flow.high_water, number)
        else:
            flow.unapplied = None
            self._client_moves_to(flow, number)

    def _client_moves_to(self, flow: Flow, number: int) -> None:
        if flow.client_next is not None and number < flow.client_next:
            if number > flow.confirmed and (flow.may_rewind or flow.unapplied):
                flow.rewind(number)
            else:
                flow.confirmed = flow.high_water = 0  # A fault: judge what follows by the new numbering.
        flow.client_next = number

    def not_applied(self, message: Message) -> None:
        flow, first = flow_of(message.link), message["FromSeqNo"]
        if first is None:
            return
        earlier = flow.unapplied
        if not earlier or earlier.answered:
            flow.unapplied = Unapplied(message, first)
        if earlier and earlier.answered:
            flow.allow_rewind(message.serial)  # This notice may have crossed the answer to the last.
        flow.rewind(first)
        flow.high_water = max(flow.high_water, first + (message["MsgCount"] or 1) - 1)
        flow.confirmed, flow.doubted_serial = min(flow.confirmed, first - 1), message.serial
        message.link.session.book.doubt()
        message.link.definitions, message.link.definitions_sure = [], False

    def exchange_business(self, message: Message, uuid: int, replayed: bool) -> None:
        link, number = message.link, message.seq
        session = link.session
        if number is None:
            return
        flow = link.flow if link.flow and link.flow.uuid == uuid else session.flow(uuid)
        arrived = range(number, number + 1)
        message.repeat = is_received(session, flow, arrived)
        if flow.exchange_next is not None and number < flow.exchange_next:
            self._arrived(message, flow, arrived)
        elif not replayed or flow.exchange_next is not None:
            self.exchange_reaches(message, flow, number)
            flow.exchange_next = number + 1
        request = session.request
        if replayed or (request and number in request.numbers):
            session.replay_at = message.at
            if request and request.flow is flow and number in request.numbers:
                request.progress_at, request.replaying, request.overtaken = message.at, True, False
                if number == request.numbers[-1]:
                    self._end_request(message, request)

    def exchange_reaches(self, message: Message, flow: Flow, number: int, proved: bool = True) -> None:
        """The exchange shows that it has published everything below `number`."""
        session = message.link.session
        if flow.exchange_next is None:
            flow.received_from = number
        elif number > flow.exchange_next:
            missing = range(flow.exchange_next, number)
            session.gaps.append(Gap(flow, message, Ranges([missing]), Ranges([missing]), proved))
            if len(session.gaps) > MAX_GAPS:
                self._drop(session, session.gaps[0])
            session.book.doubt()
            self._announce(Moment.GAP, message, len(missing))
        else:
            return
        flow.exchange_next = number

    def _announce(self, kind: str, message: Message, size: int, detail: str = "") -> None:
        moment = Moment(kind, message.link, False, message.segment, message)
        moment.size, moment.detail = size, detail
        self.announce(moment)

    def _drop(self, session: Session, gap: Gap) -> None:
        session.gaps.remove(gap)
        if gap.flow.received_from is not None:
            gap.flow.received_from = max(gap.flow.received_from, gap.missing.ranges[-1].stop)

    def _arrived(self, message: Message, flow: Flow, numbers: range) -> None:
        session = message.link.session
        for gap in session.gaps:
            if gap.flow is flow and gap.missing.overlaps(numbers):
                gap.missing.remove(numbers)
                gap.owed.remove(numbers)
                if not gap.missing:
                    session.gaps.remove(gap)
                    if not any(other.owed and other.flow is flow for other in session.gaps):
                        self._announce(Moment.GAP_CLOSED, message, 0)
                elif len(gap.missing.ranges) > MAX_PIECES:
                    self._drop(session, gap)
                return

    def exchange_sequence(self, message: Message) -> None:
        link, number = message.link, message["NextSeqNo"]
        if (request := link.session.request) and request.message.link is link:
            is_heartbeat = not 0 < message.silence_before < link.patience // 2
            if request.replaying or (request.announced and not is_heartbeat):
                self._end_request(message, request)
                for gap in link.session.gaps:
                    if gap.flow is request.flow:  # The client may take that range as over, or wait for the rest of it.
                        gap.owed.remove(request.numbers)
                    gap.slow_replay = request if is_heartbeat else None
            else:
                request.overtaken = True
        if number and not link.backup:
            self.exchange_reaches(message, flow_of(link), number)

    def request(self, message: Message) -> None:
        session = message.link.session
        flow, numbers = asked_for(message)
        if session.request and not is_stalled(session.request, message):
            return
        latest = latest_number(flow, message.link)
        if len(numbers) > MAX_RETRANSMIT or numbers.start < 1 or (latest is not None and numbers.start > latest):
            session.request = None
            write_off(session)  # The faulty request is the cause; the gap that it leaves is not a second one.
        else:
            stop = numbers.stop if latest is None else min(numbers.stop, latest + 1)
            if flow is None:
                flow = flow_of(message.link) if message["LastUUID"] is None else session.flow(message["LastUUID"])
            if flow.uuid is None or (latest is None and not message["MsgCount"]):
                session.replay_at = message.at  # Nobody can tell which message will be the last.
                session.request = None
            else:
                session.request = Request(message, flow, range(numbers.start, stop), message.at)

    def retransmission(self, message: Message) -> None:
        session = message.link.session
        session.replay_at = message.at
        if (request := session.request) and message["FromSeqNo"] == request.numbers.start:
            request.progress_at, request.announced = message.at, True
            request.numbers = request.numbers[: message["MsgCount"] or None]

    def retransmit_reject(self, message: Message) -> None:
        session = message.link.session
        if message["ErrorCodes"] != _ALREADY_REPLAYING:
            session.request = None
        write_off(session)

    def _end_request(self, message: Message, request: Request) -> None:
        session = message.link.session
        session.request, session.replay_at = None, message.at
        unfilled = [gap for gap in session.gaps if gap.flow is request.flow and gap.missing.overlaps(request.numbers)]
        if unfilled:
            size = sum(gap.missing.count_within(request.numbers) for gap in unfilled)
            self._announce(Moment.GAP, message, size, "left out of a replay")


def write_off(session: Session) -> None:
    for gap in session.gaps:
        gap.owed = Ranges()
