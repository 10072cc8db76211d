"""`certify` and `audit`."""

import sys
from collections.abc import Callable
from typing import Any

import click

from ..api.auditing import audit
from ..api.certifying import certify
from ..api.pipes import is_pipe
from ..rules.result import Result
from .main import EXIT_STATUS
from .options import complete_tests, reads_captures, suite_option, tests_dir_option
from .reporting import checked_destinations, deliver, instruments_option, reports, verbose_option
from .screen import progress_bar, tell_finding


def _run(
    judge: Callable[..., Result], outputs: tuple[str, ...], format: str | None, verbose: bool, **options: Any
) -> None:
    destinations = checked_destinations(outputs, format, options)
    with progress_bar() as progress:
        result = judge(**options, summaries="html" in destinations.values(), progress=progress)
    deliver(result, destinations, verbose)
    sys.exit(EXIT_STATUS[result.verdict])


@click.command("certify", short_help="Judge captures against a suite's tests.")
@reads_captures
@suite_option
@click.option(
    "--test",
    "tests",
    metavar="ID",
    multiple=True,
    shell_complete=complete_tests,
    help="The captures are a run of this test: only named tests count, and a missing step fails.",
)
@instruments_option
@tests_dir_option
@reports
@verbose_option
def certify_command(**options: Any) -> None:
    """Judge captures against an AutoCert+ suite (cgw by default) and the protocol's rules.

    A CAPTURE is a file, a folder, or - for standard input. Several are merged by time.

    \b
    Examples:
      ilinkcert certify session.pcap
      ilinkcert certify run.pcap --test cgw/reset-uuid
      ilinkcert certify captures/ --profile firm.toml -o report.html -o junit.xml
    """
    _run(certify, **options)


@click.command("audit", short_help="Judge captures of any size against the rules.")
@reads_captures
@reports
@click.option(
    "--jobs", "-j", type=click.IntRange(1, 512), default=1, metavar="N", help="Processes for files and sessions."
)
@click.option("--scheduler", metavar="ADDRESS", help="A Dask scheduler whose workers see the same files.")
def audit_command(**options: Any) -> None:
    """Judge captures of any size against the protocol's rules alone.

    A CAPTURE is a file, a folder, or - for standard input. Several are merged by time.

    \b
    Examples:
      ilinkcert audit today.pcap.zst
      ilinkcert audit november/ --jobs 8 --keys keys.toml -o november.html
    """
    is_live = any(map(is_pipe, options["captures"]))
    _run(audit, verbose=False, on_finding=tell_finding if is_live else None, **options)
