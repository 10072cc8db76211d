"""ilinkcert from Python. This is where files are opened and the stages are joined."""

from ..analyzer.message import Message
from ..reports.rendering import render
from ..rules.result import Result
from ..sbe.inputs import InputError
from .auditing import audit
from .certifying import certify
from .extracting import Extract, extract
from .reading import read_messages, sessions
from .rehearsing import rehearse
from .tables import (
    CaptureWarning,
    findings_dataframe,
    messages_dataframe,
    orders_dataframe,
    sessions_dataframe,
    tests_dataframe,
)

__all__ = [
    "CaptureWarning",
    "Extract",
    "InputError",
    "Message",
    "Result",
    "audit",
    "certify",
    "extract",
    "findings_dataframe",
    "messages_dataframe",
    "orders_dataframe",
    "read_messages",
    "rehearse",
    "render",
    "sessions",
    "sessions_dataframe",
    "tests_dataframe",
]
