"""From a client's bytes to the messages that the exchange will act on."""

from collections.abc import Callable, Iterator

from ...protocol.kinds import CLIENT_KINDS, EITHER_KINDS, FIRST_BUSINESS_TEMPLATE, KIND_OF, LOGONS, PARTY_REQUESTS
from ...protocol.limits import RATE_CLASS_OF, RATE_WINDOW_SECONDS, RATES
from ...protocol.timing import SECOND
from ...sbe.layout import ENCODING_TYPE, HEADER, HEADER_SIZE, SCHEMA_ID
from ..business import requests
from ..business.checks import reject
from ..business.parties import is_on_demand
from ..exchange import Exchange
from ..state import Link, Message, Session, Stage
from ..wire import CATALOG, decode, encoder, template_in
from . import endings, logon, numbers, replay
from .endings import close, terminate

_SESSION_LAYER: dict[str, Callable[[Exchange, Message], None]] = {
    "negotiate": logon.on_logon,
    "establish": logon.on_logon,
    "sequence": numbers.on_sequence,
    "terminate": endings.on_terminate,
    "retransmit-request": replay.on_request,
}
_RATE_CLASSES = dict.fromkeys(_SESSION_LAYER, "session messages") | RATE_CLASS_OF


def act_on(exchange: Exchange, message: Message) -> None:
    _SESSION_LAYER.get(message.kind, requests.handle)(exchange, message)


def frames(exchange: Exchange, link: Link, data: bytes) -> Iterator[bytes]:
    """Nothing can be read after a bad framing header, so that closes the connection."""
    data, at = link.unread + data, 0
    while len(data) - at >= 4 and link.stage is not Stage.CLOSED:
        length, encoding = (int.from_bytes(data[start : start + 2], "little") for start in (at, at + 2))
        if encoding != ENCODING_TYPE or length < HEADER_SIZE:
            terminate(exchange, link, 18, "The framing header is not valid")
            close(exchange, link)
        elif at + length > len(data):
            break
        else:
            yield data[at : at + length]
            at += length
    link.unread = b"" if link.stage is Stage.CLOSED else data[at:]


def admit(exchange: Exchange, link: Link, frame: bytes) -> Message | None:
    """The message, unless the session layer has dealt with it."""
    _, _, _, template, schema, version = HEADER.unpack_from(frame)
    kind = KIND_OF.get(template, "")
    link.heard_at, link.warned = exchange.now, False
    if link.stage is Stage.TERMINATING:
        if kind == "terminate":
            if exchange.observer:
                exchange.observer.note(Message(kind, decode(frame) or {}, link, link.session, template, True))
            close(exchange, link)
        return None
    if version in CATALOG.schemas:
        link.version = version
    if schema != SCHEMA_ID or not template_in(version, template) or not (kind in CLIENT_KINDS or kind in EITHER_KINDS):
        terminate(exchange, link, 19, "The schema, version or template is not known")
        return None
    fields, is_business = decode(frame), template >= FIRST_BUSINESS_TEMPLATE
    message = Message(kind, fields or {}, link, link.session, template, from_client=True)
    if fields is None and not (is_business and link.stage is Stage.ESTABLISHED):
        terminate(exchange, link, 19, "The message cannot be decoded")
    elif kind in LOGONS:
        message.session = logon.identify(exchange, message, link)
        return message if _within_rate(exchange, link, message) else None
    elif not link.is_up and kind != "terminate":
        negotiated = link.stage is Stage.NEGOTIATED or link.session is not None
        terminate(
            exchange, link, *((3, "Establish must come first") if negotiated else (2, "Negotiate must come first"))
        )
    elif not is_business:
        return message if _within_rate(exchange, link, message) else None
    elif link.session and _admit_request(exchange, link, link.session, message):
        return message
    return None


def _admit_request(exchange: Exchange, link: Link, session: Session, request: Message) -> bool:
    if link.stage is Stage.STANDBY:
        values = requests.business_reject(request, reject(131, "A backup connection takes no business messages"))
        values.update(UUID=link.uuid, SendingTimeEpoch=exchange.now, RefSeqNum=None)
        exchange.write(link, encoder(521, link.version)(values))
        return False
    session.version = link.version
    if not request.fields:  # It has no number that can be read, so it is not counted.
        requests.refuse(exchange, request, reject(109, "The message cannot be decoded"))
        return False
    if not numbers.count(exchange, link, session.stream, request):
        return False
    _pair(exchange, link, request)
    return _within_rate(exchange, link, request) and requests.screen(exchange, request)


def _pair(exchange: Exchange, link: Link, request: Message) -> None:
    """A request takes the on-demand definition just before it, and a cross the last two."""
    waiting = link.definitions
    on_demand = is_on_demand(request)
    if not waiting and not on_demand:
        return
    kept = 0 if request.kind in PARTY_REQUESTS and not on_demand else 2 if request.kind == "cross" else 1
    split = max(len(waiting) - kept, 0)
    for orphan in waiting[:split]:
        if not orphan.refused:
            requests.refuse(exchange, orphan, reject(123, "The on-demand definition was not followed by its message"))
    link.definitions = [*waiting[split:], request] if on_demand else []
    request.definitions = () if on_demand else tuple(waiting[split:])


def _within_rate(exchange: Exchange, link: Link, message: Message) -> bool:
    if not exchange.settings.rate_limits:
        return True
    name = _RATE_CLASSES.get(message.kind, "business messages")
    closes, count = link.rates.get(name, (0, 0))
    if exchange.now >= closes:
        closes, count = exchange.now + RATE_WINDOW_SECONDS * SECOND, 0
    link.rates[name] = closes, count + 1
    accepted, tolerated = (rate * RATE_WINDOW_SECONDS for rate in RATES[name])
    if count >= tolerated:
        terminate(exchange, link, 9, "Too many messages")
    elif count < accepted or (name == "session messages" and message.kind not in LOGONS):
        return True
    elif name == "session messages":
        logon.reject_logon(exchange, message, 15, "Too many messages")
    else:
        requests.refuse(exchange, message, reject(8, "Too many messages"))
    return False
