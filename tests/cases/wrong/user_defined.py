"""Near misses of the tests of user-defined instruments."""

from samples.scenarios import orders, scenario
from samples.scenarios.business import ES_SPREAD, OPTIONS, UDS, ZN, both, logged_on
from samples.scenarios.user_defined import (
    ACCEPTED,
    COMBO,
    COVERED,
    create_and_trade,
    define,
    definition_answered,
    definition_refused,
    repo,
)


@scenario("cgw/uds-covered", "cgw/uds-recursive", verdict=None)
def combo_for_covered_or_recursive(script):
    create_and_trade(script, COMBO)


@scenario("cgw/uds-combo", verdict=None)
def covered_for_combo(script):
    create_and_trade(script, COVERED)


@scenario("cgw/uds-combo", verdict=None)
def order_on_another_uds(script):
    create_and_trade(script, COMBO, traded=UDS[0])


@scenario("cgw/uds-existing", verdict=None)
def order_on_a_plain_option(script):
    orders.one_order(script, SecurityID=OPTIONS[0])


@scenario("cgw/uds-existing", verdict=None)
def order_on_a_listed_spread(script):
    orders.one_order(script, SecurityID=ES_SPREAD)


@scenario("brokertec/tailor-made-us-repo", verdict=None)
def us_repo_without_substitutions_field(script):
    create_and_trade(script, repo(script))


@scenario("brokertec/tailor-made-eu-repo", verdict=None)
def order_on_the_source_repo(script):
    create_and_trade(script, repo(script), traded=ZN[0])


@scenario("cgw/secdef-reject", verdict=None)
def combo_accepted(script):
    definition_answered(script, COMBO, ACCEPTED)


@scenario("brokertec/secdef-reject", verdict=None)
def repo_business_rejected_instead(script):
    definition_refused(script, repo(script))


@scenario("brokertec/secdef-reject", verdict=None)
def combo_rejected_for_repo(script):
    definition_answered(script, COMBO)


@scenario("cgw/secdef-business-reject", verdict=None)
def combo_rejected_by_response(script):
    definition_answered(script, COMBO)


@scenario(*both("secdef-business-reject"), verdict=None)
def business_reject_is_for_an_order(script):
    with logged_on(script) as client:
        order = client.order()
        define(client, repo(script))
        client.business_rejected(order.sent, 0, RefMsgType="D")
