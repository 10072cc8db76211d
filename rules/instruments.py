"""What is known about instruments, from CME's secdef.dat or a CSV."""

import csv
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import cache, lru_cache
from itertools import chain, islice
from typing import Any, NamedTuple

from ..sbe.inputs import InputError, suggestion
from .settings_file import fold

MAX_INSTRUMENTS = 5_000_000
_TITLE_ROWS = 20
_LONGEST_ROW = 10_000
_PORTION = 128
_DESCRIPTIONS_KEPT = 1 << 16
_QUOTED_IN_A_LINE = re.compile('"[^"\n]*"')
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
_SYMBOL_COLUMN_OF = dict.fromkeys(_COLUMNS["id"], "id") | dict.fromkeys(("symbol", "55"), "symbol")
_SYMBOL_TAG = re.compile(r"(?:^|\x01|\||\^A|;)(48|55)=([^\x01|^;\r\n]*)")
_DESCRIBING = "group", "kind", "uds", "user-defined", "legs", "product"
_LINE_END, _NO_ID = "\x01\n", "\x0148="
_TAG_OR_LINE_END = re.compile(r"\x01(?:\n|48=|1151=|167=|9779=|462=|555=)[^\x01]*")
_ID_TAG, _IDS = re.compile(r"\x0148=([^\x01]*)"), re.compile(r"(?:[0-9]{1,10},)+")


class Instrument(NamedTuple):
    """None is not known."""

    group: str | None = None
    kind: str | None = None
    product: str | None = None


class _Lines:
    """Numbered lines that are not blank. A portion of them may be taken at once instead."""

    def __init__(self, lines: Iterable[str]) -> None:
        self._lines, self._number = iter(lines), 0
        self.waiting: deque[tuple[int, str]] = deque()

    def __iter__(self) -> Iterator[tuple[int, str]]:
        while self.waiting or self.offer(lambda portion: False):
            if self.waiting:
                yield self.waiting.popleft()

    def offer(self, take: Callable[[list[str]], bool]) -> bool:
        """The next portion, which waits for its turn if it is not taken. False at the end."""
        if (portion := list(islice(self._lines, _PORTION))) and not take(portion):
            self.waiting += (pair for pair in enumerate(portion, self._number + 1) if pair[1].strip())
        self._number += len(portion)
        return bool(portion)


class _Table:
    """Rows are added one by one, to name a line that is wrong. Portions in which none is go in at C's speed."""

    def __init__(self, tagged: bool) -> None:
        self.tagged = tagged
        self.instruments: dict[int, Instrument] = {}
        self._columns: list[str | None] = []
        self._delimiter = ","
        self._shared = cache(Instrument)
        self._described = lru_cache(_DESCRIPTIONS_KEPT)(self._instrument)

    def headed(self, columns: list[str | None], delimiter: str) -> None:
        self._columns, self._delimiter = columns, delimiter

    def add(self, row: dict[str, str]) -> None:
        id, found = _security_id(row.get("id", "")), self._shared(*_facts(row, lenient=self.tagged))
        if self.instruments.setdefault(id, found) != found and not self.tagged:
            raise ValueError(f"SecurityID {id} is listed before with other values")
        if len(self.instruments) > MAX_INSTRUMENTS:
            raise ValueError(f"more than the limit of {MAX_INSTRUMENTS} instruments")

    def take(self, portion: list[str]) -> bool:
        try:
            ids, descriptions = (_secdef_portion if self.tagged else self._csv_portion)(portion)
            numbers, found = list(map(int, ids)), list(map(self._described, descriptions))
        except (ValueError, csv.Error):
            return False
        is_regular = len(ids) == len(found) == len(portion) and _IDS.fullmatch(",".join(ids) + ",")
        if not is_regular or len(self.instruments) + len(ids) > MAX_INSTRUMENTS:
            return False
        return list(map(self.instruments.setdefault, numbers, found)) == found or self.tagged

    def _csv_portion(self, portion: list[str]) -> tuple[list[str], Iterable[object]]:
        rows = list(csv.reader(portion, delimiter=self._delimiter, skipinitialspace=True))
        is_whole = '"' not in (text := "".join(portion)) or '"' not in _QUOTED_IN_A_LINE.sub("", text)
        if not is_whole or set(map(len, rows)) != {len(self._columns)}:
            raise ValueError
        cells, blanks = dict(zip(self._columns, zip(*rows, strict=True), strict=True)), [""] * len(rows)
        return list(cells["id"]), zip(*(cells.get(column, blanks) for column in _DESCRIBING), strict=True)

    def _instrument(self, description: Any) -> Instrument:
        if self.tagged:
            if description.count(_NO_ID) != 1:
                raise ValueError
            return self._shared(*_facts(_secdef_row(dict(_TAG.findall(description))), lenient=True))
        return self._shared(*_facts(dict(zip(_DESCRIBING, map(str.strip, description), strict=True)), lenient=False))


def parse_instruments(lines: Iterable[str], origin: str) -> dict[int, Instrument]:
    numbered = _Lines(lines)
    head = list(islice(numbered, _TITLE_ROWS))
    numbered.waiting.extendleft(reversed(head))
    table = _Table(tagged=any("48" in dict(_TAG.findall(line)) for _, line in head))
    for number, row in _secdef_rows(numbered, origin) if table.tagged else _csv_rows(numbered, origin, table.headed):
        try:
            table.add(row)
        except ValueError as error:
            raise InputError(f"{origin}: line {number}: {error}") from None
        while not numbered.waiting and numbered.offer(table.take):
            pass
    if not table.instruments:
        raise InputError(f"{origin}: it lists no instrument")
    return table.instruments


def _secdef_portion(portion: list[str]) -> tuple[list[str], Iterable[object]]:
    """The SecurityIDs, and each line's tags without it. One separator lets the search leap from tag to tag."""
    text = "\x01" + "".join(portion).replace("\n", _LINE_END + "\x01")
    for separator in ("|", ";", "^A") if "^" in text else "|;":
        text = text.replace(separator, "\x01")
    parts = _ID_TAG.split("".join(_TAG_OR_LINE_END.findall(text)))
    return parts[1::2], _NO_ID.join(parts[::2]).split(_LINE_END)[:-1]


def parse_symbols(lines: Iterable[str], origin: str) -> dict[int, str]:
    """The Symbol of each instrument that has one."""
    numbered = ((number, line) for number, line in enumerate(lines, 1) if line.strip())
    head, symbols = list(islice(numbered, _TITLE_ROWS)), dict[int, str]()
    rows: Iterable[tuple[int, dict[str, str]]]
    if any("48" in dict(_TAG.findall(line)) for _, line in head):
        tags = ((number, _SYMBOL_TAG.findall(line)) for number, line in chain(head, numbered))
        rows = ((n, {_SYMBOL_COLUMN_OF[tag]: value.strip() for tag, value in reversed(found)}) for n, found in tags)
    else:
        rows = _csv_rows(chain(head, numbered), origin, column_of=_SYMBOL_COLUMN_OF)
    for number, row in rows:
        try:
            if row.get("symbol"):
                symbols.setdefault(_security_id(row.get("id", "")), row["symbol"])
        except ValueError as error:
            raise InputError(f"{origin}: line {number}: {error}") from None
        if len(symbols) > MAX_INSTRUMENTS:
            raise InputError(f"{origin}: line {number}: more than the limit of {MAX_INSTRUMENTS} instruments")
    return symbols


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
        yield number, _secdef_row(tags)


def _secdef_row(tags: dict[str, str]) -> dict[str, str]:
    row = {_COLUMN_OF[tag]: value.strip() for tag, value in tags.items() if tag in _COLUMN_OF}
    if row.get("kind") and fold(row["kind"]) not in _KINDS:
        row["kind"] = OUTRIGHT
    return row


def _csv_rows(
    lines: Iterable[tuple[int, str]],
    origin: str,
    on_header: Callable[[list[str | None], str], None] | None = None,
    column_of: dict[str, str] = _COLUMN_OF,
) -> Iterator[tuple[int, dict[str, str]]]:
    columns: list[str | None] = []
    delimiter = ","
    for number, line in _whole_rows(lines):
        try:
            if columns:
                cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
                if any(cells[len(columns) :]):
                    raise InputError(f"{origin}: line {number}: {len(cells)} values under {len(columns)} headings")
                if any(cells) and _headings(line, delimiter, column_of) != columns:
                    yield number, {column: cell for column, cell in zip(columns, cells, strict=False) if column}
                continue
            delimiter = max(",;\t|", key=line.count)
            columns = _headings(line, delimiter, column_of)
        except csv.Error as error:
            raise InputError(f"{origin}: line {number}: {error}") from None
        if "id" not in columns:
            columns = []
            if number >= _TITLE_ROWS:
                break
        elif len(named := list(filter(None, columns))) != len(set(named)) or (
            len(named) == 1 and column_of is _COLUMN_OF
        ):
            raise InputError(
                f"{origin}: line {number}: the header needs SecurityGroup, Kind or Product, each only once"
            )
        elif on_header:
            on_header(columns, delimiter)
    if not columns:
        raise InputError(f"{origin}: neither secdef.dat (tag=value with 48=) nor a CSV with a SecurityID heading")


def _whole_rows(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """A quoted cell may hold line breaks."""
    rest = iter(lines)
    for number, row in rest:
        while _OPEN_QUOTE.search(_QUOTED.sub("", row)) and len(row) < _LONGEST_ROW and (more := next(rest, None)):
            row += more[1]
        yield number, row


def _headings(line: str, delimiter: str, column_of: dict[str, str]) -> list[str | None]:
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [column_of.get(fold(cell).replace("_", "")) for cell in cells]
