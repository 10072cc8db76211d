"""Values as people read them. Text from the wire passes through `printable`, so that it can only ever be text."""

from decimal import Decimal
from typing import Any

from .local_time import timestamp as timestamp

VERDICT_WORDS = {
    "pass": "pass",
    "fail": "FAIL",
    "inconclusive": "inconclusive",
    "not_exercised": "not exercised",
    "not_applicable": "not applicable",
}
TIME_FIELDS = ("SendingTimeEpoch", "TransactTime", "RequestTimestamp", "RequestTime", "TransBkdTime", "DelayToTime")
NOT_A_CERTIFICATE = "This is an independent self-check, not CME's certificate."
NOT_CME = (
    "This is a rehearsal. Its gateway follows CME's documents and is not CME's, so AutoCert+ may behave differently."
)


def printable(text: str) -> str:
    """With control characters, direction marks and the like written as escapes."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def plain(value: Any) -> Any:
    """A decoded value as JSON has it: prices as exact decimal text, bytes as hex."""
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, dict):
        return {name: plain(each) for name, each in value.items()}
    return [plain(each) for each in value] if isinstance(value, list | tuple) else value


def shown(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(shown, value))
    return "null" if value is None else printable(str(plain(value)))
