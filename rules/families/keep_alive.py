"""Heartbeats, and what each side owes when the other falls silent.

A duty falls due after one interval, or two for the Terminate. It is an error only after one more.
"""

from ...analyzer.state.model import Event, Link, Message, Moment, Phase, is_lapse_warning
from ...protocol.codes import SILENT_PEER
from ...protocol.kinds import LOGONS
from ..family import Family
from ..judge import Judge
from ..rule import ERROR, WARNING, Rule, seconds

family = Family("Keep-alive")

_SOURCE = "CME Client Systems Wiki: Sequence; AutoCert+ manual: KeepAliveInterval lapsing test"

HEARTBEAT_LATE = family.rule(
    "heartbeat-late",
    WARNING,
    what="The client sends nothing for longer than its keep-alive interval.",
    why="CME sends a lapse warning after one interval, and disconnects after two.",
    fix="Send a Sequence whenever nothing has gone out for an interval, from a timer that other work cannot hold up.",
    source="FIXP 1.0, section 4: heartbeats",
)
HEARTBEAT_MISSED = family.rule(
    "heartbeat-missed",
    ERROR,
    what="The client sends nothing for two keep-alive intervals.",
    why="CME drops the connection, and Cancel on Disconnect pulls the session's resting orders.",
    fix="Send a Sequence whenever nothing has gone out for an interval, and look for what stalled the process.",
    source=_SOURCE,
    ends_session=True,
)
LAPSE_UNANSWERED = family.rule(
    "lapse-unanswered",
    ERROR,
    what="CME warns that the interval has lapsed, and the client sends nothing in the next one.",
    why="The warning is the last chance to keep the connection.",
    fix="When a Sequence has KeepAliveIntervalLapsed set, answer at once; a plain Sequence will do.",
    source=_SOURCE,
    ends_session=True,
)
LAPSE_NOT_FLAGGED = family.rule(
    "lapse-not-flagged",
    ERROR,
    what="CME falls silent, and the client never sends a Sequence with KeepAliveIntervalLapsed set.",
    why="The warning is how a client tests a connection that may be dead. AutoCert+ requires it.",
    fix="Time the inbound side too: after one silent interval, send a Sequence with KeepAliveIntervalLapsed = 1.",
    source=_SOURCE,
)
LAPSE_NOT_TERMINATED = family.rule(
    "lapse-not-terminated",
    ERROR,
    what="CME stays silent for two intervals, and the client does not send Terminate.",
    why="A client that stays on a dead connection neither trades nor fails over. Closing the connection without a "
    "Terminate is only a warning, but it fails the AutoCert+ test.",
    fix="After a second silent interval, send Terminate with code 20 and then close the connection.",
    source=_SOURCE,
)
LAPSE_PREMATURE = family.rule(
    "lapse-premature",
    WARNING,
    what="The client flags a lapse before CME has been silent for an interval, or terminates for silence before two.",
    why="The flag means that nothing has been received. Set at other times, it points to a wrong timer.",
    fix="Restart the inbound timer on every message from CME, and answer CME's own warning with the flag at 0.",
    source=_SOURCE,
)


def _once(judge: Judge, duty: str, since: Message, rule: Rule, expected: str, actual: str, *evidence: Event) -> None:
    settled = judge.memory(since.link).settled
    if settled.get(duty) is not since:
        settled[duty] = since
        judge.report(rule, evidence[0], expected, actual, *evidence[1:])


def _ends_for_silence(now: Event) -> bool:
    return isinstance(now, Message) and now.kind == "terminate" and now["ErrorCodes"] == SILENT_PEER


def _is_awake(link: Link, heard: Message, now: Event) -> bool:
    """Whether the client went on sending after CME fell silent. If not, its one fault is its missing heartbeats."""
    sent = link.last_client
    if sent is None or link.outlasts(2, sent, now):
        return False
    return now.from_client or link.outlasts(1, heard, sent)


def _gives_up(heard: Message, now: Event) -> bool:
    """The client ends the connection when CME has been silent for two intervals."""
    return now.from_client and now.kind in ("terminate", Moment.DISCONNECT) and now.link.reaches(2, heard, now)


def _is_too_late_to_flag(heard: Message, now: Event) -> bool:
    blames_silence = now.from_client and _ends_for_silence(now)
    return blames_silence or _gives_up(heard, now) or now.link.outlasts(2, heard, now)


@family.timer
def _exchange_silent(judge: Judge, now: Event) -> None:
    link, heard, warning = now.link, now.link.last_exchange, now.link.client_warning
    if link.phase is not Phase.ESTABLISHED or heard is None:
        return
    warning_may_be_lost = link.client_lost_at > heard.serial
    if warning_may_be_lost or not link.outlasts(1, heard, now):
        return
    silence, awake = f"{seconds(now.at - heard.at)} of silence from CME", _is_awake(link, heard, now)
    if awake and not warning and _is_too_late_to_flag(heard, now):
        expected = "a Sequence with KeepAliveIntervalLapsed = 1"
        _once(judge, "flag", heard, LAPSE_NOT_FLAGGED, expected, f"none in {silence}", heard, now)
    if (warning or awake) and link.outlasts(3, heard, now):
        evidence = heard, warning or now, now
        _once(judge, "terminate", heard, LAPSE_NOT_TERMINATED, "a Terminate", f"none in {silence}", *evidence)
        if link.last_client:
            judge.memory(link).settled["heartbeat"] = link.last_client
    elif warning and now.kind == Moment.DISCONNECT and _gives_up(heard, now):
        actual = f"a disconnect without one after {silence}"
        judge.report(
            LAPSE_NOT_TERMINATED, heard, "a Terminate", actual, warning, now, severity=WARNING, fails_tests=True
        )


def _client_speaks(now: Event) -> bool:
    return now.from_client and isinstance(now, Message)


def _owes_heartbeats(now: Event) -> bool:
    """Whether it is logged on. After a hole, only a message that carries on the session shows that."""
    if now.kind in LOGONS:
        return False
    carries_on = _client_speaks(now) and now.kind != "terminate"
    return now.link.phase is Phase.ESTABLISHED or (carries_on and bool(now.link.interval))


def _is_dropped(now: Event) -> bool:
    return not now.from_client and (_ends_for_silence(now) or now.kind == Moment.DISCONNECT)


def _has_missed_heartbeats(sent: Message, now: Event) -> bool:
    return now.link.outlasts(2, sent, now) or (_is_dropped(now) and now.link.reaches(2, sent, now))


def _is_unanswered(warning: Message, sent: Message, now: Event) -> bool:
    """Whether the client has had its interval to answer. Where that is unknown, CME's Terminate shows it."""
    link = now.link
    if link.outlasts(1, warning, now):
        return True
    if link.interval is None and _ends_for_silence(now) and link.elapsed(warning, now) > link.tolerance:
        return True
    return (_is_dropped(now) or _has_missed_heartbeats(sent, now)) and link.reaches(1, warning, now)


@family.timer
def _client_silent(judge: Judge, now: Event) -> None:
    link, sent, warning = now.link, now.link.last_client, now.link.exchange_warning
    if sent is None or not _owes_heartbeats(now):
        return
    if warning and _is_unanswered(warning, sent, now):
        actual = f"nothing for {seconds(now.at - warning.at)}"
        _once(judge, "heartbeat", sent, LAPSE_UNANSWERED, "an answer to CME's lapse warning", actual, warning, now)
        return
    if _has_missed_heartbeats(sent, now):
        rule = HEARTBEAT_MISSED
    elif _client_speaks(now) and link.outlasts(1, sent, now):
        rule = HEARTBEAT_LATE
    else:
        return
    interval = seconds(link.interval) if link.interval else "keep-alive interval"
    actual = f"nothing for {seconds(now.at - sent.at)}"
    _once(judge, "heartbeat", sent, rule, f"a message every {interval}", actual, now, sent)


def _intervals_claimed(message: Message) -> int:
    """For how many intervals the client says that CME has been silent."""
    if not message.from_client:
        return 0
    return 2 if _ends_for_silence(message) else int(is_lapse_warning(message))


@family.before("sequence", "terminate")
def _premature(judge: Judge, message: Message) -> None:
    link, heard = message.link, message.link.last_exchange
    intervals = _intervals_claimed(message)
    if not intervals or link.phase is not Phase.ESTABLISHED or not heard or not link.interval:
        return
    due = intervals * link.interval - link.tolerance - link.connection.skew
    crossed = link.crossed(message, heard) and heard.silence_before + link.tolerance >= due
    if 0 < message.silence_before < due and not crossed:
        expected = f"{seconds(intervals * link.interval)} of silence from CME first"
        actual = f"{'Terminate' if intervals == 2 else 'a lapse warning'} after {seconds(message.silence_before)}"
        judge.report(LAPSE_PREMATURE, message, expected, actual, heard)
