"""New orders, replaces, mass requests, crosses and cancels on behalf."""

from ...analyzer.message import picks
from ...analyzer.state.model import RECENT_REQUESTS, Message
from ...analyzer.state.orders import Order
from ...analyzer.state.parties import executing_firm
from ...protocol.markets import BROKERTEC, EBS, MAX_FUTURES_QUANTITY
from ...protocol.timing import DAY_NS
from ...protocol.values import (
    BUY,
    BY_INSTRUMENT,
    BY_SET,
    DAY,
    FOK,
    GOOD_FOR_SESSION,
    GTC,
    GTD,
    LIMIT,
    MASS_ACTION_TARGETS,
    MASS_STATUS_TARGETS,
    SELL,
    STOP,
    STOP_LIMIT,
)
from ..family import Family, has_field
from ..judge import Judge
from ..rule import ERROR, WARNING
from .markets import EBS_SIGNS, may_be_ebs

family = Family("Orders")

_ONLY_BEST = 0x02

ORDER_FIELD_MISSING = family.rule(
    "order-field-missing",
    ERROR,
    what="An order, replace, cancel or side of a cross lacks its ClOrdID; or an order lacks the Price of a limit (eFix "
    "apart), the StopPx of a stop, or a GTD's ExpireDate.",
    why="CME rejects it.",
    fix="Fill the fields that the OrdType and TimeInForce call for. Zero and negative prices are values; null is not.",
    source="CME's SBE schema: NewOrderSingle, OrderCancelReplaceRequest",
)
ORDER_QUANTITY_INVALID = family.rule(
    "order-quantity-invalid",
    ERROR,
    what="OrderQty is 0, is below MinQty or DisplayQty, or exceeds 99,999 on futures and options; or DisplayQty is "
    "below MinQty.",
    why="CME rejects the order. The cap is an error only where the profile or --suite says that the market is "
    "futures and options.",
    fix="Keep MinQty <= DisplayQty <= OrderQty, and leave the two null when they are not used.",
    source="CME Client Systems Wiki: New Order, order qualifiers",
)
STOP_PRICE_INVALID = family.rule(
    "stop-price-invalid",
    WARNING,
    what="A stop limit buys with Price below StopPx, or sells with Price above it.",
    why="CME rejects such an order with reason 2058 or 2059, which is the error order-rejected.",
    fix="Put the limit at or beyond the trigger.",
    source="CME Client Systems Wiki: order reject codes",
)
_TERMS = picks("OrdType", "Price", "StopPx", "OrderQty", "MinQty", "DisplayQty", "TimeInForce")


@family.after("new-order", "replace")
def _terms(judge: Judge, message: Message) -> None:
    kind, price, stop, quantity, least, shown, time_in_force = _TERMS[message.shape](message.raw)
    if kind != LIMIT or price is None or time_in_force == GTD:
        _prices(judge, message, kind, price, stop)
    if least or shown or not 0 < quantity <= MAX_FUTURES_QUANTITY:
        _quantities(judge, message, quantity, least or 0, shown or 0)


def lacks_clordid(judge: Judge, message: Message) -> None:
    """Whoever cancels another session's order may know only its OrderID."""
    if not (message["OrigOrderUser"] and message["OrderID"]):
        judge.report(ORDER_FIELD_MISSING, message, "a ClOrdID", f"an empty one in {message.name}", topic="ClOrdID")


def _prices(judge: Judge, message: Message, kind: str, price: int | None, stop: int | None) -> None:
    may_be_efix = kind == LIMIT and message["TimeInForce"] == GOOD_FOR_SESSION and may_be_ebs(judge, message)
    needs = {
        "Price": kind in (LIMIT, STOP_LIMIT) and not may_be_efix and f"OrdType {kind!r}",
        "StopPx": kind in (STOP, STOP_LIMIT) and f"OrdType {kind!r}",
        "ExpireDate": message["TimeInForce"] == GTD and f"TimeInForce {GTD}",
    }
    for name, reason in needs.items():
        if reason and message[name] is None:
            judge.report(ORDER_FIELD_MISSING, message, f"{name} with {reason}", f"a null {name}", topic=name)
    expiry = message["ExpireDate"] if needs["ExpireDate"] else None
    if expiry is not None and expiry < message.at // DAY_NS - 1:  # That the date counts from 1970 is not confirmed.
        actual = f"ExpireDate {expiry}, in days since 1970"
        judge.report(ORDER_FIELD_MISSING, message, "a date that has not passed", actual, topic="past", severity=WARNING)
    side = message["Side"]
    if kind != STOP_LIMIT or price is None or stop is None:
        return
    if (side == BUY and price < stop) or (side == SELL and price > stop):
        expected = f"Price at or {'above' if side == BUY else 'below'} StopPx {message['StopPx']:f}"
        judge.report(STOP_PRICE_INVALID, message, expected, f"Price {message['Price']:f}")


def _quantities(judge: Judge, message: Message, quantity: int, least: int, shown: int) -> None:
    def report(expected: str, name: str, sure: bool = True) -> None:
        actual, severity = f"{name} {message[name]}", ERROR if sure else WARNING
        judge.report(ORDER_QUANTITY_INVALID, message, expected, actual, topic=name, severity=severity)

    if not quantity:
        report("a quantity above 0", "OrderQty")
    elif shown > quantity:
        report(f"DisplayQty up to OrderQty {quantity}", "DisplayQty")
    elif least > quantity:
        report(f"MinQty up to OrderQty {quantity}", "MinQty", sure=message.kind == "new-order")
    elif 0 < shown < least:
        report(f"DisplayQty of at least MinQty {least}", "DisplayQty")
    elif quantity > MAX_FUTURES_QUANTITY and judge.profile.futures is not False and not may_be_ebs(judge, message):
        report(f"at most {MAX_FUTURES_QUANTITY} on futures and options", "OrderQty", sure=bool(judge.profile.futures))


REPLACE_CHANGES_IDENTITY = family.rule(
    "replace-changes-identity",
    ERROR,
    what="A replace or a cancel has another Side or SecurityID than its order, or a replace adds or removes its "
    "DisplayQty.",
    why="These cannot be modified, so CME rejects the request and the order keeps working as it was. Only for a "
    "cancel's SecurityID is that not confirmed, which makes it a warning.",
    fix="Repeat the order's own values. To change them, cancel the order and send a new one.",
    source="CME Client Systems Wiki: order modification",
)
IFM_CHANGED = family.rule(
    "ifm-changed",
    ERROR,
    what="A replace has another OFMOverride than the order's first replace.",
    why="The first replace fixes in-flight mitigation for the life of the order, and CME rejects a change.",
    fix="Keep the choice with the order, and repeat it in every replace.",
    source="CME Client Systems Wiki: In-Flight Mitigation",
)
_IDENTITY = picks("Side", "SecurityID", "OFMOverride", "OrderID", "DisplayQty")
_CANCELLED = picks("Side", "SecurityID")


def _may_mean_another(message: Message, order: Order) -> bool:
    """Another segment may have given the same OrderID to an order that the capture lacks."""
    lacks_orders = message.link.session.has_lost_bytes or message.link.joined_late
    return lacks_orders and message["SecurityID"] != order.security and message["ClOrdID"] != order.clordid


@family.after("replace")
def _replace(judge: Judge, message: Message) -> None:
    order = message.order
    if order is None and judge.profile.market == EBS and not message["OrderID"]:
        _renames_without_order_id(judge, message)
    if order is None or order.mistakable or message.repeat:
        return
    side, security, ifm, order_id, shown = _IDENTITY[message.shape](message.raw)
    if side == order.side and security == order.security and ifm == order.ifm and bool(shown) is order.iceberg:
        return
    book = message.link.session.book
    if not order_id and not book.surely_working(order):
        return  # The ClOrdID may have passed to another order.
    if _may_mean_another(message, order):
        return
    for name, was, now in (("Side", order.side, side), ("SecurityID", order.security, security)):
        if was != now:
            judge.report(REPLACE_CHANGES_IDENTITY, message, f"{name} {was}, the order's", f"{name} {now}", topic=name)
    if bool(shown) is not order.iceberg:
        expected = f"{'a' if order.iceberg else 'no'} DisplayQty, as in the order"
        judge.report(REPLACE_CHANGES_IDENTITY, message, expected, f"DisplayQty {shown or 'absent'}", topic="DisplayQty")
    if (first := book.fixed_ifm(order)) in (0, 1) and ifm == 1 - (first or 0):
        judge.report(IFM_CHANGED, message, f"OFMOverride {first}, as in the first replace", f"OFMOverride {ifm}")


@family.after("cancel")
def _cancel(judge: Judge, message: Message) -> None:
    order = message.order
    if order is None or _CANCELLED[message.shape](message.raw) == (order.side, order.security):
        return
    if order.mistakable or message.repeat or message["OrigOrderUser"] or _may_mean_another(message, order):
        return
    if not message["OrderID"] and (order.shadowed or not message.link.session.book.is_followed(order)):
        return  # The ClOrdID may have passed to another order.
    same_instrument = message["SecurityID"] == order.security
    name, was = ("Side", order.side) if same_instrument else ("SecurityID", order.security)
    expected, actual = f"{name} {was}, the order's", f"{name} {message[name]} in a cancel"
    severity = ERROR if same_instrument else WARNING
    judge.report(REPLACE_CHANGES_IDENTITY, message, expected, actual, topic=f"cancel {name}", severity=severity)


def _renames_without_order_id(judge: Judge, message: Message) -> None:
    """A warning, since the order may be from before the capture."""
    earlier = [each for each in message.link.session.latest_requests() if each is not message]
    has_all = len(earlier) < RECENT_REQUESTS - 1 and not (
        message.link.session.has_lost_bytes or message.link.joined_late
    )
    if has_all and all(each["ClOrdID"] != message["ClOrdID"] for each in earlier):
        expected, actual = "an OrderID in a replace that changes ClOrdID", f"none, with ClOrdID {message['ClOrdID']!a}"
        judge.report(ORDER_FIELD_MISSING, message, expected, actual, topic="OrderID", severity=WARNING)


QUALIFIER_UNSUPPORTED = family.rule(
    "qualifier-unsupported",
    WARNING,
    what="An order has a type or qualifier that its market does not take: BrokerTec's on futures and options; anything "
    "but a limit order on BrokerTec, or Only Best with GTC or GTD; a stop, GTC or GTD on EBS. Or a mass quote or "
    "mass cancel goes to EBS.",
    why="CME rejects most such requests. It is a warning because the wire does not show the market, and there are "
    "exceptions.",
    fix='Set market to "futures", "brokertec" or "ebs" in the profile, and keep to what that market takes. On futures, '
    "fill or kill is TimeInForce 3 with MinQty equal to OrderQty.",
    source="CME Client Systems Wiki: order qualifiers, BrokerTec orders, EBS",
)


@family.steady("new-order", "replace", reads=("OrdType", "ExecInst", "ExecutionMode", "ManagedOrder", *EBS_SIGNS))
def _qualifiers(judge: Judge, message: Message) -> None:
    market, time_in_force = judge.profile.assumed_market, message["TimeInForce"] or DAY
    if market == BROKERTEC:
        expected = "a limit order on BrokerTec, not good for the session, nor Only Best with GTC or GTD"
        only_best_rests = time_in_force in (GTC, GTD) and bool((message["ExecInst"] or 0) & _ONLY_BEST)
        foreign = {
            "OrdType": message["OrdType"] != LIMIT,
            "TimeInForce": only_best_rests or (time_in_force == GOOD_FOR_SESSION and not may_be_ebs(judge, message)),
        }
    else:
        expected = f"only the qualifiers of {'EBS' if market == EBS else 'futures and options'}"
        foreign = {
            "TimeInForce": time_in_force in (GTC, GTD)
            if market == EBS
            else time_in_force == FOK and not may_be_ebs(judge, message),
            "OrdType": market == EBS and message["OrdType"] in (STOP, STOP_LIMIT),
            "ExecInst": bool(message["ExecInst"]),
            "ExecutionMode": message["ExecutionMode"] == "P",
            "ManagedOrder": message["ManagedOrder"] == 1,
        }
    for name in filter(foreign.get, foreign):
        judge.report(QUALIFIER_UNSUPPORTED, message, expected, f"{name} {message[name]!r}", topic=name)


@family.steady("mass-quote", "quote-cancel", "mass-action", reads=("SenderID",))
def _not_on_ebs(judge: Judge, message: Message) -> None:
    if judge.profile.market == EBS:
        judge.report(QUALIFIER_UNSUPPORTED, message, "no mass quote or mass cancel on EBS", message.name, topic="mass")


MASS_REQUEST_TARGET_MISSING = family.rule(
    "mass-request-target-missing",
    ERROR,
    what="A mass action or mass status request lacks the instrument, group or segment that its scope calls for.",
    why="CME rejects it, so the orders that it was meant to cancel keep working.",
    fix="MassActionScope 1, 9 and 10 need SecurityID, MarketSegmentID and SecurityGroup. MassStatusReqType numbers "
    "them differently: 1, 100 and 3.",
    source="CME's SBE schema: OrderMassActionRequest, OrderMassStatusRequest",
)
_TARGETS = {
    "mass-action": ("MassActionScope", MASS_ACTION_TARGETS),
    "mass-status": ("MassStatusReqType", MASS_STATUS_TARGETS),
}


@family.after(*_TARGETS)
def _target(judge: Judge, message: Message) -> None:
    scope, targets = _TARGETS[message.kind]
    if (target := targets.get(message[scope])) and message[target] is None:
        expected = f"{target} with {scope} {message[scope]}"
        judge.report(MASS_REQUEST_TARGET_MISSING, message, expected, f"a null {target}", topic=target)


CROSS_INVALID = family.rule(
    "cross-invalid",
    ERROR,
    what="A cross does not have a buy side and then a sell side, of equal quantity and for the same firm.",
    why="CME rejects it.",
    fix="Send two sides, the buy first, with one quantity and party details that name one executing firm.",
    source="CME's SBE schema: NewOrderCross; CME Client Systems Wiki: crosses",
)


@family.after("cross")
def _cross(judge: Judge, message: Message) -> None:
    entries = message.entries("NoSides", "Side", "OrderQty")
    sides, quantities = [side for side, _ in entries], [quantity for _, quantity in entries]
    definitions = [] if message.repeat else message.link.parties.definitions_of(message)
    firms = {executing_firm(definition) for definition in definitions if definition} - {None}
    if not all(clordid for (clordid,) in message.entries("NoSides", "ClOrdID")):
        lacks_clordid(judge, message)
    if sides != [BUY, SELL]:
        judge.report(CROSS_INVALID, message, f"Side {BUY} and then Side {SELL}", f"sides {sides}", topic="sides")
    elif quantities[0] != quantities[1] or not quantities[0]:
        judge.report(CROSS_INVALID, message, "one quantity above 0", f"quantities {quantities}", topic="quantity")
    elif len(firms) > 1:
        judge.report(CROSS_INVALID, message, "one executing firm", f"firms {sorted(map(str, firms))!a}", topic="firm")


@family.after("cross")
def _cross_id(judge: Judge, message: Message) -> None:
    """A warning, since the earlier cross may have been rejected, or have been on the trading day before."""
    for earlier in () if message.repeat else message.link.session.latest_requests():
        if earlier.shape is message.shape and earlier is not message and earlier["CrossID"] == message["CrossID"]:
            actual = f"CrossID {message['CrossID']} again"
            judge.report(
                CROSS_INVALID, message, "a CrossID that is new today", actual, earlier, topic="id", severity=WARNING
            )
            return


ON_BEHALF_INVALID = family.rule(
    "on-behalf-invalid",
    ERROR,
    what="OrigOrderUser is not another session's Session and Firm, or quotes are blocked by instrument or quote set.",
    why="CME rejects the request, so the other session's orders keep working.",
    fix="Write the owner's Session and then its Firm, as in ABC123. Leave the field empty to cancel your own orders.",
    source="CME Client Systems Wiki: Cancel on Behalf",
)
_OWNER = picks("OrigOrderUser")
_SESSION_LENGTH, _OWNER_LENGTH = 3, 6
_CANNOT_BLOCK = (BY_INSTRUMENT, BY_SET)


@family.after(has_field("OrigOrderUser"))
def _on_behalf(judge: Judge, message: Message) -> None:
    (owner,) = _OWNER[message.shape](message.raw)
    if owner is None:
        return
    session, firm = message.link.session.identity or (None, None)
    actual, same_firm = f"OrigOrderUser {owner!a}", owner[_SESSION_LENGTH:] == firm
    if same_firm and owner[:_SESSION_LENGTH] == session:
        judge.report(ON_BEHALF_INVALID, message, "another session than the sender", actual)
    elif len(owner) != _OWNER_LENGTH and not same_firm:
        severity = ERROR if firm or len(owner) <= _SESSION_LENGTH else WARNING
        judge.report(ON_BEHALF_INVALID, message, "a Session and a Firm, as in ABC123", actual, severity=severity)
    elif firm and not same_firm:  # One firm can have several Firm IDs.
        judge.report(ON_BEHALF_INVALID, message, f"a session of firm {firm!a}", actual, severity=WARNING)
    if message["QuoteEntryOpen"] == 0 and message["QuoteCancelType"] in _CANNOT_BLOCK:
        actual = f"QuoteEntryOpen 0 with QuoteCancelType {message['QuoteCancelType']}"
        judge.report(ON_BEHALF_INVALID, message, "a block by group or of all quotes", actual, topic="block")
