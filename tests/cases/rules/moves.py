"""Moves that cases of several families share."""

from contextlib import contextmanager

from samples.session import BACKUP, CATALOG
from samples.trader import INSTRUMENT, ON_DEMAND
from samples.wire import CLIENT, EXCHANGE, SECOND

OTHER_SEGMENT, OTHER_BACKUP = "192.0.2.30", "192.0.2.31"
FUTURES = 'suite = "cgw"'
BROKERTEC = 'suite = "brokertec"'
MASS_QUOTE = 'suite = "mass-quote"'
EBS = 'market = "ebs"'
ONLY_FUTURES = 'market = "futures"'
DAY = 86_400


def logged_on(script, **options):
    client = script.session(**options)
    client.logon()
    return client


def on_demand(script):
    script.format = ON_DEMAND
    return logged_on(script)


def working(client, **fields):
    """An order that the exchange has acknowledged."""
    order = client.order(**fields)
    client.acked(order)
    return order


def trading(script, **options):
    """A session in which each side has used the numbers 1 to 3."""
    client = logged_on(script, **options)
    for _ in range(3):
        working(client)
    return client


def joined_late(script):
    """A session whose logon and first orders came before the capture."""
    client = trading(script)
    script.packets.clear()
    return client


def two_segments(script):
    """One Session ID on two market segments, under the same UUID."""
    first = logged_on(script)
    second = script.session(gateway=OTHER_SEGMENT)
    second.logon(UUID=first.uuid)
    return first, second


def from_before(client, **fields):
    """An order that was entered before the capture."""
    usual = {"ClOrdID": f"OLD{client.script.next_id()}", "SecurityID": INSTRUMENT, "Side": 1, "OrderQty": 10}
    return client.track(None, usual | {"OrdType": "2", "Price": "4500.25", "TimeInForce": 1} | fields)


def keep_trading(client, seconds, answered=True):
    """An order every ten seconds, which leaves the client no reason to send a Sequence."""
    for _ in range(seconds // 10):
        client.idle(10)
        order = client.order()
        if answered:
            client.acked(order)


def reconnect(client):
    client.logoff()
    return client.rebind()


# What the capture lacks


@contextmanager
def lost(script):
    """Both ends get these packets, but the capture does not."""
    kept = len(script.packets)
    yield
    del script.packets[kept:]


def keep_one_direction(client, side):
    end = client.connection.ends[side]
    client.script.packets[:] = [packet for packet in client.script.packets if packet.source == end]


def size_of(script, sent):
    """As `unseen`, this makes a client message cross `sent` in flight."""
    return len(script.packets[sent.frame - 1].payload)


# The exchange's reactions


def refuse(client, request, code):
    """NegotiationReject or EstablishmentReject."""
    echo = {name: request[name] for name in ("UUID", "RequestTimestamp")}
    return client.receive(502 if request.template == 500 else 505, echo, ErrorCodes=code)


def throw_out(client, code):
    """The exchange terminates, and closes the connection."""
    sent = client.terminated(ErrorCodes=code)
    client.disconnect(EXCHANGE)
    return sent


def reject(client, request, reason, **fields):
    """A BusinessReject. Returns the frame of the request."""
    message_type = CATALOG.template(request.template, client.script.version).message_type
    client.business_rejected(request, reason, RefMsgType=message_type, **fields)
    return request.frame


def reject_order(client, order, reason):
    """An order reject (523). Returns the frame of the order."""
    client.answer(523, order, OrdRejReason=reason)
    return order.sent.frame


def reject_replace(client, request, reason):
    """A replace reject (536). Returns the frame of the request."""
    client.answer(536, request, CxlRejReason=reason)
    return request.frame


def not_applied(client, count=3):
    """The exchange applies none of `count` new orders. Returns them, and its NotApplied."""
    first = client.next_seq
    orders = [client.order() for _ in range(count)]
    return orders, client.not_applied(first, count)


def miss(client, count):
    """The exchange publishes `count` fills that never reach the client. Returns the number of the first."""
    first = client.exchange_next_seq
    order = from_before(client, OrderQty=count)
    with client.withheld():
        for _ in range(count):
            client.filled(order, 1)
    return first


def gap(client, count):
    """Missed messages, and the heartbeat that shows them. Returns the first missed number."""
    first = miss(client, count)
    client.exchange_sequence()
    return first


# Standby and failover


def standby(primary, gateway=BACKUP):
    """A second connection, to the backup gateway, under the same UUID."""
    backup = primary.script.session(name=primary.name, host=primary.host, gateway=gateway, interval=primary.interval)
    backup.uuid, backup.next_seq, backup.published = primary.uuid, primary.next_seq, primary.published
    backup.last_published_uuid = primary.last_published_uuid
    backup.establish()
    backup.established(NextSeqNo=0, FaultToleranceIndicator=0)
    return backup


def stand_by(primary, backup, seconds, silent=()):
    """Time passes, with heartbeats on both connections, but for the backup's sides in `silent`."""
    for _ in range(seconds // 20):
        primary.idle(20)
        if CLIENT not in silent:
            backup.sequence(NextSeqNo=0, FaultToleranceIndicator=0)
        if EXCHANGE not in silent:
            backup.exchange_sequence(NextSeqNo=0, FaultToleranceIndicator=0)


def fail_over(primary, backup):
    """The primary gateway dies, and the backup announces that it has taken over."""
    primary.disconnect(EXCHANGE, reset=True)
    backup.next_seq = primary.next_seq
    return backup.exchange_sequence()


def move_to_backup(client):
    """The primary gateway dies, and a client with no standby connects to the promoted host."""
    client.disconnect(EXCHANGE, reset=True)
    client.connect(BACKUP)


# Requests that have no verb of their own


def side(client, number, quantity=10, **fields):
    usual = {"ClOrdID": f"SIDE{client.script.next_id()}", "PartyDetailsListReqID": client.party_id}
    return usual | {"OrderQty": quantity, "Side": number, "SideTimeInForce": 0} | fields


def cross(client, sides=None, template=544, **fields):
    usual = {"CrossID": client.script.next_id(), "Price": "1.25", "SecurityID": 3001, "CrossType": 3}
    usual |= {"TransBkdTime": client.script.now - SECOND, "NoSides": sides or [side(client, 1), side(client, 2)]}
    return client.submit(template, usual, **fields)


def cross_acked(client, request):
    for entry in request["NoSides"]:
        client.acked(client.track(request, request | entry | {"OrdType": "2"}))


def request_quote(client, side=8, **fields):
    entry = {"SecurityID": 3001, "OrderQty": 10, "Side": side}
    return client.submit(543, QuoteReqID=client.script.next_id(), QuoteType=1, NoRelatedSym=[entry], **fields)


def cancel_quotes(client, kind=4, entries=({"SecurityGroup": "[N/A]"},), **fields):
    return client.submit(528, QuoteID=client.script.next_id(), QuoteCancelType=kind, NoQuoteEntries=entries, **fields)


def one_sided_quotes(client, instruments, sides=(1,)):
    """The mass quote of version 9 (567), which has an entry for each side."""
    entries = [
        {"SecurityID": id, "Side": side, "Price": 100 + side, "OrderQty": 5, "QuoteEntryID": id * 10 + side}
        | {"QuoteSetID": 1}
        for id in instruments
        for side in sides
    ]
    return client.submit(567, QuoteID=client.script.next_id(), TotNoQuoteEntries=len(entries), NoQuoteEntries=entries)


def mass_cancel(client, scope, **fields):
    return client.submit(529, MassActionScope=scope, **fields)


def mass_status(client, scope, **fields):
    return client.submit(530, MassStatusReqID=client.script.next_id(), MassStatusReqType=scope, **fields)


def list_parties(client, firms=(), ids=(), request_id=9001):
    by_firm = [
        {"RequestingPartyID": firm, "RequestingPartyIDSource": "C", "RequestingPartyRole": "1"} for firm in firms
    ]
    by_id = [{"PartyID": id, "PartyIDSource": "D", "PartyRole": 38} for id in ids]
    return client.send(537, PartyDetailsListReqID=request_id, NoRequestingPartyIDs=by_firm, NoPartyIDs=by_id)


def acknowledge_fill(client, **fields):
    """A bilateral fill, and the client's ExecutionAck (539)."""
    fill = client.filled(working(client))
    names = ("OrderID", "ClOrdID", "SecExecID", "LastPx", "LastQty", "SecurityID", "Side")
    return client.submit(539, {name: fill[name] for name in names}, ExecAckStatus=1, **fields)


def define_spread(client, **fields):
    legs = [{"LegSecurityID": id, "LegSide": 1, "LegRatioQty": 1} for id in (3001, 3002)]
    usual = {"SecurityReqID": client.script.next_id(), "SecuritySubType": "COMBO", "NoLegs": legs}
    return client.submit(560, usual, **fields)


def trade_on_ebs(script):
    """Each kind of order that EBS has, and its other requests, with no Location."""
    client, who = logged_on(script), {"SenderID": "AB1", "Location": ""}
    for time_in_force in (3, 4):
        client.eliminated(working(client, TimeInForce=time_in_force, OrderQty=100_000_000, **who))
    client.filled(working(client, TimeInForce=99, Price=None, OrderQty=50_000, **who), LastPx="1.1")
    for time_in_force in (0, 99):
        order = working(client, TimeInForce=time_in_force, OrderQty=5_000_000, DisplayQty=2_000_000, **who)
        client.replaced(order, client.replace(order, ClOrdID=f"NEW{time_in_force}", **who))
        client.replaced(order, client.replace(order, OrderID=None, OrderQty=6_000_000, **who))
        client.cancel(order, **who)
        client.cancelled(order)
    mass_status(client, 7, **who)
    request_quote(client, **who)
    return client
