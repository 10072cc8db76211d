"""Times and time zones, as people type them and as programs pass them."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from decimal import Decimal
from typing import Any, SupportsFloat
from zoneinfo import ZoneInfo, available_timezones

from ..protocol.timing import SECOND
from ..sbe.inputs import InputError, suggestion
from .capture.packet import LATEST_NS

When = int | str | date | SupportsFloat | None
"""Text, a date or datetime, a NumPy or pandas time, or seconds, ms, us or ns since 1970."""
Zone = str | tzinfo | None

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_PLAUSIBLE_SECONDS = 10**8, 4_102_444_800
"""1973 to 2100. The range is narrower than a factor of 1000, so a number fits at most one unit."""
_SHORT_ZONES = {
    "America/Chicago": ("ct", "cst", "cdt", "central"),
    "America/New_York": ("et", "est", "edt", "eastern"),
    "America/Denver": ("mt", "mst", "mdt"),
    "America/Los_Angeles": ("pt", "pst", "pdt"),
    "Europe/London": ("bst",),
    "Europe/Paris": ("cet", "cest"),
    "Asia/Singapore": ("sgt",),
    "Asia/Hong_Kong": ("hkt",),
    "Asia/Tokyo": ("jst",),
}
_ZONE_OF = {short: name for name, shorts in _SHORT_ZONES.items() for short in shorts}
_LONGEST_SHORT_ZONE = 4
"""Short forms that differ by one letter are half a world apart, so none is suggested for another."""
_MONTHS = "january february march april may june july august september october november december"
_MONTH_OF = {name[:size]: n for n, name in enumerate(_MONTHS.split(), 1) for size in (3, 4, len(name))}

_OFFSET = re.compile(r"(?:utc|gmt)?([+-])(\d\d?)(?::?([0-5]\d))?")
_DATES = (
    r"(?P<year>\d{4})(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)(?!\d)",
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
    r"(?P<one>\d\d?)(?P<mark>[-/.])(?P<other>\d\d?)(?P=mark)(?P<year>\d{4})(?!\d)",
    r"(?P<day>\d\d?)[ -]?(?P<month>[a-z]{3,9})[ ,-]*(?P<year>\d{4})(?!\d)",
    r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})(?!\d)",
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:(?P<mark>:?)(?P<minute>\d\d)(?:(?P=mark)(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?)?"
    r" ?(?:(?P<half>[ap])\.?m\b\.?)? ?(?P<zone>[a-z+-].*)?"
)
_HOW = "write it as 2026-03-02 14:30, 9:00 CT, 2026-03-02T14:30:00.5Z, or a date"


def zone_of(zone: Zone) -> tzinfo:
    """A name such as America/Chicago, Chicago, CT or UTC, or an offset such as -06:00. None is UTC."""
    if isinstance(zone, tzinfo) and not hasattr(zone, "localize"):  # pytz's need their own arithmetic, so go by name.
        return zone
    name = "utc" if zone is None else str(zone).strip().casefold()
    if name in ("utc", "z", "gmt"):
        return UTC
    if (offset := _OFFSET.fullmatch(name)) and int(offset[2]) < 24:
        size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(size if offset[1] == "+" else -size)
    if name in _ZONE_OF:
        return ZoneInfo(_ZONE_OF[name])
    names = sorted(available_timezones())
    known = {each.rpartition("/")[2].casefold(): each for each in names} | {each.casefold(): each for each in names}
    if found := known.get(name.replace(" ", "_")):
        return ZoneInfo(found)
    near = suggestion(name, names) if len(name) > _LONGEST_SHORT_ZONE else ""
    hint = near or "; give one such as America/Chicago, CT, UTC or -06:00"
    raise InputError(f"there is no time zone {str(zone)[:80]!r}{hint}")


def _since_1970(number: Decimal) -> int | None:
    first, last = _PLAUSIBLE_SECONDS
    units = (unit for unit in (SECOND, 10**6, 1000, 1) if first * SECOND <= number * unit < last * SECOND)
    return next((int(number * unit) for unit in units), None)


def _instant(moment: datetime) -> int:
    return (moment.replace(microsecond=0) - _EPOCH) // timedelta(seconds=1) * SECOND + moment.microsecond * 1000


def _day(found: dict[str, str], typed: str) -> date:
    year = int(found["year"])
    if "month" in found:
        return date(year, _MONTH_OF.get(found["month"]) or int(found["month"]), int(found["day"]))
    month, day = sorted((int(found["one"]), int(found["other"])))
    if month != day <= 12:
        readings = f"{date(year, month, day)} or {date(year, day, month)}"
        raise InputError(f"{typed!r} is ambiguous: the date may be {readings}; write one of those")
    return date(year, month, day)


class TypedTime:
    """One end of a span. A time of day needs the capture to give it a date."""

    def __init__(self, when: When, zone: tzinfo = UTC) -> None:
        self.zone, self.typed = zone, str(when)[:80]
        self.exact: int | None = None
        self.day: date | None = None
        self.clock: time | None = None
        self._nanoseconds = 0
        self._summer: bool | None = None
        """Which of an hour that comes twice is meant."""
        try:
            self._take(when)
        except (ValueError, ArithmeticError):
            raise InputError(f"{self.typed!r} is not a time; {_HOW}") from None

    def _take(self, when: Any) -> None:
        if isinstance(when, datetime) and when == when and when.utcoffset() is not None:  # pandas' NaT is one too.
            self.exact = _instant(when) + getattr(when, "nanosecond", 0)
            return
        if type(when) is int and (0 <= when < 10**7 or when >= _PLAUSIBLE_SECONDS[1] * SECOND):  # "Always", "never".
            self.exact = min(when, LATEST_NS)
            return
        if getattr(getattr(when, "dtype", None), "kind", "") == "M":  # NumPy's times are UTC.
            self.zone = UTC
        text = " ".join(str(when).casefold().replace("\u2212", "-").split())
        if re.fullmatch(r"@?\d+([.,]\d*)?(e\+?\d\d?)?", text):
            self._take_number(text.lstrip("@").replace(",", "."))
        else:
            self._take_text(_WEEKDAY.sub("", text))

    def _take_number(self, digits: str) -> None:
        """In no unit do 8, 12 or 14 digits give a time of iLink 3, so they are a date."""
        if re.fullmatch(r"(19|20)\d{6}(\d{4}(\d\d(\.\d+)?)?)?", digits):
            self._take_text(digits)
        elif re.fullmatch(r"20\d\d(0[1-9]|1[0-2])[0-3]\d[0-2]\d", digits):
            raise InputError(
                f"{self.typed!r} is ambiguous: it may be a date and an hour, or seconds since 1970; {_HOW}"
            )
        elif not (number := Decimal(digits)):
            self.exact = 0
        elif (exact := _since_1970(number)) is not None:
            self.exact = exact
        else:
            raise InputError(
                f"{self.typed!r} is not a time: as seconds, milliseconds, microseconds or nanoseconds since 1970, "
                f"it is not between 1973 and 2100; {_HOW}"
            )

    def _take_text(self, text: str) -> None:
        if found := next(filter(None, (re.match(form, text) for form in _DATES)), None):
            self.day = _day(found.groupdict(), self.typed)
            text = re.sub(r"^(?:[t_-]|,? )(?=\d)", "", text[found.end() :])
        clock = _CLOCK.fullmatch(text)
        if clock and (self.day or clock["mark"] or clock["half"]):
            hour, zone = int(clock["hour"]), clock["zone"]
            if clock["half"]:
                if not 1 <= hour <= 12:
                    raise ValueError
                hour = hour % 12 + 12 * (clock["half"] == "p")
            self.clock = time(hour, int(clock["minute"] or 0), int(clock["second"] or 0))
            self._nanoseconds = int((clock["fraction"] or "")[:9].ljust(9, "0"))
        elif self.day and not clock:
            zone = text.strip()
        else:
            raise ValueError
        if zone:
            self.zone = zone_of(zone)
            self._summer = None if zone not in _ZONE_OF or len(zone) != 3 else {"dt": True, "st": False}.get(zone[1:])

    def on(self, day: date) -> int:
        moment = datetime.combine(day, self.clock or time(), self.zone)
        earlier, later = _instant(moment), _instant(moment.replace(fold=1))
        if self.clock and earlier != later:
            if earlier > later or self._summer is None:
                fate = "does not exist" if earlier > later else "is ambiguous: it comes twice"
                raise InputError(f"{self.typed!r} {fate} on {day}, when the clocks change; give it in UTC")
            earlier = earlier if self._summer else later
        return earlier + self._nanoseconds

    def nanoseconds(self, day: date | None = None, is_end: bool = False) -> int:
        """`day` is for a time without a date. As an end, a date includes all of its day."""
        if self.exact is not None:
            return self.exact
        if self.day and is_end and self.clock is None:
            return LATEST_NS if self.day == date.max else self.on(self.day + timedelta(days=1)) - 1
        if (day := self.day or day) is None:
            raise InputError(f"{self.typed!r} has no date, and there is no packet to take one from")
        return self.on(day)

    @property
    def lacks_date(self) -> bool:
        return self.exact is None and self.day is None
