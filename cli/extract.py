"""`extract`."""

import sys
from typing import Any

import click

from ..api.extracting import extract
from ..reports.words.terminal import Page
from ..rules.overall import counted
from ..rules.registry import RULES
from .destination import STANDARD_OUTPUT, check_terminal
from .options import FILE, complete_tests, profile_option, reads_captures, tests_dir_option
from .screen import progress_bar, tell_notes


def _complete_rules(context: click.Context, parameter: click.Parameter, typed: str) -> list[str]:
    return [id for id in RULES if id.startswith(typed)]


@click.command("extract", short_help="Write a small pcap to send to CME or a vendor.")
@reads_captures
@click.option(
    "--attempt",
    "--test",
    "attempt",
    metavar="TEST-ID",
    shell_complete=complete_tests,
    help="Only the attempt at this test that certify reports.",
)
@click.option("--finding", metavar="RULE-ID", shell_complete=_complete_rules, help="Only what shows this finding.")
@click.option(
    "--order",
    metavar="ID",
    multiple=True,
    help="Only the life of the order with this ClOrdID or OrderID, with its party details and logon. May be repeated.",
)
@click.option("--output", "-o", type=click.Path(allow_dash=True), required=True, help="The pcap to write.")
@click.option("--keep-credentials", is_flag=True, help="Do not blank HMAC signatures and access key ids.")
@click.option("--force", is_flag=True, help="Replace an existing file that is not an earlier extract.")
@profile_option
@click.option("--keys", type=FILE, help="Access key ids and their secrets, for the finding signature-invalid.")
@click.option("--instruments", type=FILE, help="As for certify, to find an attempt.")
@tests_dir_option
def extract_command(output: str, order: tuple[str, ...], **options: Any) -> None:
    """Write one session, time range, order, test attempt or finding as a small pcap, with the credentials blanked.

    A CAPTURE is a file, a folder, or - for standard input. Several are merged by time.

    \b
    Examples:
      ilinkcert extract today.pcap --finding uuid-reused -o uuid.pcap
      ilinkcert extract run.pcap --attempt cgw/reset-uuid -o attempt.pcap
      ilinkcert extract captures/ --order ORD1 -o ord1.pcap
      ilinkcert extract captures/ --session ABC --since 2026-03-02 -o abc.pcap
    """
    check_terminal(output, "A pcap")
    with progress_bar() as progress:
        written = extract(
            output=sys.stdout.buffer if output == STANDARD_OUTPUT else output,
            order=order or None,
            **options,
            progress=progress,
        )
    tell_notes(written.notes)
    contents = f"{counted(written.messages, 'message')} of {counted(written.connections, 'connection')}"
    credentials = "It holds the credentials." if options["keep_credentials"] else "Credentials are blanked."
    text = Page()
    text.add(
        f"Wrote {f'{written.subject} to ' if written.subject else ''}{output}: "
        f"{contents} in {counted(written.packets, 'packet')}. {' '.join([credentials, *written.remarks])}"
    )
    click.echo(str(text), err=True, nl=False)
