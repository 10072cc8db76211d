"""What sets the markets apart. The wire names none, so EBS is told by the look of a request unless the profile says."""

from ...analyzer.state.model import Message
from ...protocol.markets import EBS, EBS_SENDER_LENGTH, MAX_FUTURES_QUANTITY
from ...protocol.values import DAY, FAK, FOK, GOOD_FOR_SESSION
from ..judge import Judge

EBS_SIGNS = ("SenderID", "TimeInForce")
"""What a steady check must read if it calls `may_be_ebs`."""

_ORDERS = ("new-order", "replace")
_OTHER_EBS_REQUESTS = ("cancel", "mass-status", "order-status", "quote-request")


def may_be_ebs(judge: Judge, message: Message) -> bool:
    if judge.profile.market:
        return judge.profile.market == EBS
    is_order, time_in_force = message.kind in _ORDERS, message["TimeInForce"]
    if is_order and time_in_force == GOOD_FOR_SESSION:
        return True
    if len(message["SenderID"] or "") != EBS_SENDER_LENGTH:
        return False
    if not is_order:
        return message.kind in _OTHER_EBS_REQUESTS
    if time_in_force in (DAY, None):  # EBS's own tests ask for day orders, although its tables list none.
        judge.look_again()
        return bool(message["OrderQty"] > MAX_FUTURES_QUANTITY)
    return time_in_force in (FAK, FOK)
