"""--since, --until and --timezone."""

import json
from datetime import UTC, date, datetime

import numpy as np
import pandas as pd
import pytest

from ilinkcert.analyzer.selection import Selection
from ilinkcert.analyzer.times import zone_of
from ilinkcert.api import InputError, messages_dataframe, read_messages
from samples.script import Script
from tests.helpers.support import SAMPLES

SECOND, HOUR = 10**9, 3600 * 10**9
FRIDAY = 1_795_788_000 * SECOND
"""2026-11-27 14:00 UTC, which is 08:00 in Chicago."""
FAILING = SAMPLES / "failing.pcap"


def span(since=None, until=None, zone=None, capture=(FRIDAY - HOUR, FRIDAY + HOUR)):
    selection = Selection.of((), since, until, zone_of(zone), lambda: capture)
    return selection.since, selection.until


@pytest.mark.parametrize(
    "when",
    [
        *(FRIDAY // 1000**n for n in range(4)),
        *(str(FRIDAY // 1000**n) for n in range(4)),
        *("202611271400", "20261127140000", "20261127T140000Z", "20261127-14:00:00.000", "1795788000.0"),
        *("2026-11-27T14:00", "2026/11/27 14:00 utc", "2026-11-27 8:00 CT", "2026-11-27T08:00:00-06:00"),
        *("2026-11-27 08:00 America/Chicago", "27.11.2026 14:00", "11/27/2026 2:00 PM", "Nov 27, 2026 9am ET"),
        *("Fri, 27 Nov 2026 14:00:00 GMT", "14:00", "8:00 CST", "8 a.m. chicago", "2pm", "\u00a014:00:00\tZ "),
        *(1_795_788_000.0, np.int64(FRIDAY), np.datetime64("2026-11-27T14"), np.datetime64(FRIDAY, "ns")),
        *(datetime(2026, 11, 27, 14), pd.Timestamp("2026-11-27 08:00", tz="America/Chicago")),
    ],
    ids=repr,
)
def test_a_time_however_it_is_given(when):
    assert span(when)[0] == span(until=when)[1] == FRIDAY


@pytest.mark.parametrize(
    "when",
    [
        FRIDAY + 12,
        "2026-11-27T14:00:00.000000012Z",
        pd.Timestamp(FRIDAY + 12, tz=UTC),
        np.datetime64(FRIDAY + 12, "ns"),
    ],
)
def test_an_exact_time_keeps_its_nanoseconds_in_any_zone(when):
    assert span(when, zone="CT")[0] == FRIDAY + 12


@pytest.mark.parametrize("zone", ["CT", "America/Chicago", "america/chicago", "Chicago", "-06:00", "UTC-6"])
def test_the_zone_is_for_times_without_one(zone):
    assert span("8:00", "2026-11-27 15:00 UTC", zone) == (FRIDAY, FRIDAY + HOUR)
    assert span(date(2026, 11, 27), "20261127", zone) == (FRIDAY - 8 * HOUR, FRIDAY + 16 * HOUR - 1)


def test_the_day_when_the_clocks_go_back_has_25_hours():
    start, end = span("2026-11-01", "2026-11-01", "CT")
    assert end + 1 - start == 25 * HOUR
    assert span("2026-11-01 1:30 CDT", "2026-11-01 1:30 CST") == (start + 3 * HOUR // 2, start + 5 * HOUR // 2)


@pytest.mark.parametrize(
    ("when", "cause"),
    [
        ("03/02/2026", "ambiguous: the date may be 2026-02-03 or 2026-03-02"),
        ("2026112714", "ambiguous"),
        ("2026-11-01 1:30 CT", "ambiguous: it comes twice"),
        ("2026-03-08 2:30 CT", "does not exist"),
        ("17957880000", "not between 1973 and 2100"),
        ("900", "not between 1973 and 2100"),
        ("9:00 America/Chicgo", "did you mean 'America/Chicago'"),
        ("9:00 IST", "give one such as"),
        ("2300-01-01", "later than any time"),
        *((each, "is not a time") for each in ("25:00", "2026-02-30", "13pm", "3/2/26", "20261399", pd.NaT, True)),
    ],
    ids=str,
)
def test_a_doubtful_time_is_refused(when, cause):
    with pytest.raises(InputError, match=cause):
        span(when)


def test_a_time_of_day_falls_within_an_overnight_capture_or_is_refused(tmp_path):
    def capture(*hours):
        script = Script(start_ns=FRIDAY)
        client = script.session()
        for hour in hours:
            script.now = FRIDAY + hour * HOUR
            client.sequence()
        return script.write(tmp_path / "night.pcap")

    assert len(list(read_messages(capture(-15, -1, 2), since="8:00 CT"))) == 1
    assert len(list(read_messages(capture(1, 2), since="8:00 CT"))) == 2
    with pytest.raises(InputError, match="ambiguous: the capture runs from 2026-11-26 to 2026-11-27"):
        read_messages(capture(-25, 2), since="8:00 CT")


def test_times_are_shown_in_the_zone(cli):
    def shown(*arguments):
        return cli(arguments[0], FAILING, *arguments[1:], "--timezone", "CT", "--since", "8:00").stdout

    assert all("2026-03-02T08:00:00.004000000-06:00" in shown("decode", "--format", each) for each in ("text", "csv"))
    assert "2026-03-02 08:00:00.004 to 08:0" in shown("sessions")
    for page in (shown(command, "--format", "html") for command in ("audit", "certify")):
        assert ("Time (America/Chicago)" in page, "UTC" in page, "2026-03-02 14:" in page) == (True, False, False)
    assert {"name": "timezone", "value": "CT"} in json.loads(shown("audit", "--format", "json"))["inputs"]
    assert str(messages_dataframe(FAILING, timezone="CT")["time"][0]) == "2026-03-02 08:00:00.004000-06:00"
    assert "14:00:00.004000000Z" in cli("decode", FAILING).stdout
