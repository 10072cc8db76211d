"""ilinkcert from Python. This is where files are opened and the stages are joined."""

from ..sbe.inputs import InputError
from .auditing import audit
from .certifying import certify
from .reading import read_messages, sessions

__all__ = ["InputError", "audit", "certify", "read_messages", "sessions"]
