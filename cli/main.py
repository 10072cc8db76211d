"""The `ilinkcert` command. Each subcommand's module is imported only when it is needed."""

import gc
import os
import sys
import warnings
from importlib import import_module
from typing import Any

import click

from ..reports.version import VERSION
from ..reports.words.wording import printable
from ..sbe.inputs import InputError, suggestion
from .signals import unwinding_on_signals

EXIT_STATUS = {"pass": 0, "fail": 1, "incomplete": 3}
UNUSABLE = 2
INTERRUPTED, PIPE_CLOSED = 130, 141
"""As a shell reports those signals."""

_ALLOCATIONS_BETWEEN_COLLECTIONS = 20_000
"""More than a few batches of packets, which hold no cycles and need not be searched for any."""

_MODULES = {
    "certify": "judge",
    "audit": "judge",
    "rehearse": "rehearse",
    "decode": "decode",
    "orders": "orders",
    "sessions": "sessions",
    "extract": "extract",
    "list": "catalogue",
    "explain": "catalogue",
    "init": "interview",
}


def _give_up(message: str, status: int) -> None:
    """Standard output may be what failed, so it is cut loose before Python flushes it on the way out."""
    if message:
        click.echo("ilinkcert: " + "\n".join(map(printable, message.split("\n"))), err=True)
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(status)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            if ctx.resilient_parsing:
                return None
            ctx.fail(f"there is no command {cmd_name!r}{suggestion(cmd_name, _MODULES)}")
        command: click.Command = getattr(import_module(f".{_MODULES[cmd_name]}", __package__), f"{cmd_name}_command")
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            try:
                with unwinding_on_signals():
                    return super().invoke(ctx)
            finally:
                sys.stdout.flush()
        except InputError as error:
            _give_up(str(error), UNUSABLE)
        except (KeyboardInterrupt, click.Abort):
            _give_up("interrupted", INTERRUPTED)
        except BrokenPipeError:
            _give_up("", PIPE_CLOSED)
        except OSError as error:
            _give_up(f"{error.filename or 'standard output'}: {error.strerror or error}", UNUSABLE)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION, prog_name="ilinkcert")
def main() -> None:
    """Judge captures of CME iLink 3 sessions against the AutoCert+ tests and the protocol's rules.

    \b
    Examples:
      ilinkcert certify session.pcap
      ilinkcert audit captures/ --output report.html
      ilinkcert explain uuid-reused

    \b
    Exit status: 0 pass, 1 fail, 2 wrong usage or unusable input, 3 incomplete.
    Completion:  eval "$(_ILINKCERT_COMPLETE=bash_source ilinkcert)"
    """
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    warnings.formatwarning = lambda message, *_, **__: f"ilinkcert: {message}\n"
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
