"""What a rule is."""

from typing import Literal, NamedTuple

Severity = Literal["error", "warning"]
ERROR: Severity = "error"
WARNING: Severity = "warning"


class Rule(NamedTuple):
    id: str
    severity: Severity
    """The gravest that its findings can be. Where the capture or the sources leave a doubt, a finding is a warning."""
    family: str
    what: str
    why: str
    fix: str
    source: str
    ends_session: bool = False
    """CME answers this fault with a refusal or a Terminate, which is then not a finding of its own."""
    refusal: bool = False
    """The finding is CME's word, which AutoCert+ gives on purpose in some tests."""
    cites_request: bool = False
    """The refused request is evidence too, and not just context."""
    stands_alone: bool = False
    """It explains no other finding, since it may be judged in another process."""


def seconds(nanoseconds: int) -> str:
    return f"{nanoseconds / 1e9:.3f}".rstrip("0").rstrip(".") + " s"
