"""What each template is and who sends it. Rules and tests name a kind, so one name covers old and new templates."""

from ..sbe.layout import Template
from ..sbe.table import builtin_schemas

CLIENT_KINDS = {
    "negotiate": (500,),
    "establish": (503,),
    "retransmit-request": (508,),
    "new-order": (514,),
    "replace": (515,),
    "cancel": (516,),
    "mass-quote": (517, 567),
    "party-definition": (518,),
    "quote-cancel": (528, 568, 569, 570),
    "mass-action": (529,),
    "mass-status": (530,),
    "order-status": (533,),
    "party-list-request": (537,),
    "execution-ack": (539,),
    "quote-request": (543,),
    "cross": (544, 566),
    "security-definition": (560,),
}
EITHER_KINDS = {"sequence": (506,), "terminate": (507,)}
EXCHANGE_KINDS = {
    "negotiation-response": (501,),
    "negotiation-reject": (502,),
    "establishment-ack": (504,),
    "establishment-reject": (505,),
    "retransmission": (509,),
    "retransmit-reject": (510,),
    "not-applied": (513,),
    "party-definition-ack": (519,),
    "business-reject": (521,),
    "order-ack": (522,),
    "order-reject": (523,),
    "elimination": (524,),
    "fill": (525,),
    "spread-fill": (526,),
    "leg-fill": (527,),
    "replace-ack": (531,),
    "status-report": (532,),
    "cancel-ack": (534,),
    "cancel-reject": (535,),
    "replace-reject": (536,),
    "party-list-report": (538,),
    "mass-quote-ack": (545, 571),
    "quote-request-ack": (546,),
    "quote-cancel-ack": (547, 563),
    "addendum": (548,),
    "spread-addendum": (549,),
    "leg-addendum": (550,),
    "mass-action-report": (558, 562),
    "security-definition-response": (561,),
    "pending-cancel": (564,),
    "pending-replace": (565,),
}
TEMPLATES_OF: dict[str, tuple[int, ...]] = {**CLIENT_KINDS, **EITHER_KINDS, **EXCHANGE_KINDS}
KIND_OF = {template: kind for kind, templates in TEMPLATES_OF.items() for template in templates}

FIRST_BUSINESS_TEMPLATE = 514
UNKNOWN = "unknown"
"""The kind of a template that no schema has."""
OTHER = "other"
"""The kind of a template that only a user's schema has, or in which it departs from CME's. It is only decoded."""

LOGONS = ("negotiate", "establish")
PARTY_REQUESTS = ("party-definition", "party-list-request")
"""The business requests that have no party details of their own."""

CREDENTIAL_FIELDS = ("HMACSignature", "AccessKeyID", "Credentials")


def _members(template: Template) -> set[tuple[str, str, str]]:
    blocks = [("", template.fields), *((group.name, group.fields) for group in template.groups)]
    return {(block, field.name, field.type.form) for block, fields in blocks for field in fields}


def kind_of(template: Template) -> str:
    """The rules rely on a kind's fields, so a template has its kind only if it has those of one of CME's versions."""
    editions = (
        schema.templates[template.id] for schema in builtin_schemas().values() if template.id in schema.templates
    )
    is_standard = any(each is template or _members(each) <= _members(template) for each in editions)
    return KIND_OF[template.id] if is_standard else OTHER
