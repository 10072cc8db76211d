"""Order events as lines to read: when and who, and then what."""

import textwrap
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

from ...analyzer.capture.packet import FILE, FRAME, TIME
from ...analyzer.orders.event import OrderEvent, Reason, Terms
from ...protocol.timing import MILLISECOND
from ...sbe.decoder import Lazy
from ..words.wording import printable, shown, timestamp
from .columns import Symbols, origin_of, price_of, terms_in_words

UNKNOWN = "-"
ONE_ROW_WIDTH = 150
"""In a narrower terminal, an event takes two rows or more."""

_MODES = {True: "manual", False: "automated", None: UNKNOWN}
_SETS_TERMS = ("new-order", "replace", "cross")
_TO_MILLISECONDS, _TO_NANOSECONDS = len("2026-03-02T14:30:00.000"), len("2026-03-02T14:30:00.000000000")
_INDENT = "    "


def _clock(milliseconds: int) -> str:
    time = timestamp(milliseconds * MILLISECOND)
    return time[:_TO_MILLISECONDS] + time[_TO_NANOSECONDS:]


def _origin(origin: tuple[Any, ...], between: str) -> tuple[str, str]:
    session, _, kind, replayed, operator, _, manual, account, _ = origin
    who = f" {session} {operator or UNKNOWN:8} {account or UNKNOWN:8} {_MODES[manual]:9}"
    return f"{printable(who)}{between}{kind:15} ", ", replayed" if replayed else ""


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
    clocks, prices, reasons = Lazy(_clock), Lazy(_price), Lazy(_reason)
    origins, terms_of = Lazy(partial(_origin, between=between)), Lazy(partial(_terms, symbols=symbols))
    files: Lazy[str, str] = Lazy(lambda path: f" of {printable(path)}" * many_files)
    last, head, tail, kind = None, "", "", ""
    for event in events:
        message, _, _, _, (order, _), clordid, id, terms, quantity, price, _, left, reason, _ = event
        if message is not last or order:
            last, segment, kind = message, message.segment, message.shape.kind
            origin, replayed = origins[origin_of(event)]
            head = f"{clocks[segment[TIME] // MILLISECOND]}{origin}{order or UNKNOWN:8} "
            given = f", OrderID {id}" if kind == "order-ack" else ""
            tail = f"{given}{replayed} (frame {segment[FRAME]}{files[segment[FILE].path]})\n"
        side, instrument, unusual = terms_of[terms]
        name = UNKNOWN if not clordid else clordid if clordid.isprintable() else printable(clordid)
        what = (
            f"{side}{'' if quantity is None else f' {quantity}'}{instrument}{prices[price]}"
            f"{unusual if unusual and kind in _SETS_TERMS else ''}{'' if left is None else f', {left} left'}"
        )
        if reason:
            what = f"{what}, {reasons[reason]}" if what else f" {reasons[reason]}"
        yield f"{head}{name.ljust(8)}{what}{tail}"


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
