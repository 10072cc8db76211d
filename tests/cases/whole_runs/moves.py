"""What the whole runs share: moves on an open connection, and ways to vary a scenario before it is played."""

from contextlib import suppress
from itertools import count

from samples.scenarios.bidirectional import report_not_applied, resend
from samples.scenarios.business import ZN
from samples.scenarios.quotes import ALL, accept_quote, cancel_quotes, confirm_cancel, send_quote
from samples.scenarios.session_layer import Gap, Orders, Quotes, ask, place_all, recover, undelivered

ORDERS, QUOTES = Orders(), Quotes()
BUSINESS = range(520, 572)
MARKET_CLOSED = 1003


def interview(*lines):
    return "\n".join(("[interview]", "order_entry = true", *lines, ""))


def rest(client, **fields):
    order = client.order(**fields)
    client.acked(order)
    return order


def bystander(client):
    """A large order that belongs to no test."""
    return rest(client, SecurityID=ZN[2], Side=2, OrderQty=9000, Price="110.5")


def reject(client, order, reason=MARKET_CLOSED):
    client.answer(523, order, OrdRejReason=reason)


def confirmed(client, flow, number=1):
    placed = place_all(client, flow, number)
    for each in placed:
        flow.confirm(client, each)
    return placed


def quoted(client, *arguments, **options):
    quote = send_quote(client, *arguments, **options)
    accept_quote(client, quote)
    return quote


def pull_quotes(client, entries=2):
    confirm_cancel(client, cancel_quotes(client, ALL), entries)


def in_sync(client):
    client.sequence()
    client.exchange_sequence()
    client.sequence()


def fetch(client, gap):
    recover(client, gap, 0, 0)


def lost_fills(client, order, number=3):
    """A gap of one-lot fills, and one more fill that shows it."""
    with undelivered(client) as gap:
        for _ in range(number):
            client.filled(order, 1)
    client.filled(order, 1)
    return gap


def replay_all_but_the_middle(client, gap):
    """Returns the hole."""
    request, hole = ask(client, gap), gap.numbers[1:-1]
    client.retransmission(request)
    client.replay(request, only=set(gap.numbers) - set(hole))
    return Gap(gap.uuid, hole)


def replay_around(client, gap, live):
    request, half = ask(client, gap), len(gap.numbers) // 2
    client.retransmission(request)
    client.replay(request, only=gap.numbers[:half])
    live()
    client.replay(request, only=gap.numbers[half:])


def gap_among_five_orders(client):
    first, *middle, last = orders = place_all(client, Orders(1), 5)
    client.acked(first)
    with undelivered(client) as gap:
        for order in middle:
            client.acked(order)
        for order in orders[:-1]:
            client.filled(order)
    client.acked(last)
    client.filled(last)
    return gap


def gap_among_quote_fills(client):
    return lost_fills(client, client.bid_of(*confirmed(client, QUOTES)))


def play_multiple_gaps(client, opening):
    fetch(client, replay_all_but_the_middle(client, opening(client)))
    in_sync(client)


def play_realtime(client, flow):
    first, second, third = place_all(client, flow, 3)
    with undelivered(client) as gap:
        flow.confirm(client, first)
    flow.confirm(client, second)
    replay_around(client, gap, lambda: flow.confirm(client, third))
    in_sync(client)


def play_gap_fill(client, flow):
    first, second, third, _ = place_all(client, flow, 4)
    with undelivered(client) as gap:
        flow.confirm(client, first)
    flow.confirm(client, second)
    fetch(client, gap)
    report_not_applied(client, flow.message(third))
    client.sequence()
    in_sync(client)


def two_unapplied(client, flow):
    first, *others = place_all(client, flow, 3)
    flow.confirm(client, first)
    report_not_applied(client, flow.message(others[0]))
    return others


def play_resend(client, flow):
    second, third = others = two_unapplied(client, flow)
    resend(client, flow, others)
    with undelivered(client) as gap:
        flow.confirm(client, second)
    flow.confirm(client, third)
    fetch(client, gap)
    in_sync(client)


def _wrap(script, method, wrapper):
    """On each session opened from now on, `method` becomes `wrapper(client, the usual method)`."""
    open_session = script.session

    def session(**options):
        client = open_session(**options)
        setattr(client, method, wrapper(client, getattr(client, method)))
        return client

    script.session = session


def answering(script, templates, twist):
    """The exchange's answers of these templates go through `twist(client, send)`; `send` takes changed fields."""

    def wrapper(client, usual):
        def answer(template, about=None, /, **fields):
            def send(instead=template, **changes):
                return usual(instead, about, **fields | changes)

            return twist(client, send) if template in templates else send()

        return answer

    _wrap(script, "answer", wrapper)


def answering_with(script, templates, *instead, **changes):
    answering(script, templates, lambda _, send: send(*instead, **changes))


def ordering(script, changes):
    """`changes(index)` gives the fields that differ in each new order."""
    indices = count()
    _wrap(script, "order", lambda _, usual: lambda **fields: usual(**fields | changes(next(indices))))


def only_by_replay(client, send):
    with undelivered(client) as gap:
        sent = send()
    client.exchange_sequence()
    fetch(client, gap)
    return sent


def live_and_replayed(client, send):
    sent = send()
    client.recover(sent["SeqNum"], 1)
    return sent


def on_one_connection(script):
    """The scenarios played from now on share the returned client, which stays logged on."""
    client = script.session()
    client.logon()
    client.logon = client.logoff = lambda: None
    script.session = lambda **_: client
    return client


class _GivenUp(Exception):
    pass


def give_up(script, scenario, before):
    """Plays a scenario up to the step numbered `before`, and logs off."""

    def stop(_):
        if script.steps[-1] == before:
            raise _GivenUp

    script.before_step = stop
    with suppress(_GivenUp):
        scenario.play(script)
    assert script.steps[-1] == before
    script.before_step = None
    for session in script.sessions:
        if session.connection:
            session.logoff()
    script.wait(5)
