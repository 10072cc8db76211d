"""Terminal manners: width, colour and the progress bar."""

import os
import shutil
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import click

from ..analyzer.notes import Note
from ..analyzer.times import zone_of
from ..api.run import Progress
from ..reports.words.local_time import times_in, timestamp
from ..reports.words.terminal import Page
from ..rules.result import Finding

_QUIET_SECONDS = 0.7
_WIDEST = 110


def page() -> Page:
    """For standard output: as wide as the terminal and in colour, or else 80 plain columns."""
    if not sys.stdout.isatty():
        return Page()
    colour = not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return Page(min(shutil.get_terminal_size().columns, _WIDEST), colour)


def tell_notes(notes: Iterable[Note]) -> None:
    """For commands whose output has no place for what is wrong with the capture."""
    for note in notes:
        text = Page()
        text.add(note.message, f"{note.kind}: ")
        click.echo(str(text), err=True, nl=False)


def tell_finding(finding: Finding) -> None:
    """While a pipe is still being read. The report has it again."""
    first, text = finding.evidence[0], Page()
    with times_in(zone_of(click.get_current_context().params["timezone"])):
        when = timestamp(first.time_ns)
    text.add(
        f"{finding.rule} in {finding.session}, frame {first.frame}",
        f"{'waived' if finding.waiver else finding.severity}: ",
    )
    text.add(f"{when} {finding.message}", indent=2)
    click.echo(str(text), err=True, nl=False)


@contextmanager
def progress_bar(wanted: bool = True) -> Iterator[Progress | None]:
    """A bar on standard error, if that is a terminal and the read goes on for a while."""
    if not wanted or not sys.stderr.isatty():
        yield None
        return
    started = time.monotonic()
    bars: list[Any] = []

    def update(done: int, total: int) -> None:
        if not bars and time.monotonic() - started > _QUIET_SECONDS:
            from rich import console, progress

            columns = progress.BarColumn(), progress.DownloadColumn(), progress.TimeRemainingColumn()
            screen = console.Console(stderr=True)
            bar = progress.Progress("Reading", *columns, console=screen, transient=True, redirect_stdout=False)
            bars.extend((stack.enter_context(bar), bar.add_task("", total=total or None)))
        if bars:
            bars[0].update(bars[1], completed=done)

    with ExitStack() as stack:
        yield update
