"""What a result says beside its verdict, without changing it."""

from typing import Literal, NamedTuple


class ProfileWarning(NamedTuple):
    kind: Literal["no-orders-or-quotes", "answer-missing", "no-test"]
    questions: tuple[str, ...]
    """Those whose answers it is about."""
    message: str


class FreshStart(NamedTuple):
    """A logon that comes after every error."""

    time_ns: int
    since: str
    """The same time, as a value for --since."""
