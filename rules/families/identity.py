"""Who sends an order, from where, under which id and for which account."""

import re

from ...analyzer.state.model import Message
from ...analyzer.state.orders import Order
from ...analyzer.state.parties import PARTY_ID, party_ids
from ...protocol.kinds import PARTY_REQUESTS
from ...protocol.limits import MAX_PARTY_IDS_LISTED
from ...protocol.markets import BROKERTEC, EBS, EBS_SENDER_LENGTH
from ...protocol.values import TAKE_UP_ACCOUNT, TAKE_UP_FIRM
from ..family import Family, client_business, has_field
from ..judge import Judge
from ..rule import ERROR, WARNING
from .markets import EBS_SIGNS, may_be_ebs

family = Family("Identity")

SENDER_ID_INVALID = family.rule(
    "sender-id-invalid",
    ERROR,
    what="SenderID is shorter than 2 or longer than 18 characters, is not of 3 on EBS, or has a character that CME "
    "does not allow.",
    why="SenderID names the operator in the audit trail.",
    fix="Use the operator's registered id: 2 to 18 letters, digits and _ - : @ . + padded with NUL bytes.",
    source="CME Rule 576; CME Client Systems Wiki: audit trail requirements",
)
_SENDER_ID = re.compile(r"[A-Za-z0-9_\-:@.+()/\\]{2,18}")


@family.steady(has_field("SenderID"), reads=("SenderID",))
def _sender_id(judge: Judge, message: Message) -> None:
    sender = message["SenderID"]
    if sender is not None and not _SENDER_ID.fullmatch(sender):
        judge.report(SENDER_ID_INVALID, message, "2 to 18 letters, digits or _-:@.+", f"SenderID {sender!a}")
    elif sender and len(sender) != EBS_SENDER_LENGTH and judge.profile.market == EBS:
        judge.report(SENDER_ID_INVALID, message, f"{EBS_SENDER_LENGTH} characters on EBS", f"SenderID {sender!a}")


LOCATION_INVALID = family.rule(
    "location-invalid",
    ERROR,
    what="Location is not a two-letter ISO 3166-1 country with an optional state, or is Canada without a province.",
    why="CME requires the operator's location on each request, except on EBS.",
    fix="Send a form such as US, US,IL, GB or CA,ON.",
    source="CME Client Systems Wiki: Location",
)
_COUNTRIES = """
AD AE AF AG AI AL AM AO AQ AR AS AT AU AW AX AZ BA BB BD BE BF BG BH BI BJ BL BM BN BO BQ BR BS BT BV BW BY BZ CA CC
CD CF CG CH CI CK CL CM CN CO CR CU CV CW CX CY CZ DE DJ DK DM DO DZ EC EE EG EH ER ES ET FI FJ FK FM FO FR GA GB GD
GE GF GG GH GI GL GM GN GP GQ GR GS GT GU GW GY HK HM HN HR HT HU ID IE IL IM IN IO IQ IR IS IT JE JM JO JP KE KG KH
KI KM KN KP KR KW KY KZ LA LB LC LI LK LR LS LT LU LV LY MA MC MD ME MF MG MH MK ML MM MN MO MP MQ MR MS MT MU MV MW
MX MY MZ NA NC NE NF NG NI NL NO NP NR NU NZ OM PA PE PF PG PH PK PL PM PN PR PS PT PW PY QA RE RO RS RU RW SA SB SC
SD SE SG SH SI SJ SK SL SM SN SO SR SS ST SV SX SY SZ TC TD TF TG TH TJ TK TL TM TN TO TR TT TV TW TZ UA UG UM US UY
UZ VA VC VE VG VI VN VU WF WS YE YT ZA ZM ZW
"""
_LOCATION = re.compile("([A-Z]{2})(,[A-Z0-9]{1,2})?")
_CANADA = re.compile("CA,[A-Z]{2}")


@family.steady(has_field("Location"), reads=("Location", *EBS_SIGNS))
def _location(judge: Judge, message: Message) -> None:
    location = message["Location"] or ""
    parts = _LOCATION.fullmatch(location.upper())
    lacks_province = parts is not None and parts[1] == "CA" and not _CANADA.fullmatch(parts[0])
    well_formed = parts is not None and parts[1] in _COUNTRIES.split() and not lacks_province
    if (well_formed and location.isupper()) or (not location and may_be_ebs(judge, message)):
        return
    market_unknown = judge.profile.assumed_market is None and len(message["SenderID"] or "") == EBS_SENDER_LENGTH
    expected = "a province with Canada, as in CA,ON" if lacks_province else "a country code, as in US or US,IL"
    severity = WARNING if well_formed or (market_unknown and not location) else ERROR
    judge.report(LOCATION_INVALID, message, expected, f"Location {location!a}", severity=severity)


CLORDID_DUPLICATE = family.rule(
    "clordid-duplicate",
    ERROR,
    what="A new order has the ClOrdID of an order that is still working on the same session and segment.",
    why="CME rejects it, since requests without an OrderID find their order by ClOrdID. Reuse after an order is done "
    "is allowed.",
    fix="Give each new order its own ClOrdID, and keep the counter across restarts.",
    source="CME Client Systems Wiki: order identifiers",
)


@family.after("new-order")
def _duplicate(judge: Judge, message: Message) -> None:
    if message.order and message.order.shadowed:
        _shares_an_id(judge, message, message.order)


@family.after("cross")
def _duplicate_side(judge: Judge, message: Message) -> None:
    for (clordid,) in message.entries("NoSides", "ClOrdID"):
        if side := message.link.session.book.by_clordid.get(clordid):
            _shares_an_id(judge, message, side)


def _shares_an_id(judge: Judge, message: Message, order: Order) -> None:
    working = order.shadowed
    if working is None or message.repeat or not message.link.session.book.surely_working(working):
        return
    actual = f"ClOrdID {order.clordid!a}, which the working order {working.id} has"
    # A convenience gateway reaches every segment, and the wire does not say which one an instrument is on.
    profile = judge.profile
    one_segment = working.security == order.security or profile.assumed_market == BROKERTEC or profile.suite == "msgw"
    actual += "" if one_segment else ", unless its instrument is on another market segment"
    severity = ERROR if one_segment else WARNING
    judge.report(CLORDID_DUPLICATE, message, "a ClOrdID that no working order has", actual, severity=severity)


PARTY_DETAILS_MISSING = family.rule(
    "party-details-missing",
    ERROR,
    what="A request has PartyDetailsListReqID 0, and no on-demand definition comes just before it.",
    why="CME has no firm or account for the request, and rejects it.",
    fix="Send a PartyDetailsDefinitionRequest with id 0 before every such request, or quote a pre-registered id.",
    source="CME Client Systems Wiki: party details",
)
PARTY_DETAILS_INVALID = family.rule(
    "party-details-invalid",
    ERROR,
    what="A party definition repeats a role, gives up without a take-up firm, deletes on demand, or is sent on demand "
    "without its request; or a list request asks for both a firm and ids, for neither, or for more than 175.",
    why="CME rejects the definition, and with it the request that depends on it.",
    fix="Give each role once, add role 96 to a give-up, and follow each on-demand definition at once with a request "
    "that has id 0.",
    source="CME Client Systems Wiki: party details, give-ups",
)
_SIDES_OF_A_CROSS = 2
_SELF_MATCH_DIGITS = 7


@family.after(lambda shape: client_business(shape) and shape.kind not in PARTY_REQUESTS)
def _on_demand_pair(judge: Judge, message: Message) -> None:
    (party_id,) = PARTY_ID[message.shape](message.raw)
    definitions = message.definitions
    if (party_id and not definitions) or message.repeat or not message.link.definitions_sure:
        return
    ids = [party_id] if party_id is not None else party_ids(message)
    if 0 in ids and not definitions:
        actual = f"{message.name} with PartyDetailsListReqID 0 and none"
        judge.report(PARTY_DETAILS_MISSING, message, "an on-demand party definition just before", actual)
    elif definitions and any(ids) and 0 not in ids:
        expected = "PartyDetailsListReqID 0 after an on-demand definition"
        judge.report(PARTY_DETAILS_INVALID, message, expected, f"id {ids[0]}", definitions[-1], topic="pair")
    elif len(definitions) > (_SIDES_OF_A_CROSS if message.kind == "cross" else 1):
        expected = "a request after each on-demand definition"
        judge.report(
            PARTY_DETAILS_INVALID, definitions[0], expected, "another definition", definitions[1], topic="pair"
        )


@family.steady(
    "party-definition", reads=("PartyDetailsListReqID", "ListUpdateAction", "CmtaGiveupCD", "NoPartyDetails")
)
def _definition(judge: Judge, message: Message) -> None:
    roles = [role for (role,) in message.entries("NoPartyDetails", "PartyDetailRole")]
    if repeated := [role for role in roles if roles.count(role) > 1]:
        judge.report(PARTY_DETAILS_INVALID, message, "each role once", f"role {repeated[0]} twice", topic="roles")
    if message["CmtaGiveupCD"] == "G" and TAKE_UP_FIRM not in roles:
        expected = f"a take-up firm (role {TAKE_UP_FIRM}) with a give-up"
        severity = WARNING if TAKE_UP_ACCOUNT in roles else ERROR  # CME discourages that, but accepts it.
        judge.report(
            PARTY_DETAILS_INVALID, message, expected, f"only roles {roles}", topic="give-up", severity=severity
        )
    if message["PartyDetailsListReqID"] == 0 and message["ListUpdateAction"] == "D":
        judge.report(PARTY_DETAILS_INVALID, message, "ListUpdateAction 'A' on demand", "'D'", topic="action")


@family.steady("party-definition", reads=("SelfMatchPreventionID",))
def _self_match_id(judge: Judge, message: Message) -> None:
    if (id := message["SelfMatchPreventionID"]) and len(str(id)) != _SELF_MATCH_DIGITS:
        expected = f"a SelfMatchPreventionID of {_SELF_MATCH_DIGITS} digits, as CME issues them"
        judge.report(PARTY_DETAILS_INVALID, message, expected, str(id), topic="self-match", severity=WARNING)


@family.after("party-list-request")
def _list_request(judge: Judge, message: Message) -> None:
    firms, ids = len(message.entries("NoRequestingPartyIDs")), len(message.entries("NoPartyIDs"))
    if bool(firms) == bool(ids) or ids > MAX_PARTY_IDS_LISTED:
        expected = f"either one firm or up to {MAX_PARTY_IDS_LISTED} ids"
        judge.report(PARTY_DETAILS_INVALID, message, expected, f"{firms} firms and {ids} ids", topic="list")
