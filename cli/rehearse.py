"""`rehearse`."""

import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import click

from ..api.rehearsing import rehearse
from ..reports.words.wording import printable
from ..rules.profile import FORMATS
from .main import EXIT_STATUS
from .options import FILE, Command, complete_tests, suite_option, tests_dir_option
from .reporting import checked_destinations, deliver, instruments_option, reports, verbose_option


class _AfterDashes(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Only what follows `--` is run, so that a slip among the options is never taken for a program."""
        at = args.index("--") if "--" in args else len(args)
        if args[at:] == ["--"] and not ctx.resilient_parsing:
            ctx.fail("give the client's command after --, or leave -- out to start tests from the page")
        ctx.allow_extra_args = True
        if (extra := super().parse_args(ctx, args[:at])) and not ctx.resilient_parsing:
            ctx.fail(f"{extra[0]!r} is no option; name a test with --test, and put the client's command after --")
        ctx.params["command"] = args[at + 1 :]
        return []

    def collect_usage_pieces(self, ctx: click.Context) -> list[str]:
        return [*super().collect_usage_pieces(ctx), "[-- COMMAND...]"]


def _address_option(flag: str, help: str) -> Callable[[Command], Command]:
    return click.option(flag, metavar="HOST:PORT", help=help)


def _tell(line: str) -> None:
    with suppress(OSError):  # A terminal that has gone must not cost the report.
        click.echo(printable(line), err=True)


@click.command("rehearse", cls=_AfterDashes, short_help="Play CME's side of the tests against your client.")
@suite_option
@click.option(
    "--test",
    "tests",
    metavar="ID",
    multiple=True,
    shell_complete=complete_tests,
    help="Play this test; only named tests count. May be repeated.",
)
@instruments_option
@tests_dir_option
@click.option(
    "--party-details", type=click.Choice(FORMATS), help="Play only this format, and not each that the profile lists."
)
@_address_option("--listen", "The primary gateway. The default is 127.0.0.1:19301, or a free port with a command.")
@_address_option("--backup", "The backup gateway. The default is 127.0.0.2 and the primary's port.")
@_address_option("--service", "The Service Gateway. The default is 127.0.0.3 and the primary's port.")
@_address_option("--control", "The page and its API. The default is 127.0.0.1:19300.")
@click.option("--record", type=FILE, help="Keep the recording, a pcap file, here.")
@click.option("--seed", type=int, default=0, metavar="N", help="Varies gaps, fills and the cutting of TCP writes.")
@click.option("--rate-limits", is_flag=True, help="Enforce CME's limits on messages a second.")
@click.option("--timeout", type=float, metavar="SECONDS", help="For each test. With a command, the default is 180.")
@reports
@verbose_option
def rehearse_command(outputs: tuple[str, ...], format: str | None, verbose: bool, **options: Any) -> None:
    """Play CME's side of the AutoCert+ tests on this machine, record the traffic, and judge it as certify does.

    The gateway follows CME's documents and is not CME's.

    With a COMMAND, it is run once for each test and format. It gets ILINKCERT_TEST, ILINKCERT_FORMAT, and
    ILINKCERT_PRIMARY, ILINKCERT_BACKUP and ILINKCERT_SERVICE as host:port, and exits with 127 if it cannot play the
    test. Without one, the gateway serves until Ctrl-C, and tests are started from its page.

    \b
    Examples:
      ilinkcert rehearse --profile firm.toml --record run.pcap
      ilinkcert rehearse --test cgw/reset-uuid -- ./my-client
      ilinkcert rehearse --profile firm.toml -o junit.xml -- ./my-client
    """
    destinations = checked_destinations(outputs, format, options)
    if options["record"] == "-":
        raise click.UsageError("--record needs a file, since the recording is read again to be judged")
    if options["record"] and os.path.realpath(options["record"]) in map(os.path.realpath, destinations):
        raise click.UsageError(f"{options['record']} cannot be both the recording and a report")
    signals: list[int] = []
    result = rehearse(**options, summaries="html" in destinations.values(), tell=_tell, on_signal=signals.append)
    _tell("")
    deliver(result, destinations, verbose)
    for number in signals:
        signal.raise_signal(number)
        sys.exit(128 + number)
    sys.exit(EXIT_STATUS[result.verdict])
