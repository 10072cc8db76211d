"""Order events as lines to read: when and who, and then what."""

import textwrap
from collections.abc import Iterable, Iterator
from functools import partial

from ...analyzer.capture.packet import FILE, FRAME, TIME
from ...analyzer.orders.event import NO_ORDER, OrderEvent, Reason, Terms
from ...sbe.decoder import Lazy
from ..words.local_time import timestamps
from ..words.wording import printable, shown
from .columns import Origin, Symbols, origin_in_words, origin_key, price_of, terms_in_words

UNKNOWN = "-"
ONE_ROW_WIDTH = 150
"""In a narrower terminal, an event takes two rows or more."""

_MODES = {True: "manual", False: "automated", None: UNKNOWN}
_SETS_TERMS = ("new-order", "replace", "cross")
_INDENT = "    "


def _origin(origin: Origin, between: str) -> tuple[str, str, str]:
    session, _, kind, replayed, operator, _, manual, account, _ = origin_in_words(origin)
    who = f" {session} {operator or UNKNOWN:8} {account or UNKNOWN:8} {_MODES[manual]:9}"
    return f"{printable(who)}{between}{kind:15} ", kind, ", replayed" if replayed else ""


def _terms(terms: Terms, symbols: Symbols) -> tuple[str, str, str]:
    """What goes before the quantity, after it, and after the price of a request that sets them."""
    security, symbol, side, order_type, lasts, stop = terms_in_words(terms, symbols)
    instrument = symbol or (security and f"#{security}")
    unusual = [word for word in (order_type, lasts) if word not in (None, "limit", "day")]
    unusual += [] if stop is None else [f"trigger {shown(stop)}"]
    parts = [side] if side else [], [instrument] if instrument else [], unusual
    before, after, rest = (printable("".join(f" {word}" for word in words)) for words in parts)
    return before, after, rest


def _price(mantissa: int | None) -> str:
    return "" if mantissa is None else f" at {shown(price_of(mantissa))}"


def _reason(reason: Reason) -> str:
    return printable(str(reason))


def _lines(events: Iterable[OrderEvent], symbols: Symbols, many_files: bool, between: str) -> Iterator[str]:
    clock, prices, reasons = timestamps(decimals=3), Lazy(_price), Lazy(_reason)
    origins, terms_of = Lazy(partial(_origin, between=between)), Lazy(partial(_terms, symbols=symbols))
    quantities: Lazy[int | None, str] = Lazy(lambda quantity: "" if quantity is None else f" {quantity}")
    last, head, tail, kind = None, "", "", ""
    for message, sender, party_id, party, ids, clordid, id, terms, quantity, price, _, left, reason, _ in events:
        if message is not last or ids is not NO_ORDER:
            last, segment = message, message.segment
            origin, kind, replayed = origins[origin_key(message, sender, party_id, party)]
            head = f"{clock(segment[TIME])}{origin}{(ids.own or UNKNOWN).ljust(8)} "
            given = f", OrderID {id}" if kind == "order-ack" else ""
            file = f" of {printable(segment[FILE].path)}" if many_files else ""
            tail = f"{given}{replayed} (frame {segment[FRAME]}{file})\n"
        side, instrument, unusual = terms_of[terms]
        name = UNKNOWN if not clordid else clordid if clordid.isprintable() else printable(clordid)
        end = tail
        if unusual and kind not in _SETS_TERMS:
            unusual = ""
        if reason:
            is_bare = quantity is price is left is None and not (side or instrument or unusual)
            end = f"{' ' if is_bare else ', '}{reasons[reason]}{tail}"
        if left is not None:
            end = f", {left} left{end}"
        yield f"{head}{name.ljust(8)}{side}{quantities[quantity]}{instrument}{prices[price]}{unusual}{end}"


def text_lines(events: Iterable[OrderEvent], symbols: Symbols, many_files: bool, width: int | None) -> Iterator[str]:
    """`width` is the terminal's; None for a file or a pipe."""
    if width is None or width >= ONE_ROW_WIDTH:
        return _lines(events, symbols, many_files, " ")
    return (_folded(line, width) for line in _lines(events, symbols, many_files, "\n"))


def _folded(line: str, width: int) -> str:
    who, what = line.splitlines()
    head, _, frame = what.rpartition(" (frame ")
    wrap = partial(
        textwrap.wrap, width=width, subsequent_indent=_INDENT, break_long_words=False, break_on_hyphens=False
    )
    rows = wrap(who) + wrap(f"{head} " + f"(frame {frame}".replace(" ", "\0"), initial_indent="  ")
    return "\n".join(rows).replace("\0", " ") + "\n"
