"""Over whole runs, the events of `orders` agree with `decode`, however the ledger is fed."""

from collections import Counter
from random import Random

import pytest

from benchmarks.day import write_day
from ilinkcert.analyzer.observers import order_collector
from ilinkcert.api import read_messages, sessions
from ilinkcert.api.orders import read_orders
from ilinkcert.protocol.kinds import CLIENT_KINDS, EITHER_KINDS, EXCHANGE_KINDS
from samples.scenarios import collect
from tests.helpers.support import ENGINES, needs_shared

ONE_LINE = {514: "new-order", 515: "replace", 516: "cancel", 522: "order-ack", 523: "order-reject", 524: "elimination"}
ONE_LINE |= {525: "fill", 526: "spread-fill", 527: "leg-fill", 531: "replace-ack", 534: "cancel-ack", 548: "addendum"}


def check_against_decode(path):
    """The plain sum takes each message once, by its number and its content."""
    decoded = {}
    for message in read_messages(path, types=list(ONE_LINE)):
        fields = {name: message[name] for name in ("UUID", "SeqNum", "ExecID", "ClOrdID", "OrderRequestID")}
        decoded[message.session[:7], message.template_id, *fields.values()] = message
    counts, filled = Counter(), Counter()
    for message in decoded.values():
        counts[ONE_LINE[message.template_id]] += 1
        filled[ONE_LINE[message.template_id]] += message["LastQty"] or 0
    found = [event for event in read_orders(path) if event.kind in ONE_LINE.values()]
    assert Counter(event.kind for event in found) == counts
    for kind in ("fill", "spread-fill", "leg-fill"):
        assert sum(event.quantity for event in found if event.kind == kind) == filled[kind]
    entered = {event.order for event in found if event.kind == "new-order"}
    assert len(entered) == counts["new-order"]
    return found, counts, filled


def test_the_benchmarks_day_agrees_with_decode(tmp_path):
    path = write_day(tmp_path / "day.pcap", 4000, working=40)
    found, counts, filled = check_against_decode(path)
    assert len({event.order for event in found}) == counts["new-order"]
    operators = [operator for session in sessions(path) for operator in session.operators]
    for figure, kind in {"automated_orders": "new-order", "replaces": "replace", "fills": "fill"}.items():
        assert sum(getattr(operator, figure) for operator in operators) == counts[kind] > 0
    assert sum(operator.filled_quantity for operator in operators) == filled["fill"] > 0


@pytest.mark.parametrize("run", collect("samples.scenarios"), ids=lambda run: run.play.__name__)
def test_the_run_of_every_test_agrees_with_decode(run, tmp_path):
    check_against_decode(run.script(run.formats[-1]).write(tmp_path / "run.pcap"))


def test_a_run_of_messages_gives_the_events_of_each_alone(tmp_path, monkeypatch):
    random, paths = Random(1), []
    for number, run in enumerate(collect("samples.scenarios")):
        script = run.script(run.formats[-1])
        if len(script.packets) < 100:
            del script.packets[random.randrange(len(script.packets))]
            paths.append(script.write(tmp_path / f"{number}.pcap"))

    def read():
        return [[(each.message.serial, each.account, *each[4:]) for each in read_orders(path)] for path in paths]

    in_runs = read()
    monkeypatch.setattr(order_collector, "ENDS_A_RUN", {*CLIENT_KINDS, *EXCHANGE_KINDS, *EITHER_KINDS})
    assert in_runs == read() and sum(map(len, in_runs)) > 500


@needs_shared
def test_other_engines_agree_with_decode():
    assert sum(len(check_against_decode(path)[0]) for path in sorted(ENGINES.glob("*.pcap*")))
