"""Frames, enums and text."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from ...analyzer.message import Shape
from ...analyzer.state.model import Message, Moment
from ...protocol.kinds import UNKNOWN
from ...protocol.signing import SYSTEM_FIELDS
from ...sbe.catalog import Catalog
from ...sbe.decoder import Lazy
from ...sbe.layout import HEADER_SIZE, Field
from ..family import Family, client_business, has_field, sent_by_client
from ..judge import Judge
from ..rule import ERROR, WARNING
from .orders import lacks_clordid

family = Family("Encoding")

FRAME_MALFORMED = family.rule(
    "frame-malformed",
    ERROR,
    what="A frame of the client's has a wrong header, or ends before its message does.",
    why="CME cannot decode it, and rejects the message or terminates the session.",
    fix="Count both headers in the frame length, write all of them little-endian, and end each message with the "
    "header of every group, empty ones included. Negotiate and Establish end with two zero bytes.",
    source="CME Client Systems Wiki: Message Header, Simple Binary Encoding",
    ends_session=True,
)
MESSAGE_SPLIT = family.rule(
    "message-split",
    WARNING,
    what="A message of the client's spans packets.",
    why="A market segment gateway delays it, and the messages behind it, and disconnects if too many queue up.",
    fix="Write each message with one call, and keep each packet's messages within 1420 bytes.",
    source="CME Client Systems Wiki: MSGW Safeguards",
)


@family.flawed
def _frame(judge: Judge, message: Message) -> None:
    if message.error and message.kind != UNKNOWN:
        judge.report(FRAME_MALFORMED, message, f"a whole {message.name}", message.error, topic=message.name)
    elif message.surplus:
        actual = f"{message.surplus} more bytes, unless a later revision of the schema defines them"
        expected = f"the frame to end with its {message.name}"
        judge.report(FRAME_MALFORMED, message, expected, actual, topic=message.name, severity=WARNING)
    if message.split:
        judge.report(MESSAGE_SPLIT, message, "each message in one packet", f"{message.name} in several")


@family.on(Moment.JUNK)
def _header(judge: Judge, junk: Moment) -> None:
    if junk.from_client and junk.detail:
        judge.report(FRAME_MALFORMED, junk, "an iLink 3 frame header", junk.detail)


@family.after("negotiate", "establish")
def _credentials(judge: Judge, message: Message) -> None:
    if credentials := message.fields.get("Credentials"):
        judge.report(FRAME_MALFORMED, message, "empty Credentials", f"{len(credentials)} bytes", topic="Credentials")


ENUM_INVALID = family.rule(
    "enum-invalid",
    ERROR,
    what="An enum field holds a value that the schema does not list.",
    why="CME rejects the message. A common cause is a generated codec that writes the character '0' for null.",
    fix="Use the schema's values: a character for char enums and a number for the others. Null is the byte 0 for a "
    "character and 255 for a number.",
    source="CME's SBE schema",
)
TEXT_INVALID = family.rule(
    "text-invalid",
    ERROR,
    what="A text field has a byte outside printable ASCII, or a text that the logon requires is empty.",
    why="CME rejects the message or the logon.",
    fix="Send only ASCII 32 to 126, clear the buffer before writing, and pad with NUL bytes.",
    source="CME Client Systems Wiki: Business Reject, Negotiation Reject",
)

_JUDGED_ELSEWHERE = ("ManualOrderIndicator", "SenderID", "Location")
_NEW_IN_EVERY_MESSAGE = "ClOrdID"
_SECRET = "AccessKeyID"
_REQUIRED = ("Session", "Firm", _SECRET, *SYSTEM_FIELDS)
_PRINTABLE = re.compile("[ -~]*")
_PRINTABLE_UP_TO_NUL = re.compile(rb"[ -~]++(?:\0|\Z)").match


def _checked(fields: Iterable[Field]) -> list[Field]:
    return [f for f in fields if (f.type.is_enum or f.type.form == "text") and f.name not in _JUDGED_ELSEWHERE]


def _checked_groups(shape: Shape) -> list[str]:
    return [group.name for group in shape.groups if _checked(group.fields)]


def _steady_fields(shape: Shape) -> list[str]:
    names = [field.name for field in _checked(shape.fields.values()) if field.name != _NEW_IN_EVERY_MESSAGE]
    return names + (_checked_groups(shape) if shape.kind == "party-definition" else [])


def _known_in_any_version(key: tuple[int, str]) -> set[Any]:
    """One version number has several revisions, so a value that any version allows is given the benefit."""
    editions = Catalog().editions(key[0])
    blocks = (fields for each in editions for fields in (each.fields, *(group.fields for group in each.groups)))
    types = [field.type for fields in blocks for field in fields if field.name == key[1]]
    return {value for type in types for value, _ in type.names} | {
        None if type.form == "char" else type.null for type in types if type.null is not None
    }


_KNOWN_VALUES: Lazy[tuple[int, str], set[Any]] = Lazy(_known_in_any_version)


def _may_echo(terminate: Message) -> bool:
    """Whether its Reason can be a copy of CME's, as some engines' replies are."""
    heard = terminate.link.last_exchange
    if heard is None:
        return terminate.link.connection.holes > 0 or terminate.link.joined_late
    return bool(heard["Reason"] and heard["Reason"].startswith(terminate["Reason"]))


def _check_value(judge: Judge, message: Message, field: Field, value: Any) -> None:
    name, type = field.name, field.type
    if type.is_enum:
        absent = value is None and (type.null is not None or type.form != "char")
        if absent or value in dict(type.names) or value in _KNOWN_VALUES[message.template_id, name]:
            return
        allowed = ", ".join(repr(value) for value, _ in type.names) + (" or null" if type.null is not None else "")
        shown = f"{value!r} (0x{ord(value or chr(0)):02x})" if type.form == "char" else str(value)
        severity = WARNING if message.shape.newer_than_known else ERROR
        actual = f"{name} {shown} in {message.name}"
        judge.report(ENUM_INVALID, message, f"{name} {allowed}", actual, topic=name, severity=severity)
    elif value and not _PRINTABLE.fullmatch(value):
        if name == "Reason" and _may_echo(message):
            judge.look_again()
            return
        actual = f"an unprintable byte in {name}" if name == _SECRET else f"{name} {value!a}"
        judge.report(TEXT_INVALID, message, f"printable ASCII in {name}", actual, topic=name)
    elif name in _REQUIRED and not value:
        judge.report(TEXT_INVALID, message, f"a value for {name}", f"an empty {name}", topic=name)


@family.steady(sent_by_client, reads=_steady_fields)
def _root_values(judge: Judge, message: Message) -> None:
    shape = message.shape
    for field in _checked(shape.fields.values()):
        if field.name != _NEW_IN_EVERY_MESSAGE and field.offset + field.type.size <= shape.block_length:
            _check_value(judge, message, field, message[field.name])


_CLORDID_SPAN: Lazy[Shape, tuple[int, int]] = Lazy(
    lambda shape: (
        start := HEADER_SIZE + shape.fields[_NEW_IN_EVERY_MESSAGE].offset,
        start + shape.fields[_NEW_IN_EVERY_MESSAGE].type.size,
    )
)


@family.after(has_field(_NEW_IN_EVERY_MESSAGE))
def _clordid(judge: Judge, message: Message) -> None:
    start, end = _CLORDID_SPAN[message.shape]
    if not _PRINTABLE_UP_TO_NUL(message.raw, start, end):
        field = message.shape.fields[_NEW_IN_EVERY_MESSAGE]
        if clordid := message[field.name]:
            _check_value(judge, message, field, clordid)
        else:
            lacks_clordid(judge, message)


def _group_columns(shape: Shape) -> Iterator[tuple[str, list[Field], tuple[str, ...]]]:
    for group in shape.groups:
        if fields := _checked(group.fields):
            yield group.name, fields, tuple(field.name for field in fields)


_GROUP_COLUMNS: Lazy[Shape, list[tuple[str, list[Field], tuple[str, ...]]]] = Lazy(
    lambda shape: list(_group_columns(shape))
)


@family.steady("party-definition", reads=_steady_fields)
@family.after(
    lambda shape: client_business(shape) and shape.kind != "party-definition" and bool(_checked_groups(shape))
)
def _group_values(judge: Judge, message: Message) -> None:
    for group, fields, names in _GROUP_COLUMNS[message.shape]:
        for entry in dict.fromkeys(message.shape.entries(message.raw, group, names)):
            for field, value in zip(fields, entry, strict=True):
                _check_value(judge, message, field, value)
