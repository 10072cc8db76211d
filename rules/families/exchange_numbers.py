"""The exchange's sequence numbers, and the client's recovery of gaps in them."""

from ...analyzer.state.model import Event, Message, Phase
from ...analyzer.state.ranges import Ranges, in_words, overlap
from ...analyzer.state.sequencing import asked_for, is_received, is_stalled, latest_number
from ...protocol.codes import RETRANSMIT_REJECTS, UNLISTED
from ...protocol.limits import MAX_RETRANSMIT
from ..family import Family
from ..judge import Judge
from ..rule import ERROR, WARNING, seconds
from .client_numbers import has_had_its_chance
from .logon import code_in_words
from .remedies import advice_for

family = Family("Exchange's numbers")

_SOURCE = "CME Client Systems Wiki: Retransmit Request, Retransmit Reject"
_REPEATS_REMEMBERED = 32

GAP_NOT_RECOVERED = family.rule(
    "gap-not-recovered",
    ERROR,
    what="CME shows that the client has missed messages, and the client stays logged on for a keep-alive interval, "
    "or logs on again, without asking for them.",
    why="The missed messages may be fills, so the firm's position is wrong until they are recovered.",
    fix="Compare every SeqNum, the NextSeqNo of Sequence and EstablishmentAck, and PreviousSeqNo with what has "
    "arrived. Send a RetransmitRequest for the rest, with LastUUID for an earlier UUID (0 at the start of the week).",
    source="CME Client Systems Wiki: iLink 3 Session Layer, Retransmit Request",
)


@family.timer
def _unrecovered(judge: Judge, now: Event) -> None:
    session = now.link.session
    if not session.gaps or session.retransmit or now.kind == "retransmit-request":
        return
    for gap in session.gaps:
        if not gap.owed or gap.may_await_a_replay(now) or not has_had_its_chance(gap.shown_by, now, session.replay_at):
            continue
        stream = "" if gap.numbering is now.link.numbering else f" of UUID {gap.numbering.uuid}"
        expected, gap.owed = f"a RetransmitRequest for {gap.owed}{stream}", Ranges()
        actual = f"none in {seconds(now.at - gap.shown_by.at)}"
        if gap.is_sure:
            if gap.shown_by.kind == "establishment-ack" or gap.shown_by is gap.shown_by.link.promotion:
                actual += ", and no trace of an earlier connection that could have sent one"
            judge.report(GAP_NOT_RECOVERED, gap.shown_by, expected, actual, now)
        elif gap.numbering.uuid != 0:
            now.link.unjudged_gap = now.link.unjudged_gap or gap.shown_by
        else:
            session.leans_on_past = True
            if not session.has_lost_bytes:
                actual += ", unless the client recovered them before the capture began"
                judge.report(GAP_NOT_RECOVERED, gap.shown_by, expected, actual, now, severity=WARNING)


RETRANSMIT_TOO_LARGE = family.rule(
    "retransmit-too-large",
    ERROR,
    what="A RetransmitRequest asks for more than 2500 messages.",
    why="CME rejects it, and a client that repeats it never recovers.",
    fix="Ask for at most 2500, and for the next run when the last message of this one has arrived.",
    source=_SOURCE,
)
RETRANSMIT_OVERLAPPING = family.rule(
    "retransmit-overlapping",
    ERROR,
    what="The client sends a RetransmitRequest while an earlier one is still being answered.",
    why="CME allows one open request, and rejects the second.",
    fix="Queue new gaps until the last number of the open request, a RetransmitReject or a Sequence has arrived.",
    source=_SOURCE,
)
RETRANSMIT_OUT_OF_RANGE = family.rule(
    "retransmit-out-of-range",
    ERROR,
    what="A RetransmitRequest starts at 0 or beyond CME's latest number, or CME rejects it as invalid.",
    why="CME replays nothing, and the gap stays open.",
    fix="Start at the first missing number. Leave LastUUID null for the current UUID; 0 means the start of the week.",
    source=_SOURCE,
)
RETRANSMIT_LOOP = family.rule(
    "retransmit-loop",
    ERROR,
    what="On one connection the client asks again and again for messages that it has received.",
    why="This is the endless resend loop that the tests for large gaps look for.",
    fix="Count replayed messages (PossRetransFlag 1) towards the gap, and close it when the last one arrives.",
    source="AutoCert+ manual: Processing Message Gaps of More than 2500 Messages",
)
RETRANSMIT_REDUNDANT = family.rule(
    "retransmit-redundant",
    WARNING,
    what="The client asks, once, for messages that it has received.",
    why="It is legal, but the client must then recognise the copies, or it books fills twice.",
    fix="Store the inbound number with the UUID, and ask only for what is missing.",
    source=_SOURCE,
)


@family.before("retransmit-request")
def _request(judge: Judge, message: Message) -> None:
    link, session = message.link, message.link.session
    numbering, numbers = asked_for(message)
    latest, asked = latest_number(numbering, link), f"a request for {in_words(numbers)}"
    judge.memory(link).settled["request"] = message
    if len(numbers) > MAX_RETRANSMIT:
        judge.report(RETRANSMIT_TOO_LARGE, message, f"MsgCount {MAX_RETRANSMIT} at most", f"MsgCount {len(numbers)}")
    elif numbers.start < 1:
        judge.report(RETRANSMIT_OUT_OF_RANGE, message, "FromSeqNo 1 or above", "FromSeqNo 0")
    elif link.phase is not Phase.ESTABLISHED:
        return
    elif session.retransmit and not is_stalled(session.retransmit, message):
        expected = f"a wait for the replay of {in_words(session.retransmit.numbers)}"
        judge.report(RETRANSMIT_OVERLAPPING, message, expected, asked, session.retransmit.message)
    elif latest is not None and numbers.start > latest:
        _beyond_the_latest(judge, message, numbers, latest)
    elif numbering and latest is not None and is_received(session, numbering, numbers):
        repeats = judge.memory(link).repeated_requests
        again = any(other is numbering and overlap(earlier, numbers) for other, earlier in repeats)
        repeats[:] = [*repeats[-_REPEATS_REMEMBERED:], (numbering, range(numbers.start, min(numbers.stop, latest + 1)))]
        actual = f"{asked}, which had arrived" + (" and been asked for again before" if again else "")
        judge.report(
            RETRANSMIT_LOOP if again else RETRANSMIT_REDUNDANT, message, "requests for missing numbers", actual
        )


def _beyond_the_latest(judge: Judge, message: Message, numbers: range, latest: int) -> None:
    """The likely slip is a LastUUID that names another stream than the one with the gap."""
    link, numbering = message.link, asked_for(message)[0]
    assert numbering
    stream = "the current UUID" if numbering is link.numbering else f"UUID {numbering.uuid}"
    elsewhere = [gap for gap in link.session.gaps if gap.numbering is not numbering]
    meant = [gap for gap in elsewhere if gap.missing.overlaps(numbers)] or ([] if latest else elsewhere)
    actual, advice = f"FromSeqNo {numbers.start} under {stream}", ""
    if meant:
        gap = meant[0]
        field = "a null LastUUID" if gap.numbering is link.numbering else f"LastUUID {gap.numbering.uuid}"
        expected = f"{field}, since {gap.missing} of UUID {gap.numbering.uuid} is the gap that is open"
        advice = (
            "Set LastUUID to the UUID that has the gap: the EstablishmentAck's PreviousUUID, or null for the current."
        )
    elif latest:
        expected = f"FromSeqNo {latest} at most, CME's latest number under {stream}"
    else:
        expected = f"no request, since CME has published nothing under {stream}"
    judge.report(
        RETRANSMIT_OUT_OF_RANGE, message, expected, actual, *(gap.shown_by for gap in meant[:1]), advice=advice
    )


_RULE_FOR_CODE = {2: RETRANSMIT_TOO_LARGE, 3: RETRANSMIT_OVERLAPPING}
_VISIBLE_IN_THE_REQUEST = (0, 2, 3, 5)


@family.before("retransmit-reject")
def _rejected(judge: Judge, message: Message) -> None:
    link, code = message.link, message["ErrorCodes"]
    memory, open_request = judge.memory(link), link.session.retransmit
    request = memory.settled.get("request")
    if memory.last_error and memory.last_error.events[0] is request:
        return
    looked_right = False
    if open_request and code in _VISIBLE_IN_THE_REQUEST:
        latest = latest_number(open_request.numbering, link)
        count = open_request.message["MsgCount"]
        looked_right = latest is not None and count <= len(open_request.numbers)
    actual = code_in_words(message, code, RETRANSMIT_REJECTS.get(code, UNLISTED).words)
    if looked_right:
        actual += ", although the capture shows nothing wrong with the request"
    severity = WARNING if looked_right or code not in RETRANSMIT_REJECTS else ERROR
    rule, expected = _RULE_FOR_CODE.get(code, RETRANSMIT_OUT_OF_RANGE), "a request that CME accepts"
    advice = advice_for(message.kind, code)
    judge.report(rule, message, expected, actual, request, topic=str(code), severity=severity, advice=advice)
