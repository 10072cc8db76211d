"""Requests for user-defined spreads and tailor-made repos."""

from math import gcd

from ...protocol.limits import LEGS_ALLOWED
from ...rules.instruments import UDS, Instrument
from ..exchange import Exchange
from ..state import Leg, Message, Refusal
from .book import answer
from .checks import check_security, reject


def _legs(exchange: Exchange, request: Message) -> list[Leg]:
    def refusal(text: str) -> Refusal:
        return Refusal("security-definition-response", 0, text)

    subtype, entries = request["SecuritySubType"], request["NoLegs"]
    if subtype not in LEGS_ALLOWED:
        raise reject(100, "SecuritySubType must be COMBO, COVERED or REPO", 762)
    legs = [Leg(each["LegSecurityID"], each["LegSide"], each["LegRatioQty"] or 1) for each in entries]
    for leg in legs:
        check_security(exchange, leg.security)
    if len(legs) > LEGS_ALLOWED[subtype][-1] or (subtype != "REPO" and len(legs) < 2):
        raise refusal(f"A {subtype} cannot have {len(legs)} legs")
    options = [leg for leg, entry in zip(legs, entries, strict=True) if entry["LegOptionDelta"] is None]
    if len({leg[:2] for leg in options}) > len({leg.security for leg in options}):
        raise refusal("An instrument is on both sides")
    if subtype == "COMBO" and gcd(*(leg.ratio for leg in legs)) > 1:
        raise refusal("The ratios are not in lowest terms")
    if subtype == "COVERED" and not any(None not in (each["LegPrice"], each["LegOptionDelta"]) for each in entries):
        raise refusal("No leg has both LegPrice and LegOptionDelta")
    return legs


def define_instrument(exchange: Exchange, request: Message) -> None:
    legs = _legs(exchange, request)
    like = exchange.listing[legs[0].security if legs else request["SourceRepoID"]]
    group = like.group or "UD"
    id = exchange.listing.define(Instrument(group, UDS, like.product), legs)
    in_dollars = legs or request["MaxNoOfSubstitutions"] is not None
    answer(
        exchange,
        request,
        561,
        SecurityResponseID=exchange.next_id(),
        SecurityResponseType=1,
        SecurityID=id,
        Symbol=f"UD:{group}:{id}",
        SecurityGroup=group,
        SecurityType="MLEG" if legs else "REPO",
        Currency="USD" if in_dollars else "EUR",
    )
