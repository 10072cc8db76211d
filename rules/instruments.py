"""What is known about instruments, from CME's secdef.dat or a CSV."""

import csv
import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain, islice
from typing import NamedTuple

from ..sbe.inputs import InputError, suggestion
from .settings_file import fold

MAX_INSTRUMENTS = 5_000_000
_TITLE_ROWS = 20
_LONGEST_ROW = 10_000
_QUOTED, _OPEN_QUOTE = re.compile('"[^"]*"'), re.compile('(?:^|[,;\t|]) *"')

OUTRIGHT, SPREAD, UDS = "outright", "spread", "uds"
_KINDS = {OUTRIGHT: OUTRIGHT, SPREAD: SPREAD, UDS: UDS, "mleg": SPREAD, "future": OUTRIGHT, "option": OUTRIGHT}
_KINDS |= dict.fromkeys(("fut", "oof", "opt", "oop", "ooc"), OUTRIGHT)
_PRODUCT_CODES = {"2": "commodity", "4": "fx", "5": "equity", "12": "other", "14": "interest-rate", "15": "fx"}
_PRODUCT_CODES |= {"16": "energy", "17": "metals", "6": "government", "10": "mortgage", "13": "financing"}
"""UnderlyingProduct, tag 462."""
_PRODUCTS = _PRODUCT_CODES | {fold(name): name for name in _PRODUCT_CODES.values()} | {"currency": "fx"}
_YES = {"y": True, "yes": True, "true": True, "1": True, "n": False, "no": False, "false": False, "0": False}
_COLUMNS = {
    "id": ("securityid", "id", "48"),
    "group": ("securitygroup", "group", "1151"),
    "kind": ("kind", "type", "securitytype", "167"),
    "uds": ("uds",),
    "user-defined": ("userdefinedinstrument", "9779"),
    "legs": ("nolegs", "555"),
    "product": ("product", "underlyingproduct", "462"),
}
_COLUMN_OF = {alias: column for column, aliases in _COLUMNS.items() for alias in aliases}
_TAG = re.compile(r"(?:^|\x01|\||\^A|;)(48|1151|167|9779|462|555)=([^\x01|^;\r\n]*)")


class Instrument(NamedTuple):
    """None is not known."""

    group: str | None = None
    kind: str | None = None
    product: str | None = None


def parse_instruments(lines: Iterable[str], origin: str) -> dict[int, Instrument]:
    numbered = ((number, line) for number, line in enumerate(lines, 1) if line.strip())
    head = list(islice(numbered, _TITLE_ROWS))
    tagged = any("48" in dict(_TAG.findall(line)) for _, line in head)
    instruments: dict[int, Instrument] = {}
    shared = cache(Instrument)
    for number, row in (_secdef_rows if tagged else _csv_rows)(chain(head, numbered), origin):
        try:
            id, found = _security_id(row.get("id", "")), shared(*_facts(row, lenient=tagged))
        except ValueError as error:
            raise InputError(f"{origin}: line {number}: {error}") from None
        if instruments.setdefault(id, found) != found and not tagged:
            raise InputError(f"{origin}: line {number}: SecurityID {id} is listed before with other values")
        if len(instruments) > MAX_INSTRUMENTS:
            raise InputError(f"{origin}: line {number}: more than the limit of {MAX_INSTRUMENTS} instruments")
    if not instruments:
        raise InputError(f"{origin}: it lists no instrument")
    return instruments


def _security_id(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,10}", text):
        raise ValueError(f"SecurityID must be a whole number in plain digits, not {text[:40]!r}")
    return int(text)


def _facts(row: dict[str, str], lenient: bool) -> tuple[str | None, str | None, str | None]:
    def read(column: str, meanings: Iterable[str]) -> str:
        word = fold(row.get(column, ""))
        if word and word not in meanings and not lenient:
            names = [name for name in meanings if not name.isdigit()]
            raise ValueError(
                f"the {column} {row[column][:40]!r} is none of {', '.join(names)}{suggestion(word, names)}"
            )
        return word

    kind = _KINDS.get(read("kind", _KINDS))
    if kind != UDS and row.get("legs", "0") not in ("", "0"):
        kind = SPREAD
    user_defined = _YES.get(read("user-defined", _YES))  # So is an outright strike that a user has listed.
    if _YES.get(read("uds", _YES)) or (user_defined and kind == SPREAD):
        kind = UDS
    return row.get("group") or None, kind, _PRODUCTS.get(read("product", _PRODUCTS))


def _secdef_rows(lines: Iterable[tuple[int, str]], origin: str) -> Iterator[tuple[int, dict[str, str]]]:
    started = False
    for number, line in lines:
        tags = dict(_TAG.findall(line))
        if "48" not in tags and not started:
            continue
        started = True
        row = {_COLUMN_OF[tag]: value.strip() for tag, value in tags.items() if tag in _COLUMN_OF}
        if row.get("kind") and fold(row["kind"]) not in _KINDS:
            row["kind"] = OUTRIGHT
        yield number, row


def _csv_rows(lines: Iterable[tuple[int, str]], origin: str) -> Iterator[tuple[int, dict[str, str]]]:
    columns: list[str | None] = []
    delimiter = ","
    for number, line in _whole_rows(lines):
        try:
            if columns:
                cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
                if any(cells[len(columns) :]):
                    raise InputError(f"{origin}: line {number}: {len(cells)} values under {len(columns)} headings")
                if any(cells) and _headings(line, delimiter) != columns:
                    yield number, {column: cell for column, cell in zip(columns, cells, strict=False) if column}
                continue
            delimiter = max(",;\t|", key=line.count)
            columns = _headings(line, delimiter)
        except csv.Error as error:
            raise InputError(f"{origin}: line {number}: {error}") from None
        if "id" not in columns:
            columns = []
            if number >= _TITLE_ROWS:
                break
        elif len(named := list(filter(None, columns))) != len(set(named)) or len(named) == 1:
            raise InputError(
                f"{origin}: line {number}: the header needs SecurityGroup, Kind or Product, each only once"
            )
    if not columns:
        raise InputError(f"{origin}: neither secdef.dat (tag=value with 48=) nor a CSV with a SecurityID heading")


def _whole_rows(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """A quoted cell may hold line breaks."""
    rest = iter(lines)
    for number, row in rest:
        while _OPEN_QUOTE.search(_QUOTED.sub("", row)) and len(row) < _LONGEST_ROW and (more := next(rest, None)):
            row += more[1]
        yield number, row


def _headings(line: str, delimiter: str) -> list[str | None]:
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [_COLUMN_OF.get(fold(cell).replace("_", "")) for cell in cells]
