"""Rejected orders, cancels and replaces."""

from . import scenario
from .business import DAY, FAK, both, logged_on, place

OTHER, UNDECODABLE = 0, 109
MARKET_CLOSED = 1003


def rejected_orders(client, lifetime=DAY, counted=True, reason=OTHER):
    """Steps 1 to 5. If the exchange did not count the second order, the third draws NotApplied and a gap fill."""
    script = client.script
    with script.step(1):
        first = client.order(TimeInForce=lifetime)
    with script.step(2):
        client.answer(523, first, OrdRejReason=MARKET_CLOSED)
    with script.step(3):
        second = client.order(TimeInForce=lifetime).sent
    with script.step(4, interruptible=counted):
        client.business_rejected(second, reason, RefMsgType="D", RefSeqNum=second["SeqNum"] if counted else None)
    with script.step(5, interruptible=counted):
        third = client.order(TimeInForce=lifetime)
        if counted:
            client.acked(third)
            if lifetime == FAK:
                client.eliminated(third)
        else:
            client.not_applied(second["SeqNum"], 2)
            client.sequence()


def rejected_amendments(client, cancel_answer=535, replace_answer=536):
    """Steps 6 to 13."""
    script = client.script
    order = place(client, 6)
    with script.step(8):
        client.cancel(order)
    with script.step(9):
        client.answer(cancel_answer, order | {"CxlRejReason": MARKET_CLOSED})
    order = place(client, 10)
    with script.step(12):
        client.replace(order, OrderQty=15)
    with script.step(13):
        client.answer(replace_answer, order | {"CxlRejReason": MARKET_CLOSED})


@scenario(*both("processing-rejects"))
def processing_rejects(script, counted=True, **answers):
    with logged_on(script) as client:
        rejected_orders(client, counted=counted)
        rejected_amendments(client, **answers)


@scenario(*both("processing-rejects"))
def processing_rejects_with_not_applied(script):
    processing_rejects.play(script, counted=False)


@scenario("brokertec/processing-rejects-fak")
def processing_fak_rejects(script, lifetime=FAK, **options):
    with logged_on(script) as client:
        rejected_orders(client, lifetime, **options)


@scenario("brokertec/processing-rejects-fak")
def processing_fak_rejects_with_not_applied(script):
    processing_fak_rejects.play(script, counted=False, reason=UNDECODABLE)
