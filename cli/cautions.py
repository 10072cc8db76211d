"""Warnings about a profile and notes on a suite, for commands whose output has no place for them."""

from collections.abc import Sequence

import click

from ..reports.verdict.remarks import add_cautions
from ..reports.words.terminal import Page


def tell_cautions(cautions: Sequence[tuple[str, str]]) -> None:
    if cautions:
        text = Page()
        add_cautions(cautions, text)
        click.echo(f"\n{text}", err=True, nl=False)
