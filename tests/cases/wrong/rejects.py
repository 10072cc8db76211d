"""Near misses of the reject tests."""

from samples.scenarios import rejects, scenario
from samples.scenarios.business import DAY, both


@scenario(*both("processing-rejects"), verdict=None)
def cancel_succeeds(script):
    rejects.processing_rejects.play(script, cancel_answer=534)


@scenario(*both("processing-rejects"), verdict=None)
def replace_draws_a_cancel_reject(script):
    rejects.processing_rejects.play(script, replace_answer=535)


@scenario("brokertec/processing-rejects-fak", verdict=None)
def day_orders_for_fak(script):
    rejects.processing_fak_rejects.play(script, DAY)
