"""Where a command that streams its result writes it: a file, or standard output."""

import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any, BinaryIO

import click

from ..api.outputs import atomic, check_output
from ..reports.words.wording import printable

STANDARD_OUTPUT = "-"


def _last(context: click.Context, option: click.Parameter, outputs: tuple[str, ...]) -> str:
    if ignored := [each for each in outputs[:-1] if each != outputs[-1]]:
        click.echo(printable(f"This command writes one output, so {', '.join(ignored)} is left out."), err=True)
    return outputs[-1] if outputs else STANDARD_OUTPUT


def output_option(suffixes: Iterable[str]) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    words = f"Write here, in the format of the suffix: {', '.join(suffixes)}."
    return click.option("--output", "-o", type=click.Path(allow_dash=True), multiple=True, callback=_last, help=words)


def format_of(output: str, format_of_suffix: Mapping[str, str]) -> str:
    """Where no --format is given."""
    suffix = Path(output).suffix.lower()
    if suffix and suffix not in format_of_suffix:
        raise click.UsageError(f"{printable(output)}: give --format, or end the name in {', '.join(format_of_suffix)}")
    return format_of_suffix.get(suffix, "text")


def is_terminal(output: str) -> bool:
    return output == STANDARD_OUTPUT and sys.stdout.isatty()


def check_terminal(output: str, binary_format: str | None) -> None:
    if binary_format and is_terminal(output):
        raise click.UsageError(f"{binary_format} is not for a terminal; give --output FILE, or redirect it")


def check_destination(output: str, inputs: Iterable[str | None], binary_format: str | None) -> None:
    check_terminal(output, binary_format)
    if output != STANDARD_OUTPUT:
        check_output(output, inputs)


def opened(output: str) -> AbstractContextManager[BinaryIO]:
    return nullcontext(sys.stdout.buffer) if output == STANDARD_OUTPUT else atomic(output)
