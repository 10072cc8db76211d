"""`orders`."""

import shutil
import sys
from contextlib import closing
from typing import Any

import click

from ..analyzer.notes import Note
from ..analyzer.times import zone_of
from ..api.collector import rare_collections
from ..api.files import load_symbols
from ..api.orders import read_orders
from ..api.pipes import is_pipe
from ..reports.orders.formats import AUDIT_TRAIL, ORDER_FORMATS, write_orders
from ..reports.tables.messages import FORMAT_OF_SUFFIX
from ..reports.words.local_time import times_in
from ..reports.words.wording import printable
from .destination import check_destination, format_of, is_terminal, opened, output_option
from .main import EXIT_STATUS
from .options import FILE, reads_captures
from .screen import progress_bar, tell_notes


@click.command("orders", short_help="Show who traded what, a line for each event.")
@reads_captures
@click.option(
    "--order",
    metavar="ID",
    multiple=True,
    help="Only the life of the order with this ClOrdID, OrderID or id, such as order:7. May be repeated.",
)
@click.option("--operator", metavar="ID", multiple=True, help="Only this SenderID, in any case. May be repeated.")
@click.option("--account", metavar="ID", multiple=True, help="Only this account, in any case. May be repeated.")
@click.option("--manual", is_flag=True, help="Only what is marked as entered by hand.")
@click.option("--automated", is_flag=True, help="Only what is marked as automated.")
@click.option("--instruments", type=FILE, help="secdef.dat or a CSV, to show symbols.")
@click.option("--format", type=click.Choice(ORDER_FORMATS, case_sensitive=False), help="The default is text.")
@output_option(FORMAT_OF_SUFFIX)
def orders_command(
    format: str | None,
    output: str,
    instruments: str | None,
    manual: bool,
    automated: bool,
    **options: Any,
) -> None:
    """Show orders, quotes, crosses, cancels, fills, busts and rejects, with their operator and account.

    What the capture cannot tell is left empty. A replayed report or a resent request is shown once. The format
    audit-trail follows CME's published layout; CME has not validated it, and it exits with 3 if the capture has holes.

    A CAPTURE is a file, a folder, or - for standard input. Several are merged by time.

    \b
    Examples:
      ilinkcert orders november/ --manual
      ilinkcert orders november/ --order ORD1 --instruments secdef.dat
      ilinkcert orders november/ --account ACCOUNT1 -o account1.csv
      ilinkcert orders november/ --format audit-trail -o trail.csv
    """
    if manual and automated:
        raise click.UsageError("give only one of --manual and --automated")
    format = format or format_of(output, FORMAT_OF_SUFFIX)
    inputs = [*options["captures"], *options["schema"], instruments]
    check_destination(output, inputs, "Parquet" if format == "parquet" else None)
    symbols, notes = load_symbols(instruments), list[Note]()
    filters: dict[str, Any] = {name: options.pop(name) or None for name in ("order", "operator", "account")}
    is_live = format not in ("parquet", AUDIT_TRAIL) and any(map(is_pipe, options["captures"]))
    options |= {"manual": manual or (False if automated else None), "party_definitions": format == AUDIT_TRAIL}
    with (
        rare_collections(),
        times_in(zone_of(options["timezone"])),
        progress_bar(not is_terminal(output)) as progress,
        closing(read_orders(**options | filters, promptly=is_live, notes=notes, progress=progress)) as events,
        opened(output) as file,
    ):
        events.on_pause = file.flush
        width = shutil.get_terminal_size().columns if is_terminal(output) else None
        write_orders(file, format, events, symbols, events.many_files, width, promptly=is_live)
        file.flush()
    tell_notes(notes)
    if events.empty:
        asked = [f"--{name} {each}" for name, given in filters.items() for each in given or ()]
        asked += ["--manual"] * manual + ["--automated"] * automated
        click.echo(
            printable(f"No event matches {' '.join(asked)}." if asked else "No order or quote was found."), err=True
        )
    for what, name in () if events.empty else events.unmatched:
        click.echo(printable(f"No event matches --{what} {name}."), err=True)
    if any(note.hides_messages for note in notes):
        what = "The audit trail is incomplete" if format == AUDIT_TRAIL else "Events may be missing"
        click.echo(f"{what}: the capture has holes.", err=True)
        sys.exit(EXIT_STATUS["incomplete"] if format == AUDIT_TRAIL else 0)
