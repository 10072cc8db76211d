"""Near misses of the party details tests."""

from samples.scenarios import parties, scenario
from samples.scenarios.business import both
from samples.scenarios.parties import OLDEST_CANCELLED, SMP_ID
from samples.trader import ON_DEMAND, PRE_REGISTERED, Trader


@scenario(*both("party-pre-registration"), formats=(PRE_REGISTERED,), verdict=None)
def list_report_never_finished(script):
    parties.pre_registration.play(script, TotNumParties=2, LastFragment=0)


@scenario("cgw/give-up", formats=(PRE_REGISTERED,), verdict=None)
def order_quotes_another_definition(script):
    parties.give_up_registered.play(script, PartyDetailsListReqID=Trader.party_id)


@scenario("cgw/give-up", formats=(PRE_REGISTERED,), verdict=None)
def registered_without_give_up(script):
    parties.give_up_registered.play(script, code=None)


@scenario("cgw/give-up", formats=(ON_DEMAND,), verdict=None)
def defined_without_give_up(script):
    parties.give_up_on_demand.play(script, code=None)


@scenario("cgw/route-through", formats=(PRE_REGISTERED,), verdict=None)
def one_firm_registered_twice(script):
    parties.route_through_registered.play(script, firms=("456", "456"))


@scenario("cgw/route-through", formats=(ON_DEMAND,), verdict=None)
def one_firm_defined_twice(script):
    parties.route_through_on_demand.play(script, firms=("456", "456"))


@scenario("brokertec/self-match-prevention", formats=(PRE_REGISTERED,), verdict=None)
def another_smp_id_registered(script):
    parties.self_match_registered.play(script, last_id=SMP_ID + 1)


@scenario("brokertec/self-match-prevention", formats=(ON_DEMAND,), verdict=None)
def another_smp_id_defined(script):
    parties.self_match_on_demand.play(script, last_id=SMP_ID + 1)


@scenario("brokertec/self-match-prevention", formats=(PRE_REGISTERED,), verdict=None)
def newest_registered_order_cancelled_as_oldest(script):
    parties.self_match_registered.play(script, last_reason=OLDEST_CANCELLED)


@scenario("brokertec/self-match-prevention", formats=(ON_DEMAND,), verdict=None)
def newest_on_demand_order_cancelled_as_oldest(script):
    parties.self_match_on_demand.play(script, last_reason=OLDEST_CANCELLED)
