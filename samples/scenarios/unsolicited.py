"""The exchange cancels quotes unasked: on a lost connection, on a logoff, and by its own decision."""

from typing import NamedTuple

from . import scenario
from .session_layer import Quotes, QuotesBySide, drop_connection, logged_on, recover, terminate_steps, undelivered

DISCONNECTED = {"UnsolicitedCancelType": "A", "QuoteStatus": 4}
LOGGED_OFF = {"UnsolicitedCancelType": "B", "QuoteStatus": 4}
GROUP_CANCELLED = {"UnsolicitedCancelType": "D", "QuoteStatus": 3, "CancelledSymbol": "ES"}


class Steps(NamedTuple):
    """One manual's step numbers. An acknowledgement is the step after its quote."""

    quotes: tuple[int, int, int]
    reconnections: tuple[int, int]
    recoveries: tuple[int, int]
    terminate: int
    group_cancel: int | None


CGW = Steps(quotes=(1, 5, 11), reconnections=(3, 9), recoveries=(4, 10), terminate=7, group_cancel=13)
BROKERTEC = Steps(quotes=(4, 9, 14), reconnections=(7, 13), recoveries=(8, 13), terminate=11, group_cancel=None)
MASS_QUOTE = Steps(quotes=(3, 8, 13), reconnections=(6, 12), recoveries=(7, 12), terminate=10, group_cancel=14)


def cancel_quotes(script, steps, flow, new_uuid=False, recover=recover, first_exit=drop_connection):
    client = logged_on(script)

    def quote(step):
        with script.step(step):
            placed = flow.place(client)
        with script.step(step + 1):
            flow.confirm(client, placed)

    def cancelled(cause):
        client.answer(563, NoProcessedEntries=flow.instruments, **cause)

    def come_back(index, cause):
        with undelivered(client) as gap:
            cancelled(cause)
        script.wait(5)
        with script.step(steps.reconnections[index]):
            (client.logon if new_uuid else client.rebind)()
        recover(client, gap, steps.recoveries[index], steps.recoveries[index])

    quote(steps.quotes[0])
    first_exit(client)
    come_back(0, DISCONNECTED if first_exit is drop_connection else LOGGED_OFF)
    quote(steps.quotes[1])
    terminate_steps(client, steps.terminate)
    come_back(1, LOGGED_OFF)
    quote(steps.quotes[2])
    if steps.group_cancel:
        with script.step(steps.group_cancel):
            cancelled(GROUP_CANCELLED)
    client.logoff()


@scenario("cgw/unsolicited-quote-cancel")
def quotes_cancelled_unasked(script):
    cancel_quotes(script, CGW, Quotes())


@scenario("cgw/unsolicited-quote-cancel")
def quotes_by_side_cancelled_unasked_across_uuids(script):
    cancel_quotes(script, CGW, QuotesBySide(), new_uuid=True)


@scenario("brokertec/unsolicited-quote-cancel")
def quotes_cancelled_unasked_on_brokertec(script):
    cancel_quotes(script, BROKERTEC, Quotes())


@scenario("mass-quote/unsolicited-quote-cancel")
def quotes_cancelled_unasked_in_mass_quote_suite(script):
    cancel_quotes(script, MASS_QUOTE, Quotes())
