"""What each kind of business message changes, beside the sequence numbers."""

from collections.abc import Callable

from ...protocol.values import PROTECTION, QUOTE_ACCEPTED
from .model import Message
from .orders import BOOK_UPDATES, Book
from .pairing import rejected_by


def _order_ack(book: Book, message: Message) -> None:
    order, live = book.reported(message)
    if order and live:
        order.era = book.era
        numbering = message.link.numbering
        if numbering and order.serial > numbering.doubted_serial:
            numbering.confirmed, numbering.may_rewind = order.seq, False


def _business_reject(book: Book, message: Message) -> None:
    link = message.link
    link.definitions_sure, message.request = False, rejected_by(message)
    if link.numbering and message["RefSeqNum"] is None:  # The exchange did not count the message.
        link.numbering.allow_rewind(message.serial)
    book.business_rejected(message)


def _quote_cancel_ack(book: Book, message: Message) -> None:
    if message["UnsolicitedCancelType"] == PROTECTION and not message["PossRetransFlag"]:
        message.link.session.protection = message


def _mass_quote_ack(book: Book, message: Message) -> None:
    session = message.link.session
    if session.protection and message["QuoteStatus"] == QUOTE_ACCEPTED:
        session.protection = None


def _party_definition(book: Book, message: Message) -> None:
    message.link.parties.define(message)


UPDATES: dict[str, Callable[[Book, Message], None]] = {
    **BOOK_UPDATES,
    "order-ack": _order_ack,
    "party-definition": _party_definition,
    "party-definition-ack": _party_definition,
    "business-reject": _business_reject,
    "quote-cancel-ack": _quote_cancel_ack,
    "mass-quote-ack": _mass_quote_ack,
}
