"""The ways in which a connection ends, and what each does to the standby and to working orders."""

from ...protocol.timing import ESTABLISH_WITHIN_NS, SECOND
from ...protocol.values import GTC, GTD
from ..business import book, quotes
from ..exchange import Exchange
from ..settings import Close
from ..state import Link, Message, Session, Stage
from ..wire import NULL_16, NULL_64

_ANSWER_TIME = 2 * SECOND
_OTHER = 23
_DISCONNECTED, _LOGGED_OFF = "A", "B"


def unbind(exchange: Exchange, link: Link, stage: Stage, graceful: bool = False) -> None:
    """The link no longer serves its session. A graceful end cancels the quotes, and any other the day's orders too."""
    session = link.session
    link.stage, link.replay, link.definitions, link.silent_until = stage, None, [], 0
    if session is None:
        return
    if session.standby is link:
        session.standby = None
    if session.link is not link:
        return
    session.link = None
    if session.standby:
        terminate(exchange, session.standby, 26, "The primary connection has ended")
    if exchange.observer:
        exchange.observer.leaving(session, link)
    quotes.cancel_unasked(exchange, session, _LOGGED_OFF if graceful else _DISCONNECTED)
    if not graceful:
        _cancel_on_disconnect(exchange, session)


def _cancel_on_disconnect(exchange: Exchange, session: Session) -> None:
    for order in list(session.working.values()):
        if order.fields["TimeInForce"] not in (GTC, GTD):
            book.cancel(exchange, order, book.ON_DISCONNECT)


def close(exchange: Exchange, link: Link, reset: bool = False) -> None:
    if link.stage is not Stage.CLOSED:
        exchange.writers[link] = Close(link.id, reset)
        forget(exchange, link)


def forget(exchange: Exchange, link: Link) -> None:
    del exchange.links[link.id]
    unbind(exchange, link, Stage.CLOSED)


def terminate(exchange: Exchange, link: Link, code: int, reason: str, request: Message | None = None) -> None:
    """The exchange ends the session, and closes the connection once the client has answered."""
    if link.stage in (Stage.TERMINATING, Stage.CLOSED):
        return
    echoed = {}
    if request:
        request.refused = True
        echoed = {name: request[name] for name in ("UUID", "RequestTimestamp")}
    link.silent_until = 0
    values = echoed | {"ErrorCodes": code, "Reason": reason}
    exchange.send(link, 507, values, request, "refuses_logon" if request else "")
    link.due = exchange.now + _ANSWER_TIME
    unbind(exchange, link, Stage.TERMINATING, graceful=not code)


def on_terminate(exchange: Exchange, request: Message) -> None:
    """The client may log on again on the same connection."""
    link, code = request.link, request["ErrorCodes"]
    assert link
    if link.owes_terminate:
        link.owes_terminate, link.due = False, exchange.now + _ANSWER_TIME
    elif request["UUID"] == NULL_64:
        terminate(exchange, link, 15, "UUID is null")
    elif request["RequestTimestamp"] == NULL_64:
        terminate(exchange, link, 16, "RequestTimestamp is null")
    elif code == NULL_16:
        terminate(exchange, link, 17, "ErrorCodes is null")
    elif link.is_up and request["UUID"] != link.uuid:
        terminate(exchange, link, 13, "UUID is not the established one")
    else:
        link.silent_until = 0
        values = {"RequestTimestamp": request["RequestTimestamp"], "ErrorCodes": _OTHER if code else 0}
        exchange.send(link, 507, values | {"UUID": request["UUID"]}, request)
        link.due = exchange.now + ESTABLISH_WITHIN_NS
        unbind(exchange, link, Stage.CONNECTED, graceful=not code)
