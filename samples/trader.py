"""Both ends of the business layer. A verb is the client's request, and a participle the exchange's answer."""

from .session import Session

PRE_REGISTERED, ON_DEMAND = "pre-registered", "on-demand"
INSTRUMENT = 1001


class Order(dict):
    """An order's fields as they stand now. `sent` is the message that opened it."""

    sent = None


class Trader(Session):
    sender = "TRADER1"
    manual = 0
    party_id = 7001
    """The id quoted in the pre-registered format."""

    def parties(self, firm=None):
        roles = {1: firm or self.firm, 24: "ACCOUNT1", 118: self.sender}
        return [{"PartyDetailID": name, "PartyDetailRole": role} for role, name in roles.items()]

    def define_party(self, **fields):
        usual = {"ListUpdateAction": "A", "CustOrderCapacity": 4, "ClearingAccountType": 0}
        return self.send(518, usual | {"CustOrderHandlingInst": "Y", "NoPartyDetails": self.parties()}, **fields)

    def party_defined(self, definition, **fields):
        return self.receive(519, self._echo(definition), **fields)

    def submit(self, template_id, defaults=None, /, party=None, **fields):
        """Any business request. On demand, a definition goes first, with `party` as its own fields."""
        if self.script.format == ON_DEMAND:
            self.define_party(PartyDetailsListReqID=0, **party or {})
        usual = self._identity | {"OrderRequestID": self.script.next_id()}
        return self.send(template_id, usual | (defaults or {}), **fields)

    def answer(self, template_id, about=None, /, **fields):
        """Any business answer, echoing the fields of `about`. On demand, a definition's acknowledgement goes first."""
        if self.script.format == ON_DEMAND:
            self.party_defined({"ListUpdateAction": "A", "NoPartyDetails": self.parties()})
        usual = self._identity | {"ExecID": str(self.script.next_id())}
        return self.receive(template_id, usual | self._echo(about or {}), **fields)

    @property
    def _identity(self):
        party_id = 0 if self.script.format == ON_DEMAND else self.party_id
        who = {"SenderID": self.sender, "Location": "US,IL", "ManualOrderIndicator": self.manual}
        return who | {"PartyDetailsListReqID": party_id}

    @staticmethod
    def _echo(fields):
        own = ("SeqNum", "SendingTimeEpoch", "UUID", "NoQuoteEntries", "NoQuoteSets")
        return {name: value for name, value in fields.items() if name not in own}

    def resend(self, sent):
        """The client sends a message again, with its first number."""
        return self.send(sent.template, **sent)

    def order(self, **fields):
        """A limit day order to buy 10, unless the fields say otherwise."""
        usual = {"ClOrdID": f"ORD{self.script.next_id()}", "SecurityID": INSTRUMENT, "Side": 1, "OrderQty": 10}
        sent = self.submit(514, usual | {"OrdType": "2", "Price": "4500.25", "TimeInForce": 0}, **fields)
        return self.track(sent, sent)

    def track(self, sent, fields):
        """An order to answer, such as one side of a cross or of a quote."""
        order = Order(self._echo(fields), OrderID=self.script.next_id(), CumQty=0, LeavesQty=fields["OrderQty"])
        order.sent = sent
        return order

    def acked(self, order, **fields):
        return self.answer(522, order, **fields)

    def filled(self, order, quantity=None, template=525, **fields):
        """A fill of `quantity`, or of all that is left."""
        quantity = order["LeavesQty"] if quantity is None else quantity
        order.update(CumQty=order["CumQty"] + quantity, LeavesQty=max(order["LeavesQty"] - quantity, 0))
        trade = {"LastQty": quantity, "LastPx": order.get("Price") or "4500.25", "SecExecID": self.script.next_id()}
        return self.answer(template, order | trade | {"OrdStatus": 1 if order["LeavesQty"] else 2}, **fields)

    def eliminated(self, order, **fields):
        return self.answer(524, order, **fields)

    def _amend(self, template_id, order, fields):
        own = ("OrderRequestID", *self._identity)
        sent = self.submit(template_id, {name: value for name, value in order.items() if name not in own}, **fields)
        order["OrderRequestID"] = sent["OrderRequestID"]
        return sent

    def replace(self, order, **fields):
        return self._amend(515, order, fields)

    def replaced(self, order, request, **fields):
        order.update({name: value for name, value in self._echo(request).items() if name != "OrderID"})
        order["LeavesQty"] = order["OrderQty"] - (order["CumQty"] if request.get("OFMOverride") else 0)
        return self.answer(531, order, **fields)

    def cancel(self, order, **fields):
        return self._amend(516, order, fields)

    def cancelled(self, order, **fields):
        return self.answer(534, order, **fields)

    def business_rejected(self, request, reason, **fields):
        reference = request.get("OrderRequestID", request.get("SecurityReqID", request.get("QuoteID")))
        usual = {"RefSeqNum": request["SeqNum"], "BusinessRejectRefID": reference, "BusinessRejectReason": reason}
        return self.answer(521, usual, **fields)

    def quote(self, instruments=(INSTRUMENT, INSTRUMENT + 1), quantity=20, bid="100.25", offer="100.5", **fields):
        """A two-sided mass quote (517). An instrument's entry id is its own id."""
        sides = {"BidPx": bid, "BidSize": quantity, "OfferPx": offer, "OfferSize": quantity}
        entries = [sides | {"SecurityID": id, "QuoteEntryID": id, "QuoteSetID": 1} for id in instruments]
        entries = fields.get("NoQuoteEntries", entries)
        usual = {"QuoteID": self.script.next_id(), "TotNoQuoteEntries": len(entries), "NoQuoteEntries": entries}
        return self.submit(517, usual, **fields)

    def quote_acked(self, quote, **fields):
        usual = {"QuoteStatus": 0, "NoProcessedEntries": len(quote["NoQuoteEntries"])}
        return self.answer(571 if quote.template == 567 else 545, quote | usual, **fields)

    def bid_of(self, quote, entry=0):
        """One entry's bid as an order, to fill."""
        found = quote["NoQuoteEntries"][entry]
        side = {
            "Price": found.get("BidPx", found.get("Price")),
            "OrderQty": found.get("BidSize", found.get("OrderQty")),
        }
        identity = {"ClOrdID": str(found["QuoteEntryID"]), "SecurityID": found["SecurityID"], "Side": 1, "OrdType": "2"}
        return self.track(quote, side | identity)
