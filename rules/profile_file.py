"""A profile's TOML, checked key by key."""

import ipaddress
from collections.abc import Iterable
from typing import Any

from ..protocol.markets import MARKETS
from .matcher.definition import OWN_PREFIX
from .matcher.suite import SUITE_NAMES, Question, all_test_ids, load_suite
from .profile import DEFAULT_SUITE, MODES, Answer, Profile
from .registry import RULES
from .settings_file import SettingsFile, fold

_TABLES = ("interview", "sender_modes", "waivers", "timers", "r_cross", "segments")
_YES_OR_NO = {"yes": True, "true": True, "no": False, "false": False}
_DAY_SECONDS = 86_400


def parse_profile(text: str, origin: str, suite: str | None = None, own_tests: Iterable[str] | None = None) -> Profile:
    """`suite` is the one that the command line asks for. Without `own_tests`, a waiver may name any own test."""
    file = SettingsFile(text, origin)
    questions = {key for name in SUITE_NAMES for key in load_suite(name).questions}
    for key in file.content:
        if fold(key) in questions:
            raise file.fault(key, f"{key} belongs under the line [interview]")
    top = file.known(file.content, ("suite", "market", *_TABLES))
    named = file.choice(top["suite"], "suite", SUITE_NAMES) if "suite" in top else None
    if named and suite and named != suite:
        raise file.fault("suite", f"this profile is for the suite {named}, but {suite} was asked for")
    asked = load_suite(named or suite or DEFAULT_SUITE)
    tables = {name: file.table(top.get(name, {}), name) for name in _TABLES}
    for name, table in tables.items():
        for key in table if name in ("interview", "timers", "r_cross") else ():
            if fold(key) == "market":
                raise file.fault(key, f"{key} belongs at the top, above the line [{name}]")
    for key in tables["interview"]:
        if fold(key) in questions and fold(key) not in asked.questions:
            raise file.fault(key, f"the interview of the suite {asked.name} does not ask {key}")
    interview = file.known(tables["interview"], asked.questions, "question")
    if own_tests is None:
        own_tests = [id for id in tables["waivers"] if id.startswith(OWN_PREFIX)]
    waivers = file.known(tables["waivers"], (*RULES, *all_test_ids(), *own_tests), "rule or test")
    timers = file.known(tables["timers"], ("tolerance_ms",))
    windows = file.known(tables["r_cross"], ("equity_seconds", "other_seconds"))
    return Profile(
        origin,
        named or suite,
        {key: _answer(file, asked.questions[key], value) for key, value in interview.items()},
        {sender.upper(): file.choice(mode, sender, MODES) for sender, mode in tables["sender_modes"].items()},
        {id: _reason(file, id, reason) for id, reason in waivers.items()},
        _number(file, "tolerance_ms", timers["tolerance_ms"], 60_000) if timers else None,
        {key.removesuffix("_seconds"): _window(file, key, value) for key, value in windows.items()},
        _segments(file, tables["segments"]),
        file.choice(top["market"], "market", MARKETS) if "market" in top else None,
    )


def _answer(file: SettingsFile, question: Question, value: Any) -> Answer:
    if isinstance(value, str) and fold(value) in _YES_OR_NO:
        value = _YES_OR_NO[fold(value)]
    if not question.choices:
        if not isinstance(value, bool):
            raise file.fault(question.key, f"{question.key} takes true or false")
        return value
    chosen = value if isinstance(value, list) else [] if value is False else [value]
    return tuple(dict.fromkeys(file.choice(each, question.key, question.choices) for each in chosen))


def _reason(file: SettingsFile, id: str, reason: Any) -> str:
    if not isinstance(reason, str) or not reason.strip():
        raise file.fault(id, f"the waiver of {id} needs a reason in quotes, which the report will show")
    return reason.strip()


def _number(file: SettingsFile, key: str, value: Any, most: int) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= most:
        raise file.fault(key, f"{key} takes numbers from 0 to {most}, without quotes")
    return value


def _window(file: SettingsFile, key: str, value: Any) -> tuple[float, float]:
    bounds = [_number(file, key, each, _DAY_SECONDS) for each in value] if isinstance(value, list) else []
    if len(bounds) != 2 or bounds[0] > bounds[1]:
        raise file.fault(key, f"{key} takes the shortest and the longest wait, as in [5, 30]")
    return bounds[0], bounds[1]


def _segments(file: SettingsFile, table: dict[str, Any]) -> dict[str, tuple[str, ...]]:
    segments: dict[str, tuple[str, ...]] = {}
    for name, listed in table.items():
        segments[name] = ()
        for text in listed if isinstance(listed, list) else [listed]:
            try:
                address = str(ipaddress.ip_address(str(text).strip()))
            except ValueError:
                raise file.fault(name, f"{str(text)[:80]!r} in the segment {name} is not an IP address") from None
            if any(address in addresses for addresses in segments.values()):
                raise file.fault(name, f"{address} is listed twice")
            segments[name] += (address,)
    return segments
