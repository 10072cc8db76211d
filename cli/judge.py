"""`certify` and `audit`."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from ..api.auditing import audit
from ..api.certifying import certify
from ..api.outputs import atomic, check_output
from ..api.pipes import is_pipe
from ..reports.remarks import cautions
from ..reports.rendering import FORMAT_OF_SUFFIX, REPORT_FORMATS, render
from ..reports.text_report import render_text
from ..reports.wording import printable
from ..rules.result import Result
from .cautions import tell_cautions
from .destination import STANDARD_OUTPUT
from .main import EXIT_STATUS
from .options import FILE, Command, complete_tests, profile_option, reads_captures, suite_option, tests_dir_option
from .screen import page, progress_bar, tell_finding

_INPUT_OPTIONS = ("captures", "schema", "tests_dir", "profile", "keys", "instruments")

keys_option = click.option("--keys", type=FILE, help="Access key ids and their secrets, to check logon signatures.")
instruments_option = click.option(
    "--instruments", type=FILE, help="CME's secdef.dat or a CSV, for groups, spreads and products."
)


def _reports(command: Command) -> Command:
    for decorate in (
        click.option(
            "--output",
            "-o",
            "outputs",
            type=click.Path(allow_dash=True),
            multiple=True,
            help="Write a report here, in the format of its suffix: .txt, .json, .html or .xml. May be repeated.",
        ),
        click.option("--format", type=click.Choice(REPORT_FORMATS, case_sensitive=False), help="The default is text."),
        keys_option,
        profile_option,
    ):
        command = decorate(command)
    return command


def _destinations(outputs: tuple[str, ...], format: str | None) -> dict[str, str]:
    """--format decides for a single output; among several, it is for those whose suffix says nothing."""
    if len(outputs) <= 1 and format:
        return {outputs[0] if outputs else STANDARD_OUTPUT: format}
    chosen = {path: FORMAT_OF_SUFFIX.get(Path(path).suffix.lower(), format) for path in outputs or (STANDARD_OUTPUT,)}
    for path, found in chosen.items():
        if found is None and Path(path).suffix:
            raise click.UsageError(f"{path}: give --format, or end the name in {', '.join(FORMAT_OF_SUFFIX)}")
    return {path: found or "text" for path, found in chosen.items()}


def _run(
    judge: Callable[..., Result], outputs: tuple[str, ...], format: str | None, verbose: bool, **options: Any
) -> None:
    destinations = _destinations(outputs, format)
    given = [options.get(name) for name in _INPUT_OPTIONS]
    inputs = [path for value in given for path in (value if isinstance(value, tuple) else [value])]
    for path in destinations.keys() - {STANDARD_OUTPUT}:
        check_output(path, inputs)
    with progress_bar() as progress:
        result = judge(**options, summaries="html" in destinations.values(), progress=progress)
    for path, chosen in destinations.items():
        if path != STANDARD_OUTPUT:
            with atomic(path) as file:
                file.write(render(result, chosen, verbose).encode())
    if destinations.get(STANDARD_OUTPUT) == "text":
        screen = page()
        sys.stdout.write(render_text(result, screen.width, screen.colour, verbose))
    elif STANDARD_OUTPUT in destinations:
        sys.stdout.buffer.write(render(result, destinations[STANDARD_OUTPUT]).encode())
    else:
        click.echo(printable(f"{result.verdict.upper()}  {result.summary} See {', '.join(destinations)}."), err=True)
        tell_cautions(cautions(result.profile_warnings, result.suite))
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
@_reports
@click.option("--verbose", "-v", is_flag=True, help="Show every test's steps in the text report.")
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
@_reports
@click.option(
    "--jobs", "-j", type=click.IntRange(1, 512), default=1, metavar="N", help="Processes for independent files."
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
