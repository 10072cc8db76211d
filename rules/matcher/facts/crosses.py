"""Facts about a cross and the request for quote that announced it."""

from collections.abc import Hashable
from typing import Any

from ....analyzer.state.model import Message
from ....protocol.timing import SECOND
from ....protocol.values import CROSS_SIDE
from ..journal import Journal, per_journal
from .effects import is_rejected
from .registry import UNKNOWN, fact

_RFQ_MEMORY_NS = 120 * SECOND
_R_CROSS, _C_CROSS = 20, 21


@per_journal
def _announcements(journal: Journal) -> dict[Message, Message]:
    """A cross uses up its RFQ, unless the exchange rejects that cross."""
    waiting: dict[Hashable, Message] = {}
    found = {}
    for each in journal.of_kinds(("quote-request", "cross")):
        if each.kind == "quote-request":
            wanted = each.entries("NoRelatedSym", "SecurityID", "Side")
            waiting |= {(each.link.session, id): each for id, side in wanted if side == CROSS_SIDE}
        elif (key := (each.link.session, each["SecurityID"])) in waiting:
            found[each] = waiting[key] if is_rejected(each, journal) else waiting.pop(key)
    return found


@fact("rfq", "the RFQ that announced a cross: the last for its instrument with Side 8, if no other cross has used it")
def _rfq(cross: Message, journal: Journal) -> Message | None:
    return _announcements(journal).get(cross)


def _rfq_wait(cross: Message, journal: Journal) -> int | None:
    rfq = _rfq(cross, journal)
    return None if rfq is None else cross.at - rfq.at


@fact("committed", "whether a cross is a C-Cross", "that the cross is a C-Cross, since an RFQ precedes it")
def _committed(cross: Message, journal: Journal) -> Any:
    if cross["CrossType"] in (_R_CROSS, _C_CROSS):
        return cross["CrossType"] == _C_CROSS
    wait = _rfq_wait(cross, journal)
    return True if wait is None or wait > _RFQ_MEMORY_NS else UNKNOWN


def _window_fact(products: str) -> None:
    meaning = f"whether a cross follows its RFQ within the profile's window for {products} products"

    @fact(f"in_{products}_window", meaning, f"the wait after the RFQ (set r_cross.{products}_seconds in the profile)")
    def read(cross: Message, journal: Journal) -> Any:
        window, wait = journal.profile.r_cross.get(products), _rfq_wait(cross, journal)
        return UNKNOWN if window is None else wait is not None and window[0] * SECOND <= wait <= window[1] * SECOND


_window_fact("equity")
_window_fact("other")


@fact("seconds_since_rfq", "the wait between a cross and its RFQ")
def _seconds_since_rfq(cross: Message, journal: Journal) -> float | None:
    wait = _rfq_wait(cross, journal)
    return None if wait is None else round(wait / SECOND, 3)
