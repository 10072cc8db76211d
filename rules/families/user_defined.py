"""Requests for user-defined spreads and tailor-made repos."""

from math import gcd

from ...analyzer.state.model import Message
from ...protocol.limits import LEGS_ALLOWED, MAX_OPTION_LEGS
from ..family import Family
from ..judge import Judge
from ..rule import ERROR, WARNING, Severity

family = Family("User-defined instruments")

SECURITY_DEFINITION_INVALID = family.rule(
    "security-definition-invalid",
    ERROR,
    what="A request for a new instrument has an unknown SecuritySubType, too many legs, one option on both sides, or "
    "ratios that are not in lowest terms. A spread without legs, a leg without its ratio, or a covered option "
    "without a future that has a price and a delta, is a warning.",
    why="CME creates no instrument.",
    fix="Send COMBO or COVERED with up to 26 legs (40 for futures), or REPO with none. Give each option once, with a "
    "LegRatioQty in lowest terms, and each covering future its LegPrice and LegOptionDelta.",
    source="CME's SBE schema: SecurityDefinitionRequest; CME Client Systems Wiki: user-defined instruments",
)
_LEG = ("LegSecurityID", "LegSide", "LegRatioQty", "LegPrice", "LegOptionDelta")


@family.after("security-definition")
def _legs(judge: Judge, message: Message) -> None:
    def report(topic: str, expected: str, actual: str, severity: Severity = ERROR) -> None:
        judge.report(SECURITY_DEFINITION_INVALID, message, expected, actual, topic=topic, severity=severity)

    subtype, legs = message["SecuritySubType"], message.entries("NoLegs", *_LEG)
    if subtype not in LEGS_ALLOWED:
        report("type", "SecuritySubType COMBO, COVERED or REPO", ascii(subtype))
        return
    covered, allowed = subtype == "COVERED", LEGS_ALLOWED[subtype]
    if len(legs) not in allowed:
        expected = f"from 1 to {allowed[-1]} legs" if allowed[-1] else "no legs"
        report("legs", f"{expected} with {subtype}", str(len(legs)), ERROR if legs else WARNING)
        return
    covers = [leg for leg in legs if covered and leg[3:] != (None, None)]
    options = [leg for leg in legs if leg not in covers]
    ratios, sides = [leg[2] for leg in options], {leg[:2] for leg in options}
    if covered and len(legs) > MAX_OPTION_LEGS:
        severity = ERROR if covers and len(options) > MAX_OPTION_LEGS else WARNING
        report("legs", f"at most {MAX_OPTION_LEGS} legs with options", str(len(legs)), severity)
    if twice := sorted(id for id, side in sides if any(id == other and side < its for other, its in sides)):
        report("sides", "each option on one side", f"LegSecurityID {twice[0]} bought and sold")
    if covered and (not covers or any(None in leg[3:] for leg in covers)):
        report("cover", "a covering future with LegPrice and LegOptionDelta", "none with both", WARNING)
    elif not all(ratios):
        report("ratio", "a LegRatioQty above 0 on each option", "a leg without one", WARNING)
    elif gcd(*ratios) > 1:
        report("terms", "ratios in lowest terms", ":".join(map(str, ratios)), ERROR if ratios[1:] else WARNING)
