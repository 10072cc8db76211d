"""The client's sequence numbers, and both sides' heartbeats."""

from ...protocol.timing import MILLISECOND
from ..exchange import Exchange
from ..state import Link, Message, Stage, Stream
from ..wire import NULL_32, NULL_64
from .endings import close, terminate

MAX_NUMBER = 999_999_999
_LEAST_ALLOWANCE = 100 * MILLISECOND


def not_applied(exchange: Exchange, link: Link, stream: Stream, exposing: int, used: bool = True) -> None:
    """The count includes the number that exposed the gap, whether the client has used it or only announced it."""
    stream.unapplied_to = exposing if used else exposing - 1
    link.definitions = []
    exchange.send(link, 513, {"FromSeqNo": stream.expected, "MsgCount": exposing - stream.expected + 1})


def count(exchange: Exchange, link: Link, stream: Stream, request: Message) -> bool:
    """Whether a business request has the next number. While a NotApplied is open, higher ones are passed over."""
    number = request["SeqNum"]
    if number <= stream.highest:
        request.marks = ("resend",)
    elif number <= MAX_NUMBER:
        stream.highest = number
    if number < stream.expected:
        terminate(exchange, link, 11, f"SeqNum is below {stream.expected}")
    elif number > MAX_NUMBER:
        terminate(exchange, link, 11, "SeqNum is out of range")
    elif number == stream.expected:
        stream.expected += 1
        return True
    elif stream.expected > stream.unapplied_to:
        not_applied(exchange, link, stream, number)
    return False


def on_sequence(exchange: Exchange, request: Message) -> None:
    link, number = request.link, request["NextSeqNo"]
    assert link and link.session
    stream = link.session.stream
    if request["UUID"] != link.uuid:
        code = 15 if request["UUID"] == NULL_64 else 13
        terminate(exchange, link, code, "UUID is not the established one")
    elif number == NULL_32:
        terminate(exchange, link, 21, "NextSeqNo is null")
    elif request["KeepAliveIntervalLapsed"] not in (0, 1):
        terminate(exchange, link, 22, "KeepAliveIntervalLapsed is neither 0 nor 1")
    elif link.stage is Stage.STANDBY and number:
        terminate(exchange, link, 10, "NextSeqNo is not 0 on a backup connection")
    elif link.was_standby and not number:  # It may have crossed the word of the promotion.
        return
    elif not stream.expected <= number <= MAX_NUMBER:
        terminate(exchange, link, 10, f"NextSeqNo is below {stream.expected}, or too large")
    elif stream.expected <= stream.unapplied_to:
        stream.expected = number
    elif number > stream.expected:
        not_applied(exchange, link, stream, number, used=False)
    elif request["KeepAliveIntervalLapsed"] and not link.replay:
        send_sequence(exchange, link)


def send_sequence(exchange: Exchange, link: Link, lapsed: int = 0, mark: str = "") -> None:
    assert link.session
    number = 0 if link.stage is Stage.STANDBY else link.session.stream.published + 1
    exchange.send(link, 506, {"NextSeqNo": number, "KeepAliveIntervalLapsed": lapsed}, mark=mark)


def _heartbeat_at(link: Link) -> int:
    return link.spoke_at + link.interval * 9 // 10


def _lapse_at(link: Link) -> int:
    """A certified client may send its heartbeat just after the interval, so there is an allowance."""
    return link.heard_at + link.interval * (1 + link.warned) + max(link.interval // 10, _LEAST_ALLOWANCE)


def due(link: Link) -> int:
    """When the link's timers next need attention. A Sequence would end a replay, so none goes during one."""
    if not link.is_up:
        return link.due
    return link.silent_until or (link.replay.due if link.replay else min(_heartbeat_at(link), _lapse_at(link)))


def keep_alive(exchange: Exchange, link: Link) -> None:
    """For a link that is due, but not for a replay."""
    link.silent_until = 0
    if link.stage is Stage.NEGOTIATED:
        terminate(exchange, link, 1, "No Establish came within 60 seconds")
    elif not link.is_up:
        close(exchange, link)
    elif exchange.now < _lapse_at(link):
        send_sequence(exchange, link)
    elif link.warned:
        terminate(exchange, link, 20, "The client was silent for two intervals")
    else:
        link.warned = True
        send_sequence(exchange, link, lapsed=1)
