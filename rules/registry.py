"""The one place where rules are registered."""

from .families import (
    client_numbers,
    cme_word,
    encoding,
    exchange_numbers,
    identity,
    keep_alive,
    logon,
    manual_indicator,
    orders,
    quotes,
    user_defined,
)

FAMILIES = [
    module.family
    for module in (
        logon,
        client_numbers,
        exchange_numbers,
        keep_alive,
        manual_indicator,
        encoding,
        identity,
        orders,
        quotes,
        user_defined,
        cme_word,
    )
]
RULES = {rule.id: rule for family in FAMILIES for rule in family.rules}
