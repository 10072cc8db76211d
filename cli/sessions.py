"""`sessions`."""

import sys
from typing import Any

import click

from ..analyzer.notes import Note
from ..analyzer.times import zone_of
from ..api.reading import sessions
from ..reports.tables.sessions_report import render_sessions_json, render_sessions_text
from ..reports.words.local_time import times_in
from ..reports.words.terminal import Page
from .destination import STANDARD_OUTPUT, check_destination, format_of, opened, output_option
from .options import reads_captures
from .screen import page, progress_bar, tell_notes

_FORMAT_OF_SUFFIX = {".txt": "text", ".json": "json"}


@click.command("sessions", short_help="Show who talked to whom, and how much.")
@reads_captures
@click.option("--format", type=click.Choice(("text", "json"), case_sensitive=False), help="The default is text.")
@output_option(_FORMAT_OF_SUFFIX)
def sessions_command(format: str | None, output: str, **options: Any) -> None:
    """Summarise each session: its ends, trading system, UUIDs, messages, gaps, rejects, peak rate and latency,
    and what each operator did.

    Sent and received are from the client's side. Latency runs from a new order to its acknowledgement, as the capture
    saw them.

    A CAPTURE is a file, a folder, or - for standard input. Several are merged by time.

    \b
    Examples:
      ilinkcert sessions today.pcap
      ilinkcert sessions captures/ --session ABC --since 2026-03-02
      ilinkcert sessions november/ -o november.json
      ilinkcert sessions today.pcap --format json | jq '.sessions[].latency_ns'
    """
    format = format or format_of(output, _FORMAT_OF_SUFFIX)
    check_destination(output, options["captures"] + options["schema"], None)
    notes: list[Note] = []
    with progress_bar() as progress:
        summaries = sessions(**options, notes=notes, progress=progress)
    with times_in(zone_of(options["timezone"])):
        sheet = page() if output == STANDARD_OUTPUT else Page()
        text = render_sessions_json(summaries) if format == "json" else render_sessions_text(summaries, sheet)
    if output == STANDARD_OUTPUT:
        sys.stdout.write(text)
    else:
        with opened(output) as file:
            file.write(text.encode())
    tell_notes(notes)
