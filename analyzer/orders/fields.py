"""Reading a message about one order. Most of what it says is the same in many others, and is decoded once."""

from typing import Any

from ...sbe.compiler import packing
from ...sbe.decoder import Lazy
from ...sbe.layout import HEADER_SIZE
from ..message import Shape
from .event import SENDERS, TERMS, Sender, Terms

TRADES = {"fill", "spread-fill", "leg-fill", "addendum", "spread-addendum", "leg-addendum", "execution-ack"}

_SENDER = "SenderID", "Location", "ManualOrderIndicator"
_TERMS = "SecurityID", "Side", "OrdType", "TimeInForce", "StopPx"
_USUAL = *_SENDER, *_TERMS, "PartyDetailsListReqID", "OrigOrderUser", "OrdStatus"

Usual = tuple[Sender, Terms, int | None, str | None, Any]
"""The sender, the terms, PartyDetailsListReqID, OrigOrderUser and OrdStatus."""


class OrderFields:
    """For the frames of one shape: `usual[usual_bytes(raw)]` and `own(raw)`."""

    def __init__(self, shape: Shape) -> None:
        amounts = ("LastQty", "LastPx") if shape.kind in TRADES else ("OrderQty", "Price")
        self.own = shape.picker(["ClOrdID", "OrderID", "OrderRequestID", *amounts, "CumQty", "LeavesQty"])
        fields = [field for name in _USUAL if (field := shape.fields.get(name)) and field.type.size]
        held = [field for field in fields if field.offset + field.type.size <= shape.block_length]
        layout = packing({HEADER_SIZE + field.offset: f"{field.type.size}s" for field in held})
        read = shape.picker(_USUAL)

        def decoded(pieces: tuple[bytes, ...]) -> Usual:
            wire = read(layout.pack(*pieces))
            party_id, owner, status = wire[8:]
            return SENDERS[wire[:3]], TERMS[wire[3:8]], party_id, owner, status

        self.usual_bytes, self.usual = layout.unpack_from, Lazy(decoded)
