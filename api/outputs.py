"""Writing files safely: whole or not at all, and never over an input."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from ..analyzer.capture.sources import is_capture
from ..sbe.inputs import InputError, StrPath


def check_output(path: StrPath, inputs: Iterable[StrPath | None]) -> None:
    """Refuses early, before a long read, what `atomic` would fail on or must not do."""
    target = os.path.realpath(path)
    if os.path.isdir(target):
        raise InputError(f"{path}: it is a folder; give the name of a file")
    if not os.path.isdir(os.path.dirname(target)):
        raise InputError(f"{path}: its folder does not exist")
    for source in filter(None, inputs) if os.path.isfile(target) else ():
        if os.path.isdir(source):
            inside = target.startswith(os.path.join(os.path.realpath(source), ""))
            is_input = inside and (is_capture(target) or target.endswith((".yaml", ".yml")))
        else:
            with suppress(OSError):
                is_input = False
                is_input = os.path.samestat(os.stat(0 if source == "-" else source), os.stat(target))
        if is_input:
            raise InputError(f"{path}: it is one of the inputs, and will not be overwritten")


@contextmanager
def atomic(path: StrPath) -> Iterator[BinaryIO]:
    """A file that takes its name only once it is whole. A device or a pipe is written directly."""
    direct = os.path.exists(path) and not os.path.isfile(path)
    target = os.fspath(path) if direct else os.path.realpath(path)
    draft = target if direct else os.path.join(os.path.dirname(target), f".ilinkcert-{secrets.token_hex(6)}.part")
    try:
        with open(draft, "wb" if direct else "xb") as file:
            yield file
            file.flush()
            if not direct:
                os.fsync(file.fileno())
        if not direct:
            with suppress(FileNotFoundError):
                shutil.copymode(target, draft)
            os.replace(draft, target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror or error}") from None
    finally:
        if not direct:
            with suppress(OSError):
                os.unlink(draft)
