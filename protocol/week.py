"""CME's trading week, which turns on Saturday at 02:00 Chicago time."""

from datetime import datetime
from zoneinfo import ZoneInfo

from .timing import SECOND

_HOUR_NS = 3600 * SECOND
_WEEK_NS = 7 * 24 * _HOUR_NS
_SUMMER_TURN_NS = (2 * 24 + 7) * _HOUR_NS
"""Saturday 3 January 1970, 07:00 UTC. Outside daylight saving the week turns an hour later."""
_LATEST_NS = 2**63


def week_of(time_ns: int) -> int:
    week, since_turn = divmod(time_ns - _SUMMER_TURN_NS, _WEEK_NS)
    if since_turn < _HOUR_NS and 0 < time_ns < _LATEST_NS:
        return week if datetime.fromtimestamp(time_ns // SECOND, ZoneInfo("America/Chicago")).dst() else week - 1
    return week
