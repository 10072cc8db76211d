"""Playing CME's side of the tests on this machine, and judging the recording."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress

from ..rules.profile import FORMATS
from ..rules.result import Result
from ..sbe.inputs import InputError, StrPath
from .certification import Certification
from .files import Paths, as_list
from .outputs import check_output


@contextmanager
def _recording_path(record: StrPath | None) -> Iterator[str]:
    if record is not None:
        yield os.fspath(record)
        return
    with tempfile.TemporaryDirectory(prefix="ilinkcert-") as folder:
        yield os.path.join(folder, "rehearsal.pcap")


def _check_command(command: Sequence[str]) -> None:
    if isinstance(command, str):
        raise InputError("give the command as a list: the program, and then each argument")
    if command and shutil.which(command[0]) is None:
        cause = "no such program"
        if os.path.isfile(command[0]):
            is_runnable = os.access(command[0], os.X_OK)
            cause = f"it is not on the PATH; try ./{command[0]}" if is_runnable else "it is not executable"
        raise InputError(f"{command[0] or repr('')}: {cause}")
    if command and _is_a_bare_script(str(shutil.which(command[0]))):
        raise InputError(f"{command[0]}: it has no #! line; add one, or put its interpreter before it")


def _is_a_bare_script(path: str) -> bool:
    with suppress(OSError), open(path, "rb") as file:
        start = file.read(64)
        return not start.startswith(b"#!") and b"\0" not in start
    return False


def rehearse(
    command: Sequence[str] = (),
    *,
    suite: str | None = None,
    profile: StrPath | None = None,
    tests: str | Iterable[str] = (),
    keys: StrPath | None = None,
    instruments: StrPath | None = None,
    tests_dir: Paths | None = None,
    party_details: str | None = None,
    listen: str | None = None,
    backup: str | None = None,
    service: str | None = None,
    control: str | None = None,
    record: StrPath | None = None,
    seed: int = 0,
    rate_limits: bool = False,
    timeout: float | None = None,
    summaries: bool = False,
    tell: Callable[[str], None] = lambda line: None,
    on_signal: Callable[[int], None] | None = None,
) -> Result:
    """Runs `command` once for each test and format; without one, serves until a signal comes.

    `tell` gets a line for whatever a person would want to see meanwhile. A signal that cuts a command's runs short
    has its usual effect once the client is gone, unless `on_signal` takes it; the result then has the runs so far.
    """
    if os.name != "posix":
        raise InputError("rehearse needs Linux or macOS; on Windows, use WSL")
    from ..gateway.core import Settings
    from .rehearsal.addresses import parse_address, parse_roles
    from .rehearsal.recorder import Recorder
    from .rehearsal.stage import Stage

    against = Certification(suite, profile, tests, keys, instruments, tests_dir)
    addresses, page = parse_roles(listen, backup, service), parse_address(control, "--control")
    _check_command(command)
    if party_details not in (None, *(formats := against.profile.choices("party_details") or FORMATS)):
        raise InputError(f"{profile or 'iLink 3'} has party details {' and '.join(formats)}, not {party_details}")
    if timeout is not None and not 0 < timeout < float("inf"):
        raise InputError(f"the timeout must be a number of seconds above 0, not {timeout}")
    if record is not None:
        check_output(record, [profile, keys, instruments, *as_list(tests_dir)], over_capture=True)
    settings = Settings(against.keys, against.instruments or None, seed, against.profile.assumed_market, rate_limits)
    with _recording_path(record) as path:
        stage = Stage(against, settings, addresses, Recorder(path), record is not None, party_details, timeout, tell)
        if command:
            from .rehearsal.unattended import run_each

            if page:
                tell("--control is not used: with a command, there is no page.")
            stage.perform(lambda: run_each(stage, command), on_signal)
        else:
            from .rehearsal.attended import serve

            stage.perform(lambda: serve(stage, page), on_signal=lambda number: None)
        return stage.recording().result(summaries=summaries)
