"""Negotiate, Establish and Terminate."""

from ...analyzer.capture.packet import FILE
from ...analyzer.state.model import Link, Message, Phase
from ...protocol.codes import CODE_FIELDS, LOGON_REJECTS, NEGOTIATE_ON_BACKUP, SILENT_PEER, TERMINATES, UNLISTED, Cause
from ...protocol.timing import ESTABLISH_WITHIN_NS, SECOND, STALE_AFTER_NS
from ...protocol.week import week_of
from ..family import Family, client_business, sent_by_client
from ..judge import Judge
from ..rule import ERROR, WARNING, seconds
from .remedies import advice_for

family = Family("Logon")

_TAI_LEAD_NS = range(36 * SECOND, 38 * SECOND)
"""How far a capture that is stamped in TAI runs ahead of UTC."""

UUID_REUSED = family.rule(
    "uuid-reused",
    ERROR,
    what="The client negotiates a UUID that CME has already accepted for this Session, Firm and market segment.",
    why="A UUID names one pair of sequence streams. CME refuses to start it a second time.",
    fix="To resume a UUID, send Establish alone. To start afresh, negotiate a new one, such as the microsecond time.",
    source="CME Client Systems Wiki: iLink 3 Session Layer, Negotiate",
    ends_session=True,
)
UUID_NOT_INCREASING = family.rule(
    "uuid-not-increasing",
    ERROR,
    what="The client negotiates a UUID below the last one that CME accepted.",
    why="CME accepts a new UUID only if it is greater than that of the last successful logon. It is not known to "
    "compare with an earlier week's, so that is only a warning.",
    fix="Derive the UUID from a clock that does not step back, or store the last one and count up from it.",
    source="CME Client Systems Wiki: Negotiate",
    ends_session=True,
)


def _is_retry(message: Message) -> bool:
    """A logon request repeated after a long wait, which may have crossed the late answer."""
    link, first, reply = message.link, message.link.logon, message.link.logon_reply
    if first is None:  # The capture lacks the first try.
        return reply is not None and reply["UUID"] == message["UUID"] and not message.acknowledges(reply)
    return (
        (first.kind, first["UUID"]) == (message.kind, message["UUID"])
        and message.at - first.at >= SECOND
        and (reply is None or link.crossed(message, reply))
    )


@family.before("negotiate")
def _new_uuid(judge: Judge, message: Message) -> None:
    session, uuid = message.link.session, message["UUID"]
    if uuid in session.accepted:
        if not _is_retry(message):
            actual = f"UUID {uuid} negotiated again"
            judge.report(UUID_REUSED, message, "a new UUID", actual, session.accepted[uuid])
    elif session.last_uuid is not None and uuid < session.last_uuid:
        earlier = session.accepted.get(session.last_uuid)
        expected, severity = (
            f"a UUID above {session.last_uuid}",
            ERROR if session.last_uuid_week == session.week else WARNING,
        )
        judge.report(UUID_NOT_INCREASING, message, expected, f"UUID {uuid}", earlier, severity=severity)


UUID_MISMATCH = family.rule(
    "uuid-mismatch",
    ERROR,
    what="A session-layer message of the client's carries a UUID other than the one in force.",
    why="Establish must name the UUID negotiated last, and later messages the one established. CME terminates if not.",
    fix="Keep one current UUID for each session and segment. To recover an earlier one, name it in LastUUID.",
    source="CME Client Systems Wiki: Establish, Sequence, Retransmit Request",
    ends_session=True,
)


@family.before("establish")
def _established_uuid(judge: Judge, message: Message) -> None:
    link, uuid = message.link, message["UUID"]
    session = link.session
    superseded = uuid in session.accepted and uuid < (session.last_uuid or 0)
    current = link.negotiated if link.negotiated is not None else session.last_uuid if superseded else uuid
    if uuid != current and link.client_stream.peer.seen:
        accepted = session.accepted.get(current or 0)
        judge.report(UUID_MISMATCH, message, f"UUID {current}, negotiated last", f"UUID {uuid} in Establish", accepted)


@family.before("sequence", "terminate", "retransmit-request")
def _current_uuid(judge: Judge, message: Message) -> None:
    link, uuid = message.link, message["UUID"]
    current = link.numbering.uuid if link.numbering and link.uuid_sure and link.phase is Phase.ESTABLISHED else None
    if message.from_client and current not in (None, uuid):
        judge.report(UUID_MISMATCH, message, f"UUID {current}", f"UUID {uuid} in {message.name}", topic=message.kind)


@family.after("establishment-ack")
def _standby_uuid(judge: Judge, reply: Message) -> None:
    """A warning, since CME has accepted it, and it may stand by for a segment that the capture lacks."""
    link = reply.link
    uuids = [each.numbering.uuid if each.numbering and each.uuid_sure else None for each in link.session.primaries]
    if link.backup and link.logon and uuids and None not in uuids and reply["UUID"] not in uuids:
        expected, actual = f"UUID {uuids[0]} on the standby, as on the primary", f"UUID {reply['UUID']}"
        judge.report(UUID_MISMATCH, link.logon, expected, actual, reply, topic="standby", severity=WARNING)


LOGON_ORDER = family.rule(
    "logon-order",
    ERROR,
    what="The client sends a message that its logon has not got far enough for, repeats a logon step that has "
    "succeeded, on the same connection or a second one, or takes more than 60 seconds to establish. Repeating a "
    "request at once, or a second connection that CME puts up with, is a warning.",
    why="The order is Negotiate, its response, Establish, its acknowledgement, and only then anything else. "
    "CME terminates a connection that departs from it.",
    fix="Wait for each answer before sending the next message, and hold orders until the EstablishmentAck.",
    source="CME Client Systems Wiki: iLink 3 Session Layer, Terminate",
    ends_session=True,
)
_NOT_YET_ESTABLISHED = (Phase.CONNECTED, Phase.NEGOTIATING, Phase.NEGOTIATED, Phase.ESTABLISHING)
_OUT_OF_TURN = {
    ("negotiate", Phase.NEGOTIATED): "Establish, after the NegotiationResponse",
    ("negotiate", Phase.ESTABLISHING): "a wait for the answer to Establish",
    ("negotiate", Phase.ESTABLISHED): "a Terminate before any new logon",
    ("establish", Phase.NEGOTIATING): "a wait for the NegotiationResponse",
    ("establish", Phase.ESTABLISHED): "a Terminate before any new logon",
}


def _repeats_at_once(message: Message) -> bool:
    """A logon request on the heels of an unanswered one. If CME minds, its Terminate is the error."""
    link, first = message.link, message.link.logon
    return (
        first is not None
        and link.logon_reply is None
        and first.kind == message.kind
        and 0 <= message.at - first.at < SECOND
        and link.connection.settled_at < first.at
        and not message.segment[FILE].untimed
    )


@family.before("negotiate", "establish")
def _logon_in_turn(judge: Judge, message: Message) -> None:
    link, memory = message.link, judge.memory(message.link)
    if not link.two_sided or (memory.last_error and memory.last_error.events[0] is message) or _is_retry(message):
        return
    if expected := _OUT_OF_TURN.get((message.kind, link.phase)):
        judge.report(LOGON_ORDER, message, expected, message.name, link.logon)
    elif link.phase in (Phase.NEGOTIATING, Phase.ESTABLISHING) and _repeats_at_once(message):
        expected = f"a wait for the answer to {message.name}"
        judge.report(LOGON_ORDER, message, expected, "another at once", link.logon, topic="pending", severity=WARNING)
    elif link.phase is Phase.NEGOTIATED and link.logon_reply:
        waited = link.elapsed(link.logon_reply, message)
        if waited > ESTABLISH_WITHIN_NS + link.tolerance:
            actual = f"Establish after {seconds(waited)}"
            judge.report(LOGON_ORDER, message, "Establish within 60 s", actual, link.logon_reply, topic="late")


@family.before(client_business, "sequence", "retransmit-request")
def _logged_on_first(judge: Judge, message: Message) -> None:
    link = message.link
    if message.from_client and link.phase in _NOT_YET_ESTABLISHED and link.two_sided:
        judge.report(LOGON_ORDER, message, "an EstablishmentAck first", f"{message.name} before it", topic="early")


_ONE_CONNECTION = "one connection to a gateway at a time"
_ALREADY_LOGGED_ON = 4, 6


def _rival(now: Message) -> Message | None:
    """The EstablishmentAck of another connection of this session, to this gateway, that is still in use."""
    link = now.link
    for other in link.session.unfinished_besides(link):
        in_use = other.live and other.last_client and not other.outlasts(1, other.last_client, now)
        if in_use and other.established and other.gateway == link.gateway:
            return other.established
    return None


@family.before("sequence")
def _two_connections(judge: Judge, beat: Message) -> None:
    """CME's heartbeat shows that a connection is still up, although a later one has logged on."""
    first = beat.link.established
    if beat.from_client or beat.link.backup or first is None or len(beat.link.session.links) < 2:
        return
    if (second := _rival(beat)) and second.serial > first.serial:
        judge.report(LOGON_ORDER, second, _ONE_CONNECTION, "two logged on", first, beat, topic="two", severity=WARNING)


LOGON_REFUSED = family.rule(
    "logon-refused",
    ERROR,
    what="CME answers a logon request with a reject, or a Terminate, whose code lays the fault with the client. "
    "A session that never logs on for any other reason gets a warning.",
    why="The session cannot trade, and five bad logons in a minute close both of its ports.",
    fix="Correct what CME's code and reason name.",
    source="CME Client Systems Wiki: Negotiation Reject, Establishment Reject",
    refusal=True,
    cites_request=True,
)


def _explained(judge: Judge, answer: Message) -> bool:
    """Whether a fault already found in the client's own bytes is what CME is answering."""
    link, memory = answer.link, judge.memory(answer.link)
    if memory.last_error and link.logon and memory.last_error.events[0] is link.logon and link.logon_reply is answer:
        return True
    fatal = memory.last_fatal
    return (
        fatal is not None
        and (link.logon is None or fatal.serial > link.logon.serial)
        and not link.outlasts(1, max(fatal.events, key=lambda event: event.serial), answer)
    )


def code_in_words(message: Message, code: int, words: str) -> str:
    text = message["Reason"] or message["Text"]
    return f"{message.name} with code {code}: {words}" + (f" (CME says {text!r})" if text else "")


@family.after("negotiation-reject", "establishment-reject")
def _refused(judge: Judge, message: Message) -> None:
    link, code = message.link, message["ErrorCodes"]
    words, cause = LOGON_REJECTS.get(code, UNLISTED)
    if cause not in (Cause.CLIENT, Cause.UNCLEAR) or _explained(judge, message):
        return
    around_failover = code == NEGOTIATE_ON_BACKUP and (link.logon is None or link.follows_an_outage)
    severity = WARNING if cause is Cause.UNCLEAR or around_failover else ERROR
    actual = code_in_words(message, code, words)
    topic, advice = str(code), advice_for(message.kind, code)
    judge.report(
        LOGON_REFUSED, message, "an accepted logon", actual, link.logon, topic=topic, severity=severity, advice=advice
    )


@family.last
def _never_logged_on(judge: Judge, link: Link) -> None:
    """Nobody may be to blame, but a report that said nothing would read as a pass."""
    session, logon, reply, memory = link.session, link.logon, link.logon_reply, judge.memory(link)
    if logon is None or link.established or memory.refused or memory.last_error:
        return
    if link.connection.holes or not link.two_sided:
        return
    ending = "the capture ends" if link.cut_off else "the connection closes"
    advice = "Find out from CME why it did not accept the logon, and capture a session that gets further."
    if reply is None or reply.from_client:
        reply, actual = None, f"no answer to {logon.name} before {ending}"
    elif reply.kind in CODE_FIELDS:
        code = reply["ErrorCodes"]
        actual = code_in_words(reply, code, CODE_FIELDS[reply.kind][1].get(code, UNLISTED).words)
    else:
        actual, advice = f"no Establish after {reply.name} before {ending}", "Send Establish once the UUID is accepted."
    week = week_of(logon.at)
    judge.report(
        LOGON_REFUSED,
        reply or logon,
        "an accepted logon",
        f"{actual}; the session never logged on at this gateway",
        logon if reply else None,
        topic="never",
        severity=WARNING,
        advice=advice,
        unless=lambda: week in session.weeks_logged_on,
    )


TERMINATED_BY_EXCHANGE = family.rule(
    "terminated-by-exchange",
    ERROR,
    what="CME ends the session with a Terminate whose code lays the fault with the client.",
    why="The connection is lost, and Cancel on Disconnect pulls the session's resting orders.",
    fix="Correct what the code names; the client's last messages before the Terminate show where.",
    source="CME Client Systems Wiki: Terminate",
    refusal=True,
)


@family.after("terminate")
def _terminated(judge: Judge, message: Message) -> None:
    link, code, last = message.link, message["ErrorCodes"], message.link.last_client
    words, cause = TERMINATES.get(code, UNLISTED)
    if message.from_client or link.terminate is not message or cause not in (Cause.CLIENT, Cause.UNCLEAR):
        return
    if _explained(judge, message):
        return
    actual, doubtful = code_in_words(message, code, words), cause is Cause.UNCLEAR
    if code == SILENT_PEER and last is None:
        actual, doubtful = f"{actual}, unless it answers a Terminate of the client's that the capture lacks", True
    elif (
        code == SILENT_PEER
        and last
        and link.elapsed(last, message) < (link.interval or STALE_AFTER_NS) + link.tolerance
    ):
        actual, doubtful = f"{actual}, although the client had sent {seconds(message.at - last.at)} before", True
    refuses_logon = link.logon is not None and link.logon_reply is message
    if refuses_logon and link.logon and code in _ALREADY_LOGGED_ON and (first := _rival(message)):
        actual, advice = f"{link.logon.name} on a second one, and {actual}", advice_for(message.kind, code)
        judge.report(LOGON_ORDER, link.logon, _ONE_CONNECTION, actual, message, first, topic="two", advice=advice)
        return
    rule, expected = (
        (LOGON_REFUSED, "an accepted logon") if refuses_logon else (TERMINATED_BY_EXCHANGE, "a session that stays up")
    )
    severity, advice = WARNING if doubtful else ERROR, advice_for(message.kind, code)
    judge.report(rule, message, expected, actual, last, topic=f"terminate {code}", severity=severity, advice=advice)


MESSAGE_AFTER_TERMINATE = family.rule(
    "message-after-terminate",
    WARNING,
    what="The client goes on sending after a Terminate, its own or one that it has had time to read.",
    why="Nothing is processed after a Terminate, so such an order is lost without a reject.",
    fix="Stop the send queue and the heartbeat timer at the first Terminate from either side.",
    source="FIXP 1.0, section 4: terminating a session",
)


@family.before(sent_by_client)
def _after_terminate(judge: Judge, message: Message) -> None:
    link, ending = message.link, message.link.terminate
    if not message.from_client or link.phase is not Phase.TERMINATED or ending is None:
        return
    if message.kind in ("negotiate", "establish", "terminate"):
        return
    if ending.from_client or not link.crossed(message, ending):
        judge.report(MESSAGE_AFTER_TERMINATE, message, "nothing after a Terminate", message.name, ending)


BUSINESS_ON_BACKUP = family.rule(
    "business-on-backup",
    ERROR,
    what="The client sends a business message on a standby connection to the backup gateway. A Sequence there whose "
    "NextSeqNo is not 0 is a warning.",
    why="The backup takes session-layer messages only, until it announces that it has been promoted.",
    fix="Route by the FaultToleranceIndicator of the gateway's latest EstablishmentAck or Sequence, not by address.",
    source="CME Client Systems Wiki: Fault Tolerance Scenarios",
)


@family.before(client_business)
def _on_backup(judge: Judge, message: Message) -> None:
    link = message.link
    if link.backup and link.phase is Phase.ESTABLISHED:
        expected = "only session-layer messages on the backup"
        judge.report(BUSINESS_ON_BACKUP, message, expected, message.name, link.established)


@family.before("sequence")
def _number_on_backup(judge: Judge, message: Message) -> None:
    """A warning, since the client may know of a failover already. If CME minds, it terminates with code 10."""
    link = message.link
    if message.from_client and link.backup and link.phase is Phase.ESTABLISHED and (number := message["NextSeqNo"]):
        judge.report(
            BUSINESS_ON_BACKUP,
            message,
            "NextSeqNo 0 on the backup",
            f"NextSeqNo {number}",
            link.established,
            topic="number",
            severity=WARNING,
            advice="Send NextSeqNo 0 on a standby connection, until the gateway announces that it is the primary.",
        )


TIMESTAMP_STALE = family.rule(
    "timestamp-stale",
    WARNING,
    what="A RequestTimestamp is more than 5 seconds behind the capture's clock, or a logon's is not above the last.",
    why="CME refuses such a request. This is a warning because the capture's clock is not CME's.",
    fix="Set RequestTimestamp to the current time in nanoseconds as each request is sent, and keep the clock in sync.",
    source="CME Client Systems Wiki: Negotiate, Establish",
)


@family.before("negotiate", "establish", "retransmit-request")
def _timestamp(judge: Judge, message: Message) -> None:
    stamp, last = message["RequestTimestamp"], message.link.session.last_timestamp
    age = message.at - stamp
    if age > STALE_AFTER_NS and age not in _TAI_LEAD_NS and not message.segment[FILE].untimed:
        actual = f"RequestTimestamp {stamp}, {seconds(age)} before its packet"
        judge.report(TIMESTAMP_STALE, message, "a timestamp at most 5 s old", actual)
    elif 0 < stamp <= last and message.kind != "retransmit-request":
        judge.report(TIMESTAMP_STALE, message, f"a timestamp above {last}", f"RequestTimestamp {stamp}", topic="order")


SIGNATURE_INVALID = family.rule(
    "signature-invalid",
    ERROR,
    what="A logon's HMAC signature is not the one that its key's secret gives. It is judged only with --keys.",
    why="CME refuses the logon with code 0, which does not say whether the key, the secret or the text is wrong.",
    fix="Decode the secret from base64url. Sign RequestTimestamp, UUID, Session and Firm with HMAC-SHA256, joined by "
    "newlines and without padding. For Establish, add TradingSystemName, TradingSystemVersion, TradingSystemVendor, "
    "NextSeqNo and KeepAliveInterval, in that order.",
    source="CME Client Systems Wiki: Secure Logon",
    stands_alone=True,
)


@family.after("negotiate", "establish")
def _signed(judge: Judge, message: Message) -> None:
    """The secrets stay with the caller, which may be another process: see `signatures`."""
    if judge.on_signed:
        judge.on_signed(message)
