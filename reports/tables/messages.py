"""Messages in any of the decode formats. Parquet loads its library only when asked for."""

from collections.abc import Iterable
from typing import BinaryIO

from ...analyzer.message import Message
from ...sbe.layout import Template
from .columns import columns_of
from .line_compiler import encoded
from .messages_csv import csv_rows
from .messages_jsonl import jsonl_lines
from .messages_text import text_blocks

MESSAGE_FORMATS = ("text", "jsonl", "csv", "parquet")
FORMAT_OF_SUFFIX = {".txt": "text", ".jsonl": "jsonl", ".ndjson": "jsonl", ".csv": "csv", ".parquet": "parquet"}


def write_messages(
    file: BinaryIO,
    format: str,
    messages: Iterable[Message],
    templates: Iterable[Template],
    show_credentials: bool,
    promptly: bool = False,
) -> None:
    """`templates` are those that the messages can have, for a table's columns. `promptly` holds no text back."""
    match format:
        case "text":
            file.writelines(encoded(text_blocks(messages, show_credentials), promptly))
        case "jsonl":
            file.writelines(encoded(jsonl_lines(messages, show_credentials), promptly))
        case "csv":
            file.writelines(encoded(csv_rows(messages, columns_of(templates), show_credentials), promptly))
        case "parquet":
            from .messages_parquet import write_parquet

            write_parquet(file, messages, columns_of(templates), show_credentials)
        case _:
            raise ValueError(f"the formats are {', '.join(MESSAGE_FORMATS)}, not {format!r}")
