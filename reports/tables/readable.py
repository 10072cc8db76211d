"""Wire values as analysts want them: enums by name, prices as floats and times as timestamps."""

from collections.abc import Callable, Iterable
from typing import Any, Literal, NamedTuple

from ...protocol.timing import SECOND
from ...sbe.layout import Field, Group
from ..words.wording import TIME_FIELDS

STATES = {
    "0": "New",
    "4": "Cancelled",
    "5": "Replaced",
    "6": "PendingCancel",
    "8": "Rejected",
    "C": "Expired",
    "E": "PendingReplace",
    "F": "Trade",
    "I": "OrderStatus",
}
"""FIX's names for an OrdStatus or ExecType that the schema makes a constant, and so gives no name."""

_CONSTANTS: dict[str, dict[Any, str]] = {
    "OrdStatus": STATES | {"U": "Undefined"},
    "ExecType": STATES,
    "OrdType": {"2": "Limit"},
    "CrossType": {"3": "Cross", 3: "Cross", 20: "RCross", 21: "CCross"},
}
"""Names for the fields that are an enum in some templates, and a constant or a plain value in others."""
_DATES = ("TradeDate", "ExpireDate", "SettlDate", "MaturityDate", "StartDate", "EndDate")
_DAY_NS = 86_400 * SECOND
_DURATIONS = ("DelayToTime",)
_LATEST_NS = 2**63 - 1


class Form(NamedTuple):
    kind: Literal["text", "float", "time"]
    convert: Callable[[Any], Any]


def readable_form(field: Field) -> Form | None:
    """None for a field that stays as it is. A value that has no name becomes its own text."""
    if field.type.is_enum or field.name in _CONSTANTS:
        names: dict[Any, str] = dict(field.type.names) or _CONSTANTS.get(field.name, {})
        return Form("text", lambda value: names.get(value, str(value)))
    if field.type.form == "decimal":
        return Form("float", float)
    if field.name in TIME_FIELDS and field.name not in _DURATIONS and field.type.code == "Q":
        return Form("time", lambda time_ns: time_ns if 0 < time_ns <= _LATEST_NS else None)
    if field.name in _DATES and field.type.code == "H":
        return Form("time", lambda days: days * _DAY_NS or None)
    return None


def make_readable(members: Iterable[Field | Group], records: list[dict[str, Any]]) -> None:
    """In place."""
    for member in members:
        if isinstance(member, Group):
            make_readable(member.fields, [entry for record in records for entry in record[member.name]])
        elif form := readable_form(member):
            for record in records:
                if (value := record[member.name]) is not None:
                    record[member.name] = form.convert(value)
