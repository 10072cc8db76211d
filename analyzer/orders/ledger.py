"""Turns each business message into its events. It needs the past, so it must see every message."""

from collections.abc import Callable

from ...protocol.kinds import OTHER, UNKNOWN
from ...protocol.values import ENDED, FULLY_FILLED, UNDEFINED
from ...sbe.decoder import Lazy
from ..key_ids import KeyIds
from ..state.model import Message, Session
from .event import NO_ORDER, TERMS, Events, OrderEvent, Party, Reason, Sender, Terms, new_event
from .fields import TRADES, OrderFields
from .lives import Asked, Life, Lives
from .quotes import QuoteParties, cancelled_entries, quoted_sides, rejected_entries, requested_entries
from .reasons import NOT_ASKED, REASONS, REQUEST_UNSEEN
from .registry import DEFINING_KINDS, Registry, party_of
from .repeats import Repeats
from .requests import REQUEST_OF, Requests

ENDS_A_RUN = frozenset(("cross", "business-reject", "negotiation-response"))
"""A cross looks at the session's latest requests, and the others change what is a repeat."""

_SIDES = 2
_NO_EVENT = frozenset(("party-list-request", UNKNOWN, OTHER))
_LEGS = {"leg-fill", "leg-addendum"}
"""Their instrument and side are the leg's, and not the order's."""
_ENDINGS = {"cancel-ack", "elimination", "order-reject"}
_FINAL_STATUSES = {"fill": (FULLY_FILLED,), "spread-fill": (FULLY_FILLED,), "status-report": ENDED}
_ANSWERED = {f"{kind}-{answer}": kind for kind in ("replace", "cancel") for answer in ("ack", "reject")}
_ABOUT_AN_ORDER = (*TRADES, *_ENDINGS, *_ANSWERED, "replace", "cancel", "order-ack", "order-status", "status-report")


def _none_is_lost(cross: Message) -> bool:
    """Whether the capture has all that the client sent between the request before a cross and the cross."""
    link, first = cross.link, cross.definitions[0].serial
    before = next((each.serial for each in reversed(link.session.recent) if each.serial < first), 0)
    return link.client_lost_at <= before and bool(before or not link.joined_late)


class Ledger:
    def __init__(self, keys: KeyIds, registry: Registry | None = None) -> None:
        self.registry = registry or Registry()
        self.life: Life | None = None
        """Of the last message that named one order."""
        self.announced: Message | None = None
        """The on-demand party details that the exchange sent just before the last message."""
        self._masked, self._fields = keys.masked_message, Lazy(OrderFields)
        self._repeats, self._lives = Repeats(), Lives()
        self._requests, self._quotes = Requests(), QuoteParties()
        self._announcements: dict[Session, Message] = {}
        self._readers: dict[str, Callable[[Message], Events]] = {
            **dict.fromkeys((*_ABOUT_AN_ORDER, "pending-cancel", "pending-replace"), self._about_an_order),
            **dict.fromkeys(DEFINING_KINDS, self._party_details),
            "new-order": self._new_order,
            "cross": self._cross,
            "mass-quote": lambda message: quoted_sides(*self._plain(message)),
            "mass-quote-ack": self._mass_quote_ack,
            "quote-cancel": lambda message: cancelled_entries(*self._plain(message)),
            "quote-cancel-ack": self._quote_cancel_ack,
            "quote-request": lambda message: requested_entries(*self._plain(message)),
            "mass-action-report": self._mass_action_report,
            "business-reject": self._business_reject,
        }

    def events_of(self, message: Message) -> Events | None:
        """None for a copy of an earlier message. The client's party definition has an event too."""
        return None if self._repeats.is_repeat(message) else self._read(message)

    def events_of_run(self, messages: list[Message]) -> list[Events]:
        """Quicker, for messages between which the state stayed settled. Only the last may be in `ENDS_A_RUN`."""
        is_repeat, read = self._repeats.is_repeat, self._read
        return [read(message) for message in [each for each in messages if not is_repeat(each)]]

    def _read(self, message: Message) -> Events:
        shape = message.shape
        if not shape.business or shape.kind in _NO_EVENT:
            if shape.kind == "negotiation-response":
                self._repeats.negotiated(message)
            return ()
        if self._announcements or self.announced:
            self._take_announcement(message)
        is_misplaced = shape.from_client is (not message.from_client)
        events = (self._plain if is_misplaced else self._readers.get(shape.kind, self._plain))(self._masked(message))
        if message.error or is_misplaced:
            fault = Reason("malformed", message.error or f"the {message.direction} may not send it")
            events = [event._replace(reason=event.reason or fault) for event in events]
        if message.from_client and events:
            self._requests.add(events[:_SIDES] if events[0].party_id else events)  # Quotes matter only on demand.
        return events

    def _take_announcement(self, message: Message) -> None:
        last = None if message.from_client else self._announcements.pop(message.link.session, None)
        self.announced = last if last and last.seq is not None and message.seq == last.seq + 1 else None

    def _party(self, message: Message, party_id: int | None) -> Party | None:
        """By what the message itself says, or the one just before it."""
        if party_id:
            return self.registry.find(message.link.session, party_id)
        definition = message.definitions[-1] if message.definitions else self.announced
        return party_of(self._masked(definition)) if definition else None

    def _party_details(self, message: Message) -> Events:
        party_id = message["PartyDetailsListReqID"]
        if party_id:
            self.registry.learn(message)
        elif message.kind == "party-definition-ack":
            self._announcements[message.link.session] = message
        return [OrderEvent(message, Sender(None, None, None), party_id, party_of(message))] * message.from_client

    def _plain(self, message: Message) -> Events:
        """One event, about no order."""
        fields, kind = self._fields[message.shape], message.shape.kind
        sender, terms, party_id, _, _ = fields.usual[fields.usual_bytes(message.raw)]
        reason = REASONS[kind](message) if kind in REASONS else None
        is_answer = not party_id and kind in REQUEST_OF and not (reason and reason.unsolicited)
        party = (
            asked[0].party
            if is_answer and (asked := self._requests.answered_by(message))
            else self._party(message, party_id)
        )
        return [new_event((message, sender, party_id, party, NO_ORDER, None, None, terms, *[None] * 4, reason, None))]

    def _new_order(self, message: Message) -> Events:
        fields = self._fields[message.shape]
        sender, terms, party_id, _, _ = fields.usual[fields.usual_bytes(message.raw)]
        clordid, _, request_id, quantity, price, _, _ = fields.own(message.raw)
        life = self.life = self._lives.entered(message, clordid, terms[0], terms[1], request_id)
        party = life.party = self._party(message, party_id)
        life.party_id, life.manual = party_id, sender[2]
        ids, name = life.ids, clordid or None
        event = message, sender, party_id, party, ids, name, None, terms, quantity, price, None, None, None, None
        return (new_event(event),)

    def _cross(self, message: Message) -> Events:
        (whole,), events = self._plain(message), list[OrderEvent]()
        names = "ClOrdID", "PartyDetailsListReqID", "OrderQty", "Side", "SideTimeInForce"
        sides, price = message.entries("NoSides", *names), self._fields[message.shape].own(message.raw)[4]
        definitions: list[Message | None] = [*message.definitions[-len(sides) :]]
        lacking = len(sides) - len(definitions)  # One definition serves both sides, unless the other may be lost.
        definitions[:0] = [definitions[0] if definitions and _none_is_lost(message) else None] * lacking
        for index, (clordid, party_id, quantity, side, time_in_force) in enumerate(sides):
            life = self._lives.entered(message, clordid, whole.terms.security, side, message["OrderRequestID"])
            life.ids = life.ids._replace(flow=events[0].ids.flow) if events else life.ids
            if party_id:
                life.party = self._party(message, party_id)
            elif definition := definitions[index]:
                life.party = party_of(self._masked(definition))
            life.party_id, life.manual = party_id, whole.sender.manual
            terms = whole.terms._replace(side=side, time_in_force=time_in_force)
            side_event = OrderEvent(message, whole.sender, party_id, life.party, life.ids, clordid or None, None, terms)
            events.append(side_event._replace(quantity=quantity, price=price, entry=("NoSides", index)))
        return events or [whole]

    def _about_an_order(self, message: Message) -> Events:
        fields, kind = self._fields[message.shape], message.shape.kind
        sender, terms, party_id, owner, status = fields.usual[fields.usual_bytes(message.raw)]
        clordid, order_id, request_id, quantity, price, filled, left = fields.own(message.raw)
        if not (clordid or order_id):
            return [event._replace(terms=Terms()) if status == UNDEFINED else event for event in self._plain(message)]
        security, side = (None, None) if kind in _LEGS else terms[:2]
        life = self.life = self._lives.mentioned(message, order_id, clordid, security, side, request_id, owner)
        reason = REASONS[kind](message) if kind in REASONS else None
        if message.from_client:
            party = self._party(message, party_id)
            if kind in ("replace", "cancel"):
                life.ask(tuple.__new__(Asked, (kind, request_id, party)))
        else:
            asked = life.answer(_ANSWERED[kind], request_id) if kind in _ANSWERED else None
            party = self._reported_party(message, life, party_id, None if owner else asked)
            if kind in _ENDINGS or status in _FINAL_STATUSES.get(kind, ()):
                self._lives.end(life)
            if kind in TRADES:
                life.traded = True
            elif kind in _ENDINGS:
                left = 0
                if kind == "cancel-ack" and not (reason or asked or life.asked):
                    reason = NOT_ASKED if life.serial and not life.session.has_lost_bytes else REQUEST_UNSEEN
            elif kind == "order-ack":
                left = quantity
            if kind in _LEGS:
                sender = sender._replace(manual=life.manual) if sender.manual is None else sender
            elif kind not in _ANSWERED or kind == "replace-ack":
                life.manual = sender[2]
        if terms[0] is None:
            terms = terms._replace(security=life.security, side=terms.side or life.side)
        ids, name, id = life.ids, clordid or life.clordid, order_id or life.id
        event = message, sender, party_id, party, ids, name, id, terms, quantity, price, filled, left, reason, None
        return (new_event(event),)

    def _reported_party(self, report: Message, life: Life, party_id: int | None, asked: Asked | None) -> Party | None:
        """An order keeps its party details, also into a week that gives their id to others, until a replace."""
        kind = report.shape.kind
        if party_id:
            party = life.party if party_id == life.party_id and not asked else None
            party = party or self.registry.find(report.link.session, party_id)
        elif asked and kind != "cancel-ack":
            party = asked.party or self._party(report, party_id)
        else:
            quote = None if life.serial else self._quotes.find(report, life.security, life.clordid)
            own = None if kind == "replace-ack" else life.party
            party = own or quote or self._party(report, party_id) or (asked and asked.party)
        if kind == "replace-ack":
            life.party_id, life.party = party_id, party
        return party

    def _mass_quote_ack(self, message: Message) -> Events:
        """One event, or one for each entry that it rejects."""
        (whole,) = self._plain(message)
        if whole.reason:
            return [whole]
        rejections = rejected_entries(whole)
        if not whole.party_id:
            self._quotes.accept(self._requests.answered_by(message), rejections)
        return rejections or [whole]

    def _quote_cancel_ack(self, message: Message) -> Events:
        (whole,) = self._plain(message)
        return [whole, *(() if whole.reason and whole.reason.rejects else rejected_entries(whole))]

    def _mass_action_report(self, message: Message) -> Events:
        """An event for each order, with that order's own party details."""
        (whole,), events, group = self._plain(message), list[OrderEvent](), "NoAffectedOrders"
        for index, (clordid, id, quantity) in enumerate(
            message.entries(group, "OrigCIOrdID", "AffectedOrderID", "CxlQuantity")
        ):
            life = self._lives.mentioned(message, id, clordid, owner=message["OrigOrderUser"])
            self._lives.end(life)
            order = life.party_id, life.party, life.ids, clordid or life.clordid, id, TERMS[life.security, life.side]
            cancelled = OrderEvent(message, whole.sender, *order, quantity)
            events.append(cancelled._replace(left=0, reason=whole.reason, entry=(group, index)))
        return events or [whole]

    def _business_reject(self, message: Message) -> Events:
        """An event for each order of the request. What the reject leaves out is taken from that."""
        (whole,), asked = self._plain(message), self._requests.rejected_by(message)
        self.registry.learn(message)
        if not asked:
            return [whole]
        request = asked[0].message
        self._repeats.rejected(request)
        for event in asked:
            if event.ids.own:
                self._lives.refuse(request, event)
        sender = Sender._make(
            old if new is None else new for new, old in zip(whole.sender, asked[0].sender, strict=True)
        )
        whole = whole._replace(sender=sender, party=asked[0].party)
        orders = [each for each in asked if each.ids.own]
        return [each._replace(message=message, sender=sender, reason=whole.reason, entry=None) for each in orders] or [
            whole
        ]
