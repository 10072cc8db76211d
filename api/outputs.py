"""Writing files safely: whole or not at all, and never over an input, a capture or a read-only file."""

import os
import secrets
import shutil
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from ..analyzer.capture.sources import STANDARD_INPUT, is_capture
from ..sbe.inputs import InputError, StrPath

_WRITABLE = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def _is_read_only(path: str) -> bool:
    """The mode is asked as well, since root may write anything."""
    return not (os.stat(path).st_mode & _WRITABLE and os.access(path, os.W_OK))


def _is_among(target: str, source: StrPath) -> bool:
    if os.path.isdir(source):
        inside = target.startswith(os.path.join(os.path.realpath(source), ""))
        return inside and (is_capture(target) or target.lower().endswith((".yaml", ".yml")))
    try:
        return os.path.samestat(os.stat(0 if source == STANDARD_INPUT else source), os.stat(target))
    except OSError:
        return False


def _is_device(path: StrPath) -> bool:
    return os.path.exists(path) and not os.path.isfile(path)


def _draft_beside(target: str) -> str:
    return os.path.join(os.path.dirname(target), f".ilinkcert-{secrets.token_hex(6)}.part")


@contextmanager
def _naming_failures(path: StrPath) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror or error}") from None


def holds_data(path: StrPath) -> bool:
    return os.path.isfile(path) and os.path.getsize(path) > 0


def check_output(path: StrPath, inputs: Iterable[StrPath | None], over_capture: bool = False) -> None:
    """Refuses early, before a long read, what `atomic` would fail on or must not do."""
    target = os.path.realpath(path)
    folder = os.path.dirname(target)
    if os.path.isdir(target) or os.fspath(path).endswith(os.sep):
        raise InputError(f"{path or repr(path)}: it is a folder; give the name of a file")
    if _is_device(path):
        return
    if not os.path.isdir(folder):
        raise InputError(f"{path}: its folder does not exist")
    with _naming_failures(path):
        with suppress(FileNotFoundError):
            if _is_read_only(target):
                raise InputError(f"{path}: it is read-only, and will not be overwritten")
            if any(_is_among(target, source) for source in filter(None, inputs)):
                raise InputError(f"{path}: it is one of the inputs, and will not be overwritten")
            if not over_capture and holds_data(target) and is_capture(target):
                raise InputError(f"{path}: it is a capture, and will not be overwritten")
        if _is_read_only(folder):
            raise InputError(f"{path}: cannot write it: its folder is read-only")
        with _draft(target):
            pass


@contextmanager
def _draft(target: str) -> Iterator[BinaryIO]:
    draft = _draft_beside(target)
    try:
        with open(draft, "xb") as file:
            yield file
    finally:
        with suppress(OSError):
            os.unlink(draft)


@contextmanager
def atomic(path: StrPath) -> Iterator[BinaryIO]:
    """A file that takes its name only once it is whole. A device or a pipe is written directly."""
    direct, target = _is_device(path), os.path.realpath(path)
    with _naming_failures(path), open(path, "wb") if direct else _draft(target) as file:
        if not direct:
            with suppress(FileNotFoundError):
                shutil.copymode(target, file.name)
        yield file
        if not direct:
            file.flush()
            os.fsync(file.fileno())
            file.close()
            os.replace(file.name, target)
