"""Options that several commands share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from ..rules.matcher.suite import SUITE_NAMES, all_test_ids

Command = TypeVar("Command", bound=Callable[..., Any])

FILE = click.Path()
"""The product checks a path itself, so that its message is the same from Python."""

suite_option = click.option(
    "--suite", type=click.Choice(SUITE_NAMES, case_sensitive=False), help="The AutoCert+ suite."
)
profile_option = click.option("--profile", type=FILE, help="The firm's interview answers, waivers and tolerances.")
tests_dir_option = click.option("--tests-dir", type=FILE, multiple=True, help="A folder of your own test definitions.")


def reads_captures(command: Command) -> Command:
    """Adds the arguments `captures`, `schema`, `session`, `since`, `until` and `timezone`, as the API names them."""
    for decorate in (
        click.option(
            "--timezone",
            metavar="ZONE",
            help="For times typed and shown, such as America/Chicago or CT; UTC by default.",
        ),
        click.option("--until", metavar="TIME", help="Only up to this time; a date includes its whole day."),
        click.option("--since", metavar="TIME", help="Only from this time, such as '2026-03-02 14:30' or '9:00 CT'."),
        click.option(
            "--session", metavar="NAME", multiple=True, help="Only this Session, Session/Firm, UUID or address."
        ),
        click.option("--schema", type=FILE, multiple=True, help="An SBE schema to use for its version."),
        click.argument("captures", nargs=-1, required=True, type=click.Path(allow_dash=True), metavar="CAPTURE..."),
    ):
        command = decorate(command)
    return command


def complete_tests(context: click.Context, parameter: click.Parameter, typed: str) -> list[str]:
    return [id for id in all_test_ids() if id.startswith(typed)]
