"""Order events in any of their formats. Parquet loads its library only when asked for."""

from collections.abc import Iterable
from typing import BinaryIO

from ...analyzer.orders.event import OrderEvent
from ..tables.line_compiler import encoded
from ..tables.messages import MESSAGE_FORMATS
from .audit_trail import audit_trail_rows
from .columns import Symbols
from .records import csv_rows, jsonl_lines
from .text import text_lines

AUDIT_TRAIL = "audit-trail"
ORDER_FORMATS = (*MESSAGE_FORMATS, AUDIT_TRAIL)


def write_orders(
    file: BinaryIO,
    format: str,
    events: Iterable[OrderEvent],
    symbols: Symbols,
    many_files: bool = False,
    width: int | None = None,
    promptly: bool = False,
) -> None:
    """`many_files` and `width` shape the text. `promptly` holds no line back."""
    if format == "parquet":
        from ..tables.messages_parquet import write_batches
        from .arrow import SCHEMA, arrow_batches

        write_batches(file, SCHEMA, arrow_batches(events, symbols))
        return
    lines = {
        "text": lambda: text_lines(events, symbols, many_files, width),
        "jsonl": lambda: jsonl_lines(events, symbols),
        "csv": lambda: csv_rows(events, symbols),
        AUDIT_TRAIL: lambda: audit_trail_rows(events),
    }
    file.writelines(encoded(lines[format](), promptly))
