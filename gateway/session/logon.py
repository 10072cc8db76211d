"""Negotiate and Establish, on a primary or as a standby."""

from ...protocol.signing import Signed
from ...protocol.timing import ESTABLISH_WITHIN_NS, MILLISECOND, SECOND, STALE_AFTER_NS
from ...protocol.values import BACKUP, CANCELLED
from ..business import book
from ..exchange import Exchange
from ..settings import Role
from ..state import Link, Message, Refusal, Session, Stage, Stream
from ..wire import NULL_16, NULL_32, NULL_64, Fields
from .endings import terminate
from .numbers import MAX_NUMBER, not_applied

MAX_UUIDS = 100
"""Earlier UUIDs that a session can still ask about."""
_LOCK_TIME = 60 * SECOND
_LOCKED = 8, "The port is closed after five bad logons"
_TEXTS = {
    "AccessKeyID": (5, 12),
    "Session": (6, 13),
    "Firm": (7, 14),
    "TradingSystemName": (18, 23),
    "TradingSystemVersion": (19, 24),
    "TradingSystemVendor": (20, 25),
}
"""For each text, the codes for empty and for unprintable."""
_NULLS = {
    "UUID": (NULL_64, 8),
    "RequestTimestamp": (NULL_64, 9),
    "KeepAliveInterval": (NULL_16, 21),
    "NextSeqNo": (NULL_32, 22),
}


def _rejection(code: int, text: str) -> Refusal:
    return Refusal("reject", code, text)


def _termination(code: int, text: str) -> Refusal:
    return Refusal("terminate", code, text)


def identify(exchange: Exchange, request: Message, link: Link) -> Session | None:
    """The session that a logon names; None if the gateway has no room for it."""
    key, sessions = (request["Session"], request["Firm"], link.role is Role.SERVICE), exchange.sessions
    if key not in sessions:
        if len(sessions) >= exchange.settings.max_sessions:
            connected = {each.session for each in exchange.links.values()}
            idle = [name for name, each in sessions.items() if each not in connected]
            if not idle:
                return None
            forgotten = sessions.pop(min(idle, key=lambda name: bool(sessions[name].stream.uuid)))
            for order in list(forgotten.working.values()):
                book.end(exchange, order, CANCELLED)
        sessions[key] = Session(*key[:2])
    return sessions[key]


def _check(exchange: Exchange, request: Message) -> Session:
    for name, (empty, unprintable) in _TEXTS.items():
        if name in request.fields and not (text := request[name]):
            raise _rejection(empty, f"{name} is empty")
        if name in request.fields and not (text.isascii() and text.isprintable()):
            raise _rejection(unprintable, f"{name} is not printable")
    for name, (null, code) in _NULLS.items():
        if request[name] == null:
            raise _rejection(code, f"{name} is null")
    if request.session is None:
        raise _rejection(10, "The gateway has no room for another session")
    if exchange.now < request.session.locked_until:
        raise _termination(*_LOCKED)
    if keys := exchange.settings.keys:
        if not any(request["HMACSignature"] or b""):
            raise _rejection(4, "HMACSignature is empty")
        if not keys.verify(Signed.of(request)):
            raise _rejection(0, "The signature was not accepted")
    if request["RequestTimestamp"] < exchange.now - STALE_AFTER_NS:
        raise _rejection(3, "RequestTimestamp is more than 5 seconds old")
    if request["RequestTimestamp"] <= request.session.timestamp:
        raise _rejection(3, "RequestTimestamp is not above the last one")
    return request.session


def _is_standby(session: Session, link: Link) -> bool:
    """Whether the link's host is the session's backup just now."""
    if link.role is Role.SERVICE:
        return False
    if session.link:
        return session.link.role is not link.role
    if session.failed:
        return link.role is session.failed
    return link.role is Role.BACKUP and not session.promoted


def _accepted(request: Message, session: Session) -> Fields:
    session.timestamp = request["RequestTimestamp"]
    last = session.last_published
    echoed = {name: request[name] for name in ("UUID", "RequestTimestamp", "KeepAliveInterval")}
    return echoed | {"PreviousUUID": last.uuid, "PreviousSeqNo": last.published}


def _negotiate(exchange: Exchange, request: Message, link: Link) -> None:
    if link.stage is not Stage.CONNECTED:
        raise _termination(4, "The connection has already negotiated")
    session = _check(exchange, request)
    if _is_standby(session, link):
        if session.link:
            raise _rejection(28, "The primary is established")
        raise _rejection(27, "This is the backup: log on to the primary first")
    if session.link:
        raise _termination(4, "The session is established on another connection")
    if not session.stream.uuid < request["UUID"] < 2**63:
        raise _rejection(2, "UUID is not above the last one, or too large")
    session.earlier[session.stream.uuid] = session.stream
    if len(session.earlier) > MAX_UUIDS:
        del session.earlier[next(iter(session.earlier))]
    session.stream = Stream(request["UUID"])
    link.session, link.uuid, link.stage, link.due = (
        session,
        request["UUID"],
        Stage.NEGOTIATED,
        exchange.now + ESTABLISH_WITHIN_NS,
    )
    exchange.send(link, 501, _accepted(request, session), request)


def _establish(exchange: Exchange, request: Message, link: Link) -> None:
    if link.is_up:
        raise _termination(6, "The connection is already established")
    session = _check(exchange, request)
    stream, standby, number = session.stream, _is_standby(session, link), request["NextSeqNo"]
    if not request["KeepAliveInterval"]:
        raise _rejection(11, "KeepAliveInterval is out of range")
    if standby and not session.link:
        raise _rejection(27, "This is the backup: log on to the primary first")
    if not stream.uuid:
        raise _termination(2, "The session has not negotiated")
    if request["UUID"] != stream.uuid:
        raise _termination(13, "UUID is not the negotiated one")
    if session.standby if standby else session.link:
        raise _termination(6, "The session is established on another connection")
    if not standby and not stream.expected <= number <= MAX_NUMBER:
        raise _termination(10, f"NextSeqNo is below {stream.expected}, or too large")
    if not standby and number != 1 and not any(each.established for each in (stream, *session.earlier.values())):
        raise _termination(10, "NextSeqNo is not 1 at the start of the week")
    link.session, link.uuid, link.interval = session, stream.uuid, request["KeepAliveInterval"] * MILLISECOND
    link.was_standby = standby
    if standby:
        link.stage, session.standby = Stage.STANDBY, link
        exchange.send(link, 504, _accepted(request, session) | {"NextSeqNo": 0}, request)
        return
    link.stage, session.link, session.version = Stage.ESTABLISHED, link, link.version
    stream.established, stream.unapplied_to, session.promoted = True, 0, link.role is Role.BACKUP
    exchange.send(link, 504, _accepted(request, session) | {"NextSeqNo": stream.published + 1}, request)
    if number > stream.expected:
        not_applied(exchange, link, stream, number, used=False)


def on_logon(exchange: Exchange, request: Message) -> None:
    link = request.link
    assert link
    link.owes_terminate = False
    try:
        (_negotiate if request.kind == "negotiate" else _establish)(exchange, request, link)
    except Refusal as refusal:
        if _is_fifth_bad_logon(exchange, request.session):
            terminate(exchange, link, *_LOCKED, request)
        elif refusal.kind == "terminate":
            terminate(exchange, link, refusal.code, refusal.text, request)
        else:
            reject_logon(exchange, request, refusal.code, refusal.text)


def _is_fifth_bad_logon(exchange: Exchange, session: Session | None) -> bool:
    if session is None or exchange.now < session.locked_until:
        return False
    times = session.bad_logons
    times.append(exchange.now)
    if len(times) != times.maxlen or times[0] <= exchange.now - _LOCK_TIME:
        return False
    session.locked_until = exchange.now + _LOCK_TIME
    return True


def reject_logon(exchange: Exchange, request: Message, code: int, reason: str) -> None:
    assert request.link
    request.refused = True
    values = request.fields | {"ErrorCodes": code, "Reason": reason}
    if request.session and _is_standby(request.session, request.link):
        values["FaultToleranceIndicator"] = BACKUP
    exchange.send(request.link, 502 if request.kind == "negotiate" else 505, values, request, "refuses_logon")
