"""What a test does to the session layer: gaps, holes in replays, NotApplied, silence, failover and a new week."""

from collections.abc import Callable

from ..exchange import Exchange
from ..session import endings, numbers
from ..state import Link, Message, Replay, Session, Stage, Stream
from .moves import Cue, any_report

_SMALLEST_GAP = 4
"""Enough for a hole of two messages in the middle of its replay."""
_SILENT_INTERVALS = 4


def _gap_sizes(cue: Cue) -> tuple[int, int]:
    """The least that the step allows, and a size that the seed chooses."""
    attempt, exchange = cue.attempt, cue.exchange
    least = attempt.choose_count(cue.atom, "size", exchange.settings.max_history // 2, _SMALLEST_GAP)
    chosen = least + exchange.random.randint(0, 8 if least <= _SMALLEST_GAP else 40)
    return least, chosen if attempt.allows(cue.atom, "size", chosen + 1) else least


def open_gap(cue: Cue, answer_requests: Callable[[], object]) -> None:
    """Withholds the answers still to be given, and further reports; then shows the gap by one more report."""
    session = cue.session
    least, size = _gap_sizes(cue)
    start, session.withholding = session.stream.published, True
    answer_requests()
    orders = cue.orders()
    while session.stream.published - start < (size if sum(order.leaves for order in orders) > 1 else least):
        any_report(cue, orders)
    session.withholding = False
    any_report(cue, orders)


def leave_hole(cue: Cue, replay: Replay) -> bool:
    """Takes a run of missing messages out of a replay. It has two at least, since one may be only party details."""
    inner = [number for numbers in replay.slices for number in numbers][1:-1]
    missing = [number for number in inner if (replay.stream.uuid, number) in cue.session.undelivered]
    if len(missing) < 2:
        return False
    size = cue.exchange.random.randint(2, len(missing))
    start = cue.exchange.random.randint(0, len(missing) - size)
    hole = set(missing[start : start + size])
    for slice in replay.slices:
        slice[:] = [number for number in slice if number not in hole]
    return True


def leave_unapplied(exchange: Exchange, link: Link, stream: Stream, request: Message) -> None:
    """From the request and its party details to the last that has come."""
    last, stream.expected = stream.expected - 1, (*request.definitions, request)[0]["SeqNum"]
    numbers.not_applied(exchange, link, stream, last)


def fall_silent(link: Link) -> None:
    link.silent_until = link.spoke_at + _SILENT_INTERVALS * link.interval


def fail_over(exchange: Exchange, session: Session, link: Link) -> None:
    """The link's host goes down. That is no fault of the client's, so its orders stay."""
    session.failed, standby = link.role, session.standby
    if session.link is not link:
        return
    session.link = session.standby = None
    endings.close(exchange, link)
    if exchange.observer:
        exchange.observer.leaving(session, link)
    if standby:
        standby.stage, session.link, session.promoted = Stage.ESTABLISHED, standby, True
        numbers.send_sequence(exchange, standby, mark="promotion")


def turn_week(exchange: Exchange, session: Session) -> None:
    """Numbers start again under UUID 0, and registered party details are gone."""
    session.stream = session.last_published = Stream(0)
    for kept in (session.earlier, session.history, session.undelivered, session.blocked):
        kept.clear()
    for key in [key for key in exchange.parties if key[0] == session.firm]:
        del exchange.parties[key]
