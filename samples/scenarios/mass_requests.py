"""Mass cancels and mass status requests."""

from . import scenario
from .business import ES, GROUP_OF, ZN, both, logged_on, place, replace, report_status

SEGMENT, GROUP, INSTRUMENT = {"MarketSegmentID": 99}, {"SecurityGroup": "ES"}, {"SecurityID": ES[0]}
EVERYTHING = {}
ACTION_SCOPES = {"SecurityID": 1, "MarketSegmentID": 9, "SecurityGroup": 10}
STATUS_TYPES = {"SecurityID": 1, "SecurityGroup": 3, None: 7, "MarketSegmentID": 100}


def selected(owner, orders, request):
    """What a request covers among `orders` and any others that are working on the session."""
    published, working = owner.published[owner.uuid], {}
    for sent in published:
        if sent.template == 522:
            working[sent["OrderID"]] = {name: sent[name] for name in sent if name not in ("ExecID", "TransactTime")}
        elif sent.template in (524, 534) or sent.get("OrdStatus") == 2:
            working.pop(sent.get("OrderID"), None)
        for each in sent.get("NoAffectedOrders", ()):
            working.pop(each["AffectedOrderID"], None)
    working = {order["OrderID"]: order | {"LeavesQty": order["OrderQty"]} for order in (*working.values(), *orders)}
    return [
        order
        for order in working.values()
        if request.get("SecurityID") in (None, order["SecurityID"])
        and request.get("SecurityGroup") in (None, GROUP_OF.get(order["SecurityID"]))
    ]


def cancel_many(client, target, **fields):
    return client.submit(529, target, MassActionScope=ACTION_SCOPES[next(iter(target))], **fields)


def report_cancelled(client, request, orders, accepted=True, **fields):
    affected = [
        {"OrigCIOrdID": order["ClOrdID"], "AffectedOrderID": order["OrderID"], "CxlQuantity": order["LeavesQty"]}
        for order in (orders if accepted else ())
    ]
    fields |= {"MassActionReportID": client.script.next_id(), "MassActionResponse": int(accepted), "LastFragment": 1}
    client.answer(562, request, TotalAffectedOrders=len(affected), NoAffectedOrders=affected, **fields)


def mass_action(script, instruments, target, replace_last=False, accepted=True):
    with logged_on(script) as client:
        orders = [place(client, 2 * index + 1, SecurityID=id) for index, id in enumerate(instruments)]
        number = 2 * len(orders) + 1
        with script.step(number):
            request = cancel_many(client, target)
        cancelled = selected(client, orders, request)
        with script.step(number + 1):
            report_cancelled(client, request, cancelled, accepted)
        if replace_last:
            replace(client, number + 2, orders[-1], OrderQty=15)


def mass_status(script, target, second_order, **report):
    with logged_on(script) as client:
        orders = [place(client, 1), place(client, 3, **second_order)]
        kind = STATUS_TYPES[next(iter(target), None)]
        with script.step(5):
            request = client.submit(530, target, MassStatusReqID=script.next_id(), MassStatusReqType=kind)
        report = {"MassStatusReqID": request["MassStatusReqID"]} | report
        *earlier, last = selected(client, orders, request)
        with script.step(6):
            for order in earlier:
                report_status(client, order, LastRptRequested=0, **report)
        with script.step(7):
            report_status(client, last, LastRptRequested=1, **report)


@scenario(*both("mass-action-segment"))
def mass_action_by_segment(script):
    mass_action(script, [ES[0]] * 3, SEGMENT)


@scenario("cgw/mass-action-group")
def mass_action_sparing_another_group(script):
    mass_action(script, [ES[0], ES[0], ZN[0]], GROUP, replace_last=True)


@scenario("brokertec/mass-action-group")
def mass_action_by_group(script):
    mass_action(script, [ES[0]] * 2, GROUP)


@scenario(*both("mass-action-instrument"))
def mass_action_by_instrument(script):
    mass_action(script, [ES[0], ES[0], ES[1]], INSTRUMENT, replace_last=True)


@scenario("brokertec/graceful-logoff")
def graceful_logoff(script, instruments=ES[:2], target=SEGMENT, terminates=True):
    client = script.session()
    client.logon()
    with script.step(1):
        orders = [client.order(SecurityID=id) for id in instruments]
    for order in orders:
        client.acked(order)
    with script.step(2):
        request = cancel_many(client, target)
    report_cancelled(client, request, selected(client, orders, request))
    with script.step(3, interruptible=False):
        if terminates:
            client.terminate()
            client.terminated()
    client.disconnect()


@scenario(*both("mass-status-group"))
def mass_status_by_group(script):
    mass_status(script, GROUP, {"SecurityID": ES[1]})


@scenario(*both("mass-status-instrument"))
def mass_status_by_instrument(script):
    mass_status(script, INSTRUMENT, {"Price": "4500.5"})


@scenario(*both("mass-status-segment"))
def mass_status_by_segment(script):
    mass_status(script, SEGMENT, {})


@scenario("cgw/mass-status-all")
def mass_status_of_everything(script):
    mass_status(script, EVERYTHING, {"SecurityID": ZN[0]})
