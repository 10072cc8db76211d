"""Opening the files that go with the captures: profile, keys, instruments, schemas and a firm's own tests."""

import gzip
import io
import os
import re
import warnings
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO, TextIO, TypeVar, cast

from ..rules.instruments import Instrument, parse_instruments, parse_symbols
from ..rules.matcher.definition import Test, own_test
from ..rules.matcher.yaml_file import MAX_DEFINITION_BYTES, parse_yaml
from ..rules.profile import Profile
from ..rules.profile_file import parse_profile
from ..rules.settings_file import MAX_SETTINGS_BYTES
from ..rules.signatures import Keys
from ..sbe.inputs import InputError, StrPath, encoding_of, naming_the_unseen, read_text
from ..sbe.layout import Schema

MAX_LINE = 1 << 20
MAX_OWN_TESTS = 1000
_LINES_AT_ONCE = 64

Value = TypeVar("Value")
Paths = StrPath | Iterable[StrPath]
Names = int | str | Iterable[int | str]
"""Of sessions, orders or types: one or several, each as text or a number."""


def as_list(paths: Paths | None) -> list[str]:
    return [os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths or ())]


def as_names(names: object) -> list[str]:
    """A number out of a DataFrame is NumPy's, and may have become a float."""
    if names is None:
        return []
    if isinstance(names, bytes):
        return [names.decode("latin-1")]
    if isinstance(names, float) and not (names.is_integer() and abs(names) < 2**53):
        raise InputError(f"{names} is a float, which cannot hold an id exactly; give it as an integer or as text")
    if isinstance(names, str) or not isinstance(names, Iterable):
        return [str(int(names) if isinstance(names, float) else names)]
    return [name for each in names for name in as_names(each)]


def load_profile(path: StrPath | None, suite: str | None = None, own_tests: Iterable[str] | None = None) -> Profile:
    if path is None:
        return Profile(suite=suite)
    with naming_the_unseen(text := read_text(path, MAX_SETTINGS_BYTES), path):
        return parse_profile(text, os.fspath(path), suite, own_tests)


def load_keys(path: StrPath | None) -> Keys | None:
    if path is None:
        return None
    with naming_the_unseen(text := read_text(path, MAX_SETTINGS_BYTES), path):
        return Keys(text, os.fspath(path))


def load_schemas(paths: Paths | None) -> list[Schema]:
    if not (listed := as_list(paths)):
        return []
    from ..sbe.loader import load_schema

    return [load_schema(path) for path in listed]


def _lines(text: TextIO, path: StrPath) -> Iterator[str]:
    def portions() -> Iterator[list[str]]:
        lines, before = iter(partial(text.readline, MAX_LINE), ""), 0
        while portion := list(islice(lines, _LINES_AT_ONCE)):
            if (longest := max(map(len, portion))) >= MAX_LINE:
                number = before + list(map(len, portion)).index(longest) + 1
                raise InputError(f"{path}: line {number}: longer than the limit of {MAX_LINE >> 20} MiB")
            before += len(portion)
            yield portion

    return chain.from_iterable(portions())


def load_instruments(path: StrPath | None) -> dict[int, Instrument]:
    return {} if path is None else _by_security_id(path, parse_instruments)


def load_symbols(path: StrPath | None) -> dict[int, str]:
    symbols = {} if path is None else _by_security_id(path, parse_symbols)
    if path is not None and not symbols:
        warnings.warn(f"{path}: it has no Symbol (tag 55), so instruments are shown by SecurityID", stacklevel=3)
    return symbols


def _by_security_id(path: StrPath, parse: Callable[[Iterable[str], str], dict[int, Value]]) -> dict[int, Value]:
    try:
        with open(path, "rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file
            encoding = encoding_of(stream.peek(4))
            # The columns that matter are ASCII, so a legacy code page in the others does no harm.
            text = io.TextIOWrapper(cast(BinaryIO, stream), encoding, errors="replace")
            return parse(_lines(text, path), os.fspath(path))
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from None


def load_own_tests(folders: Paths | None) -> list[Test]:
    tests: dict[str, Test] = {}
    for folder in as_list(folders):
        try:
            files = sorted(path for path in Path(folder).iterdir() if path.suffix.lower() in (".yaml", ".yml"))
        except OSError as error:
            raise InputError(f"{folder}: {error.strerror}") from None
        if not 0 < len(files) <= MAX_OWN_TESTS:
            raise InputError(f"{folder}: expected from 1 to {MAX_OWN_TESTS} .yaml files, and found {len(files)}")
        for path in files:
            if not re.fullmatch(r"[\w.-]+", path.stem) or path.stem in tests:
                raise InputError(f"{path}: a file's name is its test's id, so it must be unique and have no spaces")
            with naming_the_unseen(text := read_text(path, MAX_DEFINITION_BYTES), path, tabs_indent=False):
                tests[path.stem] = own_test(path.stem, parse_yaml(text, str(path)))
    return list(tests.values())
