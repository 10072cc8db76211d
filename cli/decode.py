"""`decode`."""

from contextlib import closing
from typing import Any

import click

from ..analyzer.notes import Note
from ..analyzer.times import zone_of
from ..api.pipes import is_pipe
from ..api.reading import read_messages
from ..protocol.kinds import TEMPLATES_OF
from ..reports.tables.messages import FORMAT_OF_SUFFIX, MESSAGE_FORMATS, write_messages
from ..reports.words.local_time import times_in
from ..reports.words.wording import printable
from .destination import check_destination, format_of, is_terminal, opened, output_option
from .options import reads_captures
from .screen import progress_bar, tell_notes


def _complete_types(context: click.Context, parameter: click.Parameter, typed: str) -> list[str]:
    return [kind for kind in TEMPLATES_OF if kind.startswith(typed)]


@click.command("decode", short_help="Print messages, or write them as a table.")
@reads_captures
@click.option(
    "--type",
    "types",
    metavar="TYPE",
    multiple=True,
    shell_complete=_complete_types,
    help="Only this template or kind: 514, NewOrderSingle or new-order. May be repeated.",
)
@click.option(
    "--order",
    metavar="ID",
    multiple=True,
    help="Only the life of the order with this ClOrdID or OrderID, with its party details. May be repeated.",
)
@click.option("--format", type=click.Choice(MESSAGE_FORMATS, case_sensitive=False), help="The default is text.")
@output_option(FORMAT_OF_SUFFIX)
@click.option("--show-credentials", is_flag=True, help="Do not mask HMAC signatures and access key ids.")
def decode_command(
    format: str | None, output: str, show_credentials: bool, order: tuple[str, ...], **options: Any
) -> None:
    """Decode the iLink 3 messages in captures, with no verdict.

    A CAPTURE is a file, a folder, or - for standard input. Several are merged by time.

    \b
    Examples:
      ilinkcert decode session.pcap
      ilinkcert decode session.pcap --order ORD1
      ilinkcert decode captures/ --type fill --since 2026-03-02 -o fills.csv
      ilinkcert decode today.pcap.zst --format jsonl | jq .fields.ClOrdID
    """
    format = format or format_of(output, FORMAT_OF_SUFFIX)
    check_destination(output, options["captures"] + options["schema"], "Parquet" if format == "parquet" else None)
    notes: list[Note] = []
    options |= {"order": order or None, "mask_quotes": not show_credentials}
    with (
        times_in(zone_of(options["timezone"])),
        progress_bar(not is_terminal(output)) as progress,
        closing(read_messages(**options, notes=notes, progress=progress)) as messages,
        opened(output) as file,
    ):
        messages.on_pause = file.flush
        is_live = any(map(is_pipe, options["captures"]))
        write_messages(file, format, messages, messages.templates, show_credentials, promptly=is_live)
        file.flush()
    tell_notes(notes)
    if messages.empty:
        asked = [f"--type {each}" for each in options["types"]] + [f"--order {each}" for each in order]
        click.echo(printable(f"No message matches {' '.join(asked)}."), err=True)
