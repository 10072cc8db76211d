"""Near misses of the mass cancel and mass status tests."""

from samples.scenarios import mass_requests, scenario
from samples.scenarios.business import ES, ZN, both
from samples.scenarios.mass_requests import EVERYTHING, GROUP, INSTRUMENT, SEGMENT, mass_action, mass_status


@scenario(*both("mass-action-segment"), verdict=None)
def two_orders_for_three(script):
    mass_action(script, [ES[0]] * 2, SEGMENT)


@scenario(*both("mass-action-segment"), verdict=None)
def segment_cancel_rejected(script):
    mass_action(script, [ES[0]] * 3, SEGMENT, accepted=False)


@scenario(*both("mass-action-group"), verdict=None)
def cancel_of_a_group_without_orders(script):
    mass_action(script, [ES[0], ES[0], ZN[0]], {"SecurityGroup": "OZ"}, replace_last=True)


@scenario(*both("mass-action-group"), verdict=None)
def instrument_cancel_for_group(script):
    mass_action(script, [ES[0], ES[0], ZN[0]], INSTRUMENT, replace_last=True)


@scenario(*both("mass-action-instrument"), verdict=None)
def cancel_of_an_instrument_without_orders(script):
    mass_action(script, [ES[0], ES[0], ES[1]], {"SecurityID": ES[2]}, replace_last=True)


@scenario(*both("mass-action-instrument"), verdict=None)
def first_two_orders_differ(script):
    mass_action(script, ES[:3], INSTRUMENT, replace_last=True)


@scenario("brokertec/graceful-logoff", verdict=None)
def logoff_after_cancelling_one_instrument(script):
    mass_requests.graceful_logoff.play(script, target=INSTRUMENT)


@scenario("brokertec/graceful-logoff", verdict=None)
def logoff_after_one_order(script):
    mass_requests.graceful_logoff.play(script, instruments=ES[:1])


@scenario("brokertec/graceful-logoff", verdict=None)
def disconnect_without_terminate(script):
    mass_requests.graceful_logoff.play(script, terminates=False)


@scenario(*both("mass-status-group"), verdict=None)
def group_status_of_one_instrument(script):
    mass_status(script, GROUP, {})


@scenario(*both("mass-status-group"), verdict=None)
def second_order_in_another_group(script):
    mass_status(script, GROUP, {"SecurityID": ZN[0]})


@scenario(*both("mass-status-instrument"), verdict=None)
def second_price_is_no_higher(script):
    mass_status(script, INSTRUMENT, {})


@scenario(*both("mass-status-segment"), verdict=None)
def all_orders_for_segment(script):
    mass_status(script, EVERYTHING, {})


@scenario(*both("mass-status-segment"), verdict=None)
def reports_answer_another_request(script):
    mass_status(script, SEGMENT, {}, MassStatusReqID=999_999)


@scenario("cgw/mass-status-all", verdict=None)
def status_of_everything_on_one_instrument(script):
    mass_status(script, EVERYTHING, {})


@scenario("cgw/mass-status-all", verdict=None)
def segment_for_all_orders(script):
    mass_status(script, SEGMENT, {"SecurityID": ZN[0]})
