"""RetransmitRequests. A replay goes out in slices, so live messages and further requests can come during it."""

from collections import deque

from ...protocol.kinds import KIND_OF
from ...protocol.limits import MAX_RETRANSMIT
from ...protocol.timing import MILLISECOND, STALE_AFTER_NS
from ...sbe.layout import HEADER
from ..exchange import Exchange
from ..state import Link, Message, Refusal, Replay, Session, Stage, Stream
from ..wire import NULL_16, NULL_32, NULL_64, as_replayed, decode
from .numbers import send_sequence

_SLICE = 250
_PAUSE = 5 * MILLISECOND
_NULLS = {"UUID": (NULL_64, 6), "RequestTimestamp": (NULL_64, 7), "FromSeqNo": (NULL_32, 8), "MsgCount": (NULL_16, 9)}


def _asked(exchange: Exchange, request: Message, link: Link, session: Session) -> tuple[Stream, range]:
    def refusal(code: int, text: str) -> Refusal:
        return Refusal("retransmit-reject", code, text)

    for name, (null, code) in _NULLS.items():
        if request[name] == null:
            raise refusal(code, f"{name} is null")
    first, count, uuid = request["FromSeqNo"], request["MsgCount"], request["LastUUID"]
    stream = session.stream if uuid in (None, link.uuid) else session.earlier.get(uuid)
    if stream is None or request["UUID"] != link.uuid or link.stage is Stage.STANDBY:
        raise refusal(1, "The UUID is unknown here")
    if count > MAX_RETRANSMIT:
        raise refusal(2, f"MsgCount is above {MAX_RETRANSMIT}")
    if link.replay:
        raise refusal(3, "A replay is already running")
    if request["RequestTimestamp"] < exchange.now - STALE_AFTER_NS:
        raise refusal(4, "RequestTimestamp is more than 5 seconds old")
    if not first:
        raise refusal(5, "FromSeqNo is 0")
    if first + max(count, 1) - 1 > stream.published:
        raise refusal(0, f"The last number is {stream.published}")
    if (stream.uuid, first) not in session.history:
        raise refusal(0, "The messages are no longer kept")
    return stream, range(first, min(first + (count or MAX_RETRANSMIT), stream.published + 1))


def reject_request(exchange: Exchange, request: Message, code: int, reason: str) -> None:
    assert request.link
    request.refused = True
    exchange.send(request.link, 510, request.fields | {"ErrorCodes": code, "Reason": reason}, request)


def on_request(exchange: Exchange, request: Message) -> None:
    link = request.link
    assert link and link.session
    try:
        stream, numbers = _asked(exchange, request, link, link.session)
    except Refusal as refusal:
        reject_request(exchange, request, refusal.code, refusal.text)
        return
    announced = len(numbers) if stream is link.session.stream else request["MsgCount"] or MAX_RETRANSMIT
    size = min(_SLICE, (len(numbers) + 1) // 2)
    slices = deque(list(numbers[at : at + size]) for at in range(0, len(numbers), size))
    link.replay = Replay(stream, slices, exchange.now + _PAUSE, announced - len(numbers))
    exchange.send(link, 509, request.fields | {"MsgCount": announced}, request)


def go_on(exchange: Exchange, link: Link, replay: Replay) -> None:
    """Sends the next slice. A replay that is shorter than announced is closed by a Sequence."""
    session, observer = link.session, exchange.observer
    assert session
    link.silent_until = 0
    for number in replay.slices.popleft():
        key = replay.stream.uuid, number
        if key in session.history and exchange.write(link, frame := as_replayed(session.history[key], link.version)):
            session.undelivered.discard(key)
            replay.sent += 1
            if observer:
                template = HEADER.unpack_from(frame)[3]
                observer.note(Message(KIND_OF[template], decode(frame) or {}, link, session, template))
    replay.due = exchange.now + _PAUSE
    if not replay.slices:
        link.replay = None
        if replay.shortfall:
            send_sequence(exchange, link)
