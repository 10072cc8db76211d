"""Cancel on Behalf: one session, the agent, cancels what another, the owner, has entered."""

from contextlib import contextmanager

from . import scenario
from .business import ES, ZN, ask_status, logged_on, report_status
from .mass_requests import GROUP, INSTRUMENT, SEGMENT, cancel_many, report_cancelled, selected
from .quotes import (
    ALL,
    BY_GROUP,
    BY_SIDE,
    PAIRED,
    accept_quote,
    cancel_quotes,
    confirm_cancel,
    quote_accepted,
    send_quote,
)

OWNER, AGENT = "ABC", "RSK"
AGENT_FIRST, OWNER_FIRST = (AGENT, OWNER), (OWNER, AGENT)
FOR_OWNER = {"OrigOrderUser": f"{OWNER}123"}
NAMING_BOTH = FOR_OWNER | {"CancelText": f"{AGENT}123"}
BLOCK, UNBLOCK = 0, 1
"""Values of QuoteEntryOpen. CME's pages that could be read do not confirm which is which."""


@contextmanager
def owner_and_agent(script):
    with logged_on(script, name=OWNER) as owner, logged_on(script, name=AGENT) as agent:
        agent.sender = "RISK1"
        yield owner, agent


def recipients(script, number, names):
    """The named sessions in turn, each inside its step: `number` for the agent, and the next for the owner."""
    for name in names:
        with script.step(number + (name == OWNER)):
            yield next(session for session in script.sessions if session.name == name)


def rest_order(owner, number):
    with owner.script.step(number):
        order = owner.order()
        owner.acked(order)
    return order


def cancel_order(owner, agent, told=AGENT_FIRST):
    """Steps 1 to 4."""
    order = rest_order(owner, 1)
    with owner.script.step(2):
        agent.cancel(order, **FOR_OWNER)
    for session in recipients(owner.script, 3, told):
        session.cancelled(order, **NAMING_BOTH)
    return order


def mass_action(script, target, told=AGENT_FIRST, accepted=True):
    with owner_and_agent(script) as (owner, agent):
        orders = [rest_order(owner, 1), rest_order(owner, 2)]
        with script.step(3):
            request = cancel_many(agent, target, **FOR_OWNER)
        cancelled = selected(owner, orders, request)
        for session in recipients(script, 4, told):
            report_cancelled(session, request, cancelled, accepted, **NAMING_BOTH)


def quote_cancel(script, kind, *groups, told=AGENT_FIRST, template=PAIRED, **fields):
    with owner_and_agent(script) as (owner, agent):
        with script.step(1):
            quote = send_quote(owner, template=template)
            accept_quote(owner, quote)
        with script.step(2):
            request = cancel_quotes(agent, kind, groups, **FOR_OWNER, **fields)
        for session in recipients(script, 3, told):
            confirm_cancel(session, request, len(quote["NoQuoteEntries"]), **NAMING_BOTH)


@scenario("cgw/cob-order-cancel")
def order_cancel(script, told=AGENT_FIRST):
    with owner_and_agent(script) as (owner, agent):
        cancel_order(owner, agent, told)


@scenario("cgw/cob-order-cancel")
def order_cancel_owner_first(script):
    order_cancel.play(script, OWNER_FIRST)


@scenario("cgw/cob-order-status")
def status_after_cancel(script, told=AGENT_FIRST, owner_asks=True):
    with owner_and_agent(script) as (owner, agent):
        order = cancel_order(owner, agent, told) | NAMING_BOTH | {"LeavesQty": 0}
        with script.step(5):
            request = ask_status(agent, order)
        with script.step(6):
            report_status(agent, order, "4", OrdStatusReqID=request["OrdStatusReqID"])
        asker = owner if owner_asks else agent
        with script.step(7):
            request = ask_status(asker, order)
            report_status(asker, order, "4", OrdStatusReqID=request["OrdStatusReqID"])


@scenario("cgw/cob-order-status")
def status_after_cancel_owner_first(script):
    status_after_cancel.play(script, OWNER_FIRST)


@scenario("cgw/cob-mass-action-segment")
def segment_cancel(script):
    mass_action(script, SEGMENT)


@scenario("cgw/cob-mass-action-segment")
def segment_cancel_owner_first(script):
    mass_action(script, SEGMENT, OWNER_FIRST)


@scenario("cgw/cob-mass-action-group")
def group_cancel(script):
    mass_action(script, GROUP)


@scenario("cgw/cob-mass-action-group")
def group_cancel_owner_first(script):
    mass_action(script, GROUP, OWNER_FIRST)


@scenario("cgw/cob-mass-action-instrument")
def instrument_cancel(script):
    mass_action(script, INSTRUMENT)


@scenario("cgw/cob-mass-action-instrument")
def instrument_cancel_owner_first(script):
    mass_action(script, INSTRUMENT, OWNER_FIRST)


@scenario("cgw/cob-quote-cancel-all")
def all_quotes(script):
    quote_cancel(script, ALL)


@scenario("cgw/cob-quote-cancel-all")
def all_quotes_by_side_owner_first(script):
    quote_cancel(script, ALL, told=OWNER_FIRST, template=BY_SIDE)


@scenario("cgw/cob-quote-cancel-all-block")
def all_quotes_blocked(script):
    quote_cancel(script, ALL, QuoteEntryOpen=BLOCK)


@scenario("cgw/cob-quote-cancel-all-block")
def all_quotes_blocked_by_side_owner_first(script):
    quote_cancel(script, ALL, told=OWNER_FIRST, template=BY_SIDE, QuoteEntryOpen=BLOCK)


@scenario("cgw/cob-quote-cancel-group")
def quote_group(script):
    quote_cancel(script, BY_GROUP, "ES")


@scenario("cgw/cob-quote-cancel-group")
def quote_group_by_side_owner_first(script):
    quote_cancel(script, BY_GROUP, "ES", told=OWNER_FIRST, template=BY_SIDE)


@scenario("cgw/cob-quote-cancel-all-unblock")
def unblock(script, template=PAIRED, owner_first=False, requoted=(ES[:2], ZN[:2]), flags=(UNBLOCK, UNBLOCK)):
    with owner_and_agent(script) as (owner, agent):
        quotes = quote_accepted(owner, 1, ES[:2], template), quote_accepted(owner, 3, ZN[:2], template)
        count = sum(len(quote["NoQuoteEntries"]) for quote in quotes)
        with script.step(5):
            request = cancel_quotes(agent, ALL, QuoteEntryOpen=BLOCK, **FOR_OWNER)
            if not owner_first:
                confirm_cancel(agent, request, count, **NAMING_BOTH)
        with script.step(6):
            confirm_cancel(owner, request, count, **NAMING_BOTH)
        if owner_first:
            confirm_cancel(agent, request, count, **NAMING_BOTH)
        for number, instruments, flag in zip((7, 9), requoted, flags, strict=True):
            quote_accepted(owner, number, instruments, template, QuoteEntryOpen=flag)


@scenario("cgw/cob-quote-cancel-all-unblock")
def unblock_by_side_owner_first(script):
    unblock.play(script, BY_SIDE, owner_first=True)
