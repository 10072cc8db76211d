"""Party details: registering and listing them, and pairing on-demand definitions with their requests."""

from ...protocol.limits import MAX_PARTY_IDS_LISTED
from ...protocol.values import CUSTOMER_ACCOUNT
from ..exchange import Exchange
from ..state import Message
from ..wire import Fields
from .book import answer, definition_of, session_of
from .checks import reject

MAX_FOR_A_FIRM = 2500
MAX_REGISTERED = 20_000
"""For all firms together. Beyond it, the oldest is forgotten, and so is accepted like any unknown id."""


def party_ids(request: Message) -> list[int]:
    return [each["PartyDetailsListReqID"] for each in request["NoSides"] or ()] or [request["PartyDetailsListReqID"]]


def is_on_demand(definition: Message) -> bool:
    return definition.kind == "party-definition" and not definition["PartyDetailsListReqID"]


def details_of(exchange: Exchange, request: Message, side: int = 0) -> Fields:
    """Empty for an id that was registered elsewhere."""
    if definition := definition_of(request, side):
        return definition.fields
    return exchange.parties.get((session_of(request).firm, party_ids(request)[side]), {})


def account_of(exchange: Exchange, request: Message) -> object:
    """Where the account is not known, the id of the party details stands for it."""
    listed = details_of(exchange, request).get("NoPartyDetails", ())
    return next(
        (each["PartyDetailID"] for each in listed if each["PartyDetailRole"] == CUSTOMER_ACCOUNT), party_ids(request)[0]
    )


def check_pairing(request: Message) -> None:
    ids = party_ids(request)
    if any(definition.refused for definition in request.definitions):
        raise reject(120, "Its party definition was rejected")
    if request.definitions and all(ids):
        raise reject(121, "PartyDetailsListReqID is not that of the on-demand definition", 1505)
    if not request.definitions and not all(ids):
        raise reject(129, "PartyDetailsListReqID is 0, but no on-demand definition came just before", 1505)


def define(exchange: Exchange, request: Message) -> None:
    """An on-demand definition is acknowledged before each report of its request."""
    roles = [each["PartyDetailRole"] for each in request["NoPartyDetails"]]
    if not roles:
        raise reject(5, "The definition names no party", 1671)
    if len(set(roles)) < len(roles):
        raise reject(110, "A PartyDetailRole is repeated", 1693)
    if request["ListUpdateAction"] != "A":
        raise reject(100, "ListUpdateAction must be A", 1324)
    if is_on_demand(request):
        return
    firm, registered = session_of(request).firm, exchange.parties
    if (firm, request["PartyDetailsListReqID"]) in registered:
        raise reject(108, "PartyDetailsListReqID is in use", 1505)
    if len(registered) >= MAX_FOR_A_FIRM and sum(each == firm for each, _ in registered) >= MAX_FOR_A_FIRM:
        raise reject(111, f"The firm has {MAX_FOR_A_FIRM} definitions")
    registered[firm, request["PartyDetailsListReqID"]] = request.fields
    if len(registered) > MAX_REGISTERED:
        registered.popitem(last=False)
    answer(exchange, request, 519)


def list_parties(exchange: Exchange, request: Message) -> None:
    firms, ids = request["NoRequestingPartyIDs"], {each["PartyID"] for each in request["NoPartyIDs"]}
    if bool(firms) == bool(ids):
        raise reject(128 if ids else 127, "The request must name either a firm or ids")
    if len(firms) > 1 or len(ids) > MAX_PARTY_IDS_LISTED:
        raise reject(118, "The request names too many parties")
    own = session_of(request).firm
    found = [each for (firm, id), each in exchange.parties.items() if firm == own and (firms or id in ids)]
    for number, details in enumerate(found or [{}], 1):
        values = details | {
            "PartyDetailsListReqID": request["PartyDetailsListReqID"],
            "PartyDetailsListReportID": details.get("PartyDetailsListReqID"),
            "TotNumParties": len(found),
            "RequestResult": 0 if found else 2,
            "LastFragment": int(number >= len(found)),
        }
        exchange.publish(session_of(request), 538, values, request=request)
