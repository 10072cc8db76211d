"""The client's sequence numbers, and its answer to NotApplied."""

from ...analyzer.state.logon import pending_establish
from ...analyzer.state.model import Event, Message, Numbering, Phase, Unapplied
from ...analyzer.state.sequencing import client_number, is_standby_heartbeat, may_go_back_to
from ...protocol.values import BACKUP
from ..family import Family, client_business
from ..judge import Judge
from ..rule import ERROR, WARNING, seconds

family = Family("Client's numbers")

SEQUENCE_TOO_LOW = family.rule(
    "sequence-too-low",
    ERROR,
    what="A SeqNum or NextSeqNo of the client's is below the next unused number, and CME has not asked for a resend.",
    why="CME terminates the connection. Every business message uses a number, party definitions included, and the "
    "count carries on across connections under one UUID.",
    fix="Store the outbound number with the UUID, and restore it after a restart. If it is lost, negotiate a new UUID.",
    source="CME Client Systems Wiki: iLink 3 Session Layer, Terminate",
    ends_session=True,
)
SEQUENCE_NOT_RESET = family.rule(
    "sequence-not-reset",
    ERROR,
    what="After negotiating a new UUID, the client does not start its numbers at 1.",
    why="Each new UUID restarts both sequences, and CME terminates a session that starts elsewhere.",
    fix="Reset the inbound and the outbound number to 1 whenever a Negotiate is accepted.",
    source="CME Client Systems Wiki: iLink 3 Session Layer",
    ends_session=True,
)
SEQUENCE_SKIPPED = family.rule(
    "sequence-skipped",
    WARNING,
    what="The client's numbering jumps ahead.",
    why="CME answers with NotApplied and applies nothing more until the client resolves the gap.",
    fix="Take a number only when a message is really sent, and not for session-layer messages.",
    source="CME Client Systems Wiki: Not Applied",
)
GAP_FILL_INVALID = family.rule(
    "gap-fill-invalid",
    ERROR,
    what="The Sequence that answers a NotApplied does not give the number that the client goes on to use, or gives "
    "one that CME has already applied.",
    why="CME takes NextSeqNo as the number to expect. A wrong one opens a new gap or ends the session.",
    fix="Set NextSeqNo to the SeqNum of the next business message that the client will send.",
    source="CME Client Systems Wiki: Not Applied, Sequence",
    ends_session=True,
)


def _is_too_low(numbering: Numbering, number: int) -> bool:
    goes_back = numbering.client_next is not None and number < numbering.client_next
    return goes_back and not may_go_back_to(numbering, number)


@family.before(client_business, "sequence")
def _numbering(judge: Judge, message: Message) -> None:
    link, numbering, number = message.link, message.link.numbering, client_number(message)
    if not message.from_client or link.phase is not Phase.ESTABLISHED or not numbering or number is None:
        return
    expected, name = numbering.client_next, "SeqNum" if message.shape.business else "NextSeqNo"
    may_be_a_standby = not number and not link.established
    if expected is None or number == expected or may_be_a_standby or is_standby_heartbeat(message):
        return
    if numbering.unapplied:
        _answer_to_not_applied(judge, message, numbering.unapplied, numbering, number)
    elif _is_too_low(numbering, number):
        judge.report(SEQUENCE_TOO_LOW, message, f"{name} {expected}", f"{name} {number}", link.last_client)
    elif expected == 1 and any(other.client_next == number for other in link.session.numberings.values()):
        judge.report(SEQUENCE_NOT_RESET, message, f"{name} 1", f"{name} {number}, carrying on from the UUID before")
    elif number > max(expected, numbering.high_water) and link.last_client:
        judge.report(SEQUENCE_SKIPPED, message, f"{name} {expected}", f"{name} {number}")


def _answer_to_not_applied(
    judge: Judge, message: Message, unapplied: Unapplied, numbering: Numbering, number: int
) -> None:
    notice, first, fill, expected = unapplied.notice, unapplied.first, unapplied.gap_fill, numbering.client_next or 0
    if number < first and not numbering.may_rewind:
        rule, name = (SEQUENCE_TOO_LOW, "SeqNum") if message.shape.business else (GAP_FILL_INVALID, "NextSeqNo")
        judge.report(rule, message, f"{name} {first} or above, after NotApplied", f"{name} {number}", notice)
    elif not message.shape.business or not unapplied.answered:
        return
    elif number > expected and (fill is None or expected >= numbering.high_water):
        judge.report(SEQUENCE_SKIPPED, message, f"SeqNum {expected}", f"SeqNum {number}", notice)
    elif fill and (announced := fill["NextSeqNo"]) >= first and not numbering.may_rewind:
        # A heartbeat that crossed the NotApplied looks like a gap fill, and a resend may rightly follow it.
        if number == first and announced >= numbering.high_water and message.link.crossed(fill, notice):
            return
        next_used = f"NextSeqNo {number}, the number used next"
        judge.report(GAP_FILL_INVALID, fill, next_used, f"NextSeqNo {announced}", notice, message)


@family.before("establish")
def _starts_at_one(judge: Judge, message: Message) -> None:
    link, number = message.link, message["NextSeqNo"]
    numbering = link.session.numberings.get(message["UUID"])
    stands_by = not number and link.logon_reply is not None and link.logon_reply["FaultToleranceIndicator"] == BACKUP
    just_negotiated = numbering is not None and numbering.unused and link.negotiated == numbering.uuid
    if just_negotiated and number != 1 and not stands_by:
        judge.report(SEQUENCE_NOT_RESET, message, "NextSeqNo 1 for a new UUID", f"NextSeqNo {number}")


@family.before("establishment-ack", "establishment-reject", "terminate")
def _resumes_in_step(judge: Judge, answer: Message) -> None:
    """Judged at the answer, since only that tells a standby connection, whose number means nothing."""
    link = answer.link
    establish = pending_establish(link)
    if answer.from_client or not establish or establish.error or answer["FaultToleranceIndicator"] == BACKUP:
        return
    numbering, number = link.session.numberings.get(establish["UUID"]), establish["NextSeqNo"]
    if not number and answer["FaultToleranceIndicator"] is None:
        return  # It may have been meant as a standby.
    last_error = judge.memory(link).last_error
    already_blamed = last_error is not None and establish in last_error.events
    if numbering and not numbering.unused and not already_blamed and _is_too_low(numbering, number):
        judge.report(
            SEQUENCE_TOO_LOW, establish, f"NextSeqNo {numbering.client_next}", f"NextSeqNo {number} in Establish"
        )


@family.before("not-applied")
def _resumed_too_high(judge: Judge, notice: Message) -> None:
    """A high Establish may just follow traffic that the capture lacks, so it takes CME's NotApplied to prove it."""
    link, first = notice.link, notice["FromSeqNo"]
    establish, memory = link.logon, judge.memory(link)
    if establish and first < (establish["NextSeqNo"] or 0) and memory.settled.get("skip") is not establish:
        memory.settled["skip"] = establish
        if link.resumed_too_high:
            judge.report(
                SEQUENCE_SKIPPED, establish, f"NextSeqNo {first}", f"NextSeqNo {establish['NextSeqNo']}", notice
            )


NOT_APPLIED_IGNORED = family.rule(
    "not-applied-ignored",
    ERROR,
    what="The client stays logged on for a keep-alive interval after a NotApplied, or logs on again, without a gap "
    "fill or a resend.",
    why="Until the gap is resolved, CME applies none of the client's later messages.",
    fix="Answer with a Sequence whose NextSeqNo is the next number to be used, as CME recommends, or resend the "
    "messages with their first SeqNums.",
    source="CME Client Systems Wiki: Not Applied",
)


def has_had_its_chance(since: Message, now: Event, not_before: int = 0) -> bool:
    """One more keep-alive interval logged on, or a later logon that the client ends without having acted."""
    link = now.link
    if link.phase is not Phase.ESTABLISHED or link.backup or not link.two_sided:
        return False
    logs_off = now.from_client and now.kind in ("terminate", "disconnect")
    later_logon = link.established is not None and link.established.serial > since.serial
    return link.outlasts(1, since, now, not_before) or (logs_off and later_logon and not_before < link.logged_on_at)


@family.timer
def _ignored(judge: Judge, now: Event) -> None:
    link = now.link
    unapplied = link.numbering.unapplied if link.numbering else None
    if not unapplied or unapplied.answered or unapplied.overdue or not has_had_its_chance(unapplied.notice, now):
        return
    heard_since = link.last_client is not None and link.last_client.serial > unapplied.notice.serial
    answers_now = (
        isinstance(now, Message) and now.from_client and (now.kind == "sequence" or now.seq == unapplied.first)
    )
    # A client that is silent altogether breaks the keep-alive rules instead, and any heartbeat is a gap fill.
    if not answers_now and (heard_since or now.from_client):
        unapplied.overdue = True
        expected = f"a gap fill, or a resend from {unapplied.first}"
        judge.report(
            NOT_APPLIED_IGNORED, unapplied.notice, expected, f"neither in {seconds(now.at - unapplied.notice.at)}", now
        )
