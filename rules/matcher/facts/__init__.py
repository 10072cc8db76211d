"""Facts: what a step's condition can ask about a message beyond its own fields. Each module registers its own."""

from . import crosses, effects, gateways, instruments, messages, quotes, recovery
from .registry import FACTS, UNKNOWN, reader_of

__all__ = [
    "FACTS",
    "UNKNOWN",
    "crosses",
    "effects",
    "gateways",
    "instruments",
    "messages",
    "quotes",
    "reader_of",
    "recovery",
]
