"""What the business scenarios share.

Steps are numbered as on the test's screen, where the first message is step 1. A helper that takes `number` marks its
own steps from there. The keyword parameters of a scenario exist for its variants and for the runs in tests/cases/wrong.
"""

import csv
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path

from ..wire import SECOND

BUY, SELL = 1, 2
DAY, GTC, FAK, FOK, GTD = 0, 1, 3, 4, 6
CORRECTION, BUST = "G", "H"
TICK = Decimal("0.25")

ES = (1001, 1002, 1003, 1004)
ES_SPREAD = 1101
ZN = (2001, 2002, 2003)
OPTIONS = (3001, 3002)
UDS = (3101, 3102)
with (Path(__file__).parents[1] / "instruments.csv").open() as file:
    GROUP_OF = {int(row["SecurityID"]): row["SecurityGroup"] for row in csv.DictReader(file)}


def both(name):
    return f"cgw/{name}", f"brokertec/{name}"


def all_suites(name):
    return *both(name), f"mass-quote/{name}"


def date(script, days_ahead=0):
    return script.now // (86_400 * SECOND) + days_ahead


def tick_above(price):
    return str(Decimal(price) + TICK)


@contextmanager
def logged_on(script, **options):
    client = script.session(**options)
    client.logon()
    yield client
    client.logoff()


def place(client, number, **fields):
    """Two steps: an order, and its acknowledgement."""
    with client.script.step(number):
        order = client.order(**fields)
    with client.script.step(number + 1):
        client.acked(order)
    return order


def place_and_fill(client, number, fill_quantity=None, **fields):
    order = place(client, number, **fields)
    with client.script.step(number + 2):
        trade = fill(client, order, fill_quantity)
    return order, trade


def replace(client, number, order, **fields):
    """Two steps: a replace, and its acknowledgement."""
    with client.script.step(number):
        request = client.replace(order, **fields)
    with client.script.step(number + 1):
        client.replaced(order, request)


def cancel(client, number, order, **fields):
    """Two steps: a cancel, and its acknowledgement."""
    with client.script.step(number):
        client.cancel(order, **fields)
    with client.script.step(number + 1):
        client.cancelled(order)


def fill(client, order, quantity=None, matches=None, template=525, **fields):
    """A trade report with its groups. `matches` are the quantities traded with each opposite order."""
    script, price = client.script, order["Price"]
    quantity = quantity or order["LeavesQty"]
    event = {
        "OrderEventPx": price,
        "OrderEventType": 4 if quantity < order["LeavesQty"] else 5,
        "OrderEventReason": 100,
    }
    details = {
        "TradeDate": date(script),
        "SideTradeID": script.next_id(),
        "NoFills": [{"FillPx": price, "FillQty": quantity, "FillExecID": "1", "FillYieldType": 4}],
        "NoOrderEvents": [
            event | {"OrderEventExecID": script.next_id(), "OrderEventQty": part} for part in matches or [quantity]
        ],
    }
    return client.filled(order, quantity, template, **details | fields)


def amend_trade(client, trade, action):
    """The addendum that corrects the price of an outright, spread or leg trade, or busts it."""
    script = client.script
    stale = ("ExecID", "TransactTime", "NoFills", "NoOrderEvents")
    about = {name: value for name, value in trade.items() if name not in stale}
    fields = {"OrdStatus": action, "ExecType": action, "ExecRefID": trade["ExecID"]}
    if action == CORRECTION:
        fields |= {"LastPx": tick_above(trade["LastPx"]), "SecExecID": script.next_id()}
        fields |= {"OrigSecondaryExecutionID": trade["SecExecID"]}
        fields |= {"SideTradeID": script.next_id(), "OrigSideTradeID": trade["SideTradeID"]}
    addendum = {525: 548, 526: 549, 527: 550}.get(trade.template, trade.template)
    return client.answer(addendum, about, **fields)


def report_status(client, order, status="0", **fields):
    return client.answer(532, order, OrdStatus=status, **fields)


def ask_status(client, order):
    return client.submit(533, OrdStatusReqID=client.script.next_id(), OrderID=order["OrderID"])
