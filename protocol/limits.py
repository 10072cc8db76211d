"""How much one message may hold or ask for, and how fast messages may come."""

from typing import NamedTuple

MAX_RETRANSMIT = 2500
MAX_QUOTE_ENTRIES = 15
MAX_PARTY_IDS_LISTED = 175
LEGS_ALLOWED = {"COMBO": range(1, 41), "COVERED": range(1, 41), "REPO": range(1)}
"""In a user-defined instrument, by SecuritySubType."""
MAX_OPTION_LEGS = 26


class Rate(NamedTuple):
    """Messages a second, averaged over the window."""

    accepted: int
    terminated: int


RATE_WINDOW_SECONDS = 3
RATES = {
    "session messages": Rate(100, 200),
    "cancels": Rate(1000, 1500),
    "quote messages": Rate(375, 750),
    "business messages": Rate(500, 750),
}
RATE_CLASS_OF = {
    "cancel": "cancels",
    "mass-action": "cancels",
    "mass-quote": "quote messages",
    "quote-cancel": "quote messages",
}
"""The business messages that are counted apart from the rest."""
