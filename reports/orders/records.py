"""Order events as JSON Lines or CSV. Most of a line is the same in many others, so its pieces are remembered."""

from collections.abc import Callable, Iterable, Iterator
from json.encoder import encode_basestring_ascii as quoted
from typing import Any

from ...analyzer.capture.packet import FILE, FRAME, TIME
from ...analyzer.orders.event import NO_ORDER, OrderEvent
from ...sbe.decoder import Lazy
from ..tables.messages_csv import cell
from ..tables.messages_jsonl import as_json
from ..words.local_time import timestamps
from .columns import COLUMNS, Symbols, origin_in_words, origin_key, price_of, terms_in_words

_NAMES = list(COLUMNS)


def _records(events: Iterable[OrderEvent], symbols: Symbols, is_json: bool) -> Iterator[str]:
    spell: Callable[[Any], str] = as_json if is_json else _csv_cell
    text: Callable[[str], str] = quoted if is_json else cell
    labels = {name: f',"{name}":' if is_json else "," for name in _NAMES}

    def cells(first: str, values_of: Callable[[Any], Iterable[Any]]) -> Lazy[Any, str]:
        names = _NAMES[_NAMES.index(first) :]
        return Lazy(lambda key: "".join(labels[n] + spell(v) for n, v in zip(names, values_of(key), strict=False)))

    files: Lazy[str, str] = Lazy(lambda path: ('{"file":' if is_json else "") + spell(path) + labels["frame"])
    origins = cells("session", origin_in_words)
    terms_of = cells("SecurityID", lambda terms: terms_in_words(terms, symbols))
    quantities = cells("quantity", lambda quantity: [quantity])
    prices = cells("price", lambda price: [price_of(price)])
    outcomes = cells("filled", lambda key: (*key[:2], key[2] and str(key[2])))
    at, order_label, clordid_label, id_label = (labels[name] for name in ("time_ns", "order", "ClOrdID", "OrderID"))
    absent, quote, end = ("null", '"', "}\n") if is_json else ("", "", "\r\n")
    last, head, clock, no_outcome = None, "", timestamps(), outcomes[None, None, None]
    for message, sender, party_id, party, ids, clordid, id, terms, quantity, price, filled, left, reason, _ in events:
        if message is not last or ids is not NO_ORDER:
            last, segment, order = message, message.segment, ids.own
            time = "" if is_json else f",{clock(segment[TIME])}"
            head = (
                f"{files[segment[FILE].path]}{segment[FRAME]}{time}{at}{segment[TIME]}"
                f"{origins[origin_key(message, sender, party_id, party)]}"
                f"{order_label}{f'{quote}{order}{quote}' if order else absent}{clordid_label}"
            )
        yield (
            f"{head}{text(clordid) if clordid else absent}{id_label}{absent if id is None else id}{terms_of[terms]}"
            f"{quantities[quantity]}{prices[price]}"
            f"{no_outcome if filled is left is None and not reason else outcomes[filled, left, reason]}{end}"
        )


def _csv_cell(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else cell(value)


def jsonl_lines(events: Iterable[OrderEvent], symbols: Symbols) -> Iterator[str]:
    return _records(events, symbols, is_json=True)


def csv_rows(events: Iterable[OrderEvent], symbols: Symbols) -> Iterator[str]:
    yield ",".join(COLUMNS) + "\r\n"
    yield from _records(events, symbols, is_json=False)
