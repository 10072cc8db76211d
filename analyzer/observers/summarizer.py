"""Tallies each session's traffic into its summary."""

from array import array
from typing import TypeVar

from ...protocol.codes import CODE_FIELDS, UNLISTED
from ...protocol.timing import SECOND
from ...protocol.values import QUOTE_REJECTED
from ...protocol.week import week_of
from ..key_ids import KeyIds
from ..orders.ledger import Ledger
from ..orders.operators import Operators
from ..state.dependencies import Dependencies
from ..state.model import Event, Link, Message, Moment, Session, is_lapse_warning
from ..state.tracker import Observer
from ..summary import PERCENTILES, Milestone, SessionSummary

MAX_SUMMARIES = 5000
MAX_TIMELINE = 200
MAX_LISTED = 50
MAX_RATE_POINTS = 240
MAX_LATENCIES = 1 << 17

Item = TypeVar("Item")

_MILESTONES = {
    "negotiation-response": "negotiated",
    "establishment-ack": "established",
    "negotiation-reject": "refused",
    "establishment-reject": "refused",
    "terminate": "terminate",
    "not-applied": "not-applied",
    "retransmit-request": "request",
}


class _Tally:
    def __init__(self, session: Session, at: int) -> None:
        self.session = session
        self.summary = SessionSummary("", at, at)
        self.second = self.in_second = self.slowest = 0
        self.latencies = array("q")
        self.stride = 1
        self.operators = Operators()

    def count(self, message: Message) -> None:
        summary, second = self.summary, message.at // SECOND
        summary.last_ns = max(summary.last_ns, message.at)
        (summary.sent if message.from_client else summary.received)[message.name] += 1
        bucket = second - second % summary.rate_seconds
        sent, received = summary.rate.get(bucket, (0, 0))
        summary.rate[bucket] = (sent + 1, received) if message.from_client else (sent, received + 1)
        while (summary.last_ns - summary.first_ns) // SECOND >= MAX_RATE_POINTS * summary.rate_seconds or len(
            summary.rate
        ) > 2 * MAX_RATE_POINTS:
            self._widen_buckets()
        if message.from_client:
            self.second, self.in_second = second, self.in_second + 1 if second == self.second else 1
            summary.peak_rate = max(summary.peak_rate, self.in_second)

    def _widen_buckets(self) -> None:
        summary = self.summary
        wider: dict[int, tuple[int, int]] = {}
        summary.rate_seconds *= 2
        for start, (sent, received) in summary.rate.items():
            before = wider.get(start - start % summary.rate_seconds, (0, 0))
            wider[start - start % summary.rate_seconds] = before[0] + sent, before[1] + received
        summary.rate = wider

    def time_acknowledgement(self, latency: int) -> None:
        self.slowest = max(self.slowest, latency)
        if self.summary.acknowledged % self.stride == 0:
            self.latencies.append(latency)
            if len(self.latencies) > MAX_LATENCIES:
                self.latencies, self.stride = self.latencies[::2], self.stride * 2
        self.summary.acknowledged += 1

    def milestone(self, kind: str, event: Event, detail: str = "") -> None:
        self.summary.milestones += 1
        if len(self.summary.timeline) < MAX_TIMELINE:
            direction = "client" if event.from_client else "exchange"
            self.summary.timeline.append(Milestone(kind, event.place, direction, event.link.label, detail))

    def finished(self) -> SessionSummary:
        summary, ordered = self.summary, sorted(self.latencies)
        summary.label = self.session.label
        summary.session, summary.firm = self.session.identity or (None, None)
        if ordered:
            summary.latency_ns = {rank: ordered[-(-len(ordered) * rank // 100) - 1] for rank in PERCENTILES}
            summary.latency_ns[100] = self.slowest
        return summary


def _list_once(items: list[Item], item: Item) -> None:
    if item not in items and len(items) < MAX_LISTED:
        items.append(item)


class Summarizer(Observer):
    def __init__(self, keys: KeyIds, dependencies: Dependencies | None = None) -> None:
        self._ledger, self._dependencies = Ledger(keys), dependencies
        self._tallies: dict[tuple[Session, int], _Tally] = {}
        self._links: set[Link] = set()
        self.overflowed = False

    def _tally(self, event: Event) -> _Tally:
        link = event.link
        key = link.session, week_of(event.at)
        tally = self._tallies.get(key) or _Tally(link.session, event.at)
        if len(self._tallies) < MAX_SUMMARIES:
            self._tallies[key] = tally
        elif key not in self._tallies:
            self.overflowed = True
        if link not in self._links:
            self._links.add(link)
            tally.summary.connections += 1
            _list_once(tally.summary.clients, link.client.address)
            _list_once(tally.summary.gateways, str(link.gateway))
            tally.milestone("connect", event, "" if link.from_start else "already open")
        return tally

    def after(self, message: Message) -> None:
        tally, kind, numbering = self._tally(message), message.shape.kind, message.link.numbering
        summary, order = tally.summary, message.order
        tally.count(message)
        if events := self._ledger.events_of(message):
            tally.operators.count(events)
        if numbering and numbering.uuid is not None:
            _list_once(summary.uuids, numbering.uuid)
        if kind == "order-ack":
            if order and order.sent_at is not None and not message["PossRetransFlag"]:
                tally.time_acknowledgement(message.at - order.sent_at)
                order.sent_at = None  # A triggered stop is acknowledged again.
        elif kind.endswith("reject") or message["QuoteStatus"] == QUOTE_REJECTED:
            summary.rejects[message.name] += 1
        if not message.shape.business:
            self._session_layer(tally, message)

    def passed_over(self, message: Message) -> None:
        """It is not selected, but may hold the party details or the first copy of one that is."""
        self._ledger.events_of(message)

    def _session_layer(self, tally: _Tally, message: Message) -> None:
        summary, kind = tally.summary, message.kind
        if kind == "establish":
            logon = KeyIds([message["AccessKeyID"] or ""]).masked_message(message)
            name, version, vendor = (logon[f"TradingSystem{part}"] or "" for part in ("Name", "Version", "Vendor"))
            _list_once(summary.systems, (name, version, vendor))
        elif is_lapse_warning(message):
            summary.lapses += 1
            tally.milestone("lapse", message)
        elif kind in _MILESTONES:
            summary.not_applied += kind == "not-applied"
            shown = [name for name in ("FromSeqNo", "MsgCount", "ErrorCodes") if message[name] is not None] or ["UUID"]
            detail = ", ".join(f"{name} {message[name]}" for name in shown)
            if kind in CODE_FIELDS:
                detail += f": {CODE_FIELDS[kind][1].get(message['ErrorCodes'], UNLISTED).words}"
            tally.milestone(_MILESTONES[kind], message, detail)

    def moment(self, moment: Moment) -> None:
        if moment.link not in self._links:
            return
        tally = self._tally(moment)
        if moment.kind == Moment.GAP:
            tally.summary.gaps += 1
            tally.summary.messages_missed += 0 if moment.detail else moment.size
            tally.milestone("gap", moment, f"{moment.size} messages {moment.detail}".rstrip())
        elif moment.kind in (Moment.DISCONNECT, Moment.HOLE):
            tally.milestone(moment.kind, moment, moment.detail or (f"{moment.size} bytes" if moment.size else ""))

    def dropped(self, link: Link) -> None:
        self._links.discard(link)

    def summaries(self) -> list[SessionSummary]:
        registered = self._ledger.registry.parties
        for tally in self._tallies.values():
            tally.summary.operators = tally.operators.finished(registered)
            if self._dependencies:
                self._dependencies.sought.update(("account", key) for _, key in tally.operators.unknown)
        if self._dependencies:
            self._dependencies.offered.update(("account", key) for key in registered)
        return [tally.finished() for tally in self._tallies.values()]
