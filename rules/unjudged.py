"""The rules that a capture's faults keep from judging a whole connection, so that no report shows them as passed."""

from collections.abc import Collection

from .registry import RULES

_OF_A_LOGON = ("uuid-reused", "uuid-not-increasing", "timestamp-stale", "signature-invalid")
_TIMERS = ("Keep-alive",)
_BOTH_SIDES = ("Logon", "Client's numbers", "Exchange's numbers", "CME's own word", *_TIMERS)
_ALL = tuple(RULES)

_HINDERED_BY_NOTE = {
    "unknown-key": (("signature-invalid",), "a key file that has every session's key"),
    "direction-guessed": (_ALL, "a capture that shows which side is the client"),
    "one-direction": (_BOTH_SIDES, "both directions of every connection"),
    "no-timestamps": (_TIMERS, "packets with times"),
    "clock-unusable": (_TIMERS, "a capture whose clock can be trusted"),
}
"""For a kind of note: the rules or families, and what they need."""


def kept_from_judging(note_kinds: Collection[str], has_logon: bool) -> dict[str, str]:
    causes = [cause for kind, cause in _HINDERED_BY_NOTE.items() if kind in note_kinds]
    causes += [] if has_logon else [(_OF_A_LOGON, "a capture that has the client's logon")]
    needs: dict[str, str] = {}
    for names, need in causes:
        for rule in RULES.values():
            if rule.id in names or rule.family in names:
                needs.setdefault(rule.id, need)
    return needs
