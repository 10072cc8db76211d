"""What the commands that end in a report share: their options, and the writing of it."""

import sys
from pathlib import Path
from typing import Any

import click

from ..api.outputs import atomic, check_output
from ..reports.rendering import FORMAT_OF_SUFFIX, REPORT_FORMATS, render
from ..reports.verdict.remarks import cautions_of
from ..reports.verdict.text_report import render_text
from ..reports.words.wording import printable
from ..rules.result import Result
from .cautions import tell_cautions
from .destination import STANDARD_OUTPUT
from .options import FILE, Command, profile_option
from .screen import page

_INPUT_OPTIONS = ("captures", "schema", "tests_dir", "profile", "keys", "instruments")

keys_option = click.option("--keys", type=FILE, help="Access key ids and their secrets, to check logon signatures.")
instruments_option = click.option(
    "--instruments", type=FILE, help="CME's secdef.dat or a CSV, for groups, spreads and products."
)
verbose_option = click.option("--verbose", "-v", is_flag=True, help="Show every test's steps in the text report.")


def reports(command: Command) -> Command:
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


def inputs_among(options: dict[str, Any]) -> list[str | None]:
    given = [options.get(name) for name in _INPUT_OPTIONS]
    return [path for value in given for path in (value if isinstance(value, tuple) else [value])]


def checked_destinations(outputs: tuple[str, ...], format: str | None, options: dict[str, Any]) -> dict[str, str]:
    """The format of each output. None of them may be among the files that the other options name."""
    destinations = _destinations(outputs, format)
    for path in destinations.keys() - {STANDARD_OUTPUT}:
        check_output(path, inputs_among(options))
    return destinations


def deliver(result: Result, destinations: dict[str, str], verbose: bool) -> None:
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
        tell_cautions(cautions_of(result))
