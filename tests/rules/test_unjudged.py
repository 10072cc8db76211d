"""A rule that could not be judged is never shown as passed."""

import pytest
from lxml import etree

from ilinkcert.api import audit, render
from samples.script import Script
from samples.session import KEYS
from samples.wire import write_pcap
from tests.helpers.support import SAMPLES, write, write_keys

OWN, OTHER = ({id: secret} for id, secret in KEYS.items())


def whole(packets):
    return packets


@pytest.mark.parametrize(
    ("keys", "keep", "unjudged", "judged"),
    [
        (OWN, whole, [], ["signature-invalid", "heartbeat-missed", "uuid-reused"]),
        (OTHER, whole, ["signature-invalid"], ["uuid-reused"]),
        (OWN, lambda packets: packets[7:], ["signature-invalid", "uuid-reused"], ["enum-invalid"]),
        (
            OWN,
            lambda packets: [each for each in packets if each.target[1] == 9000],
            ["gap-not-recovered", "business-reject", "lapse-unanswered"],
            ["enum-invalid"],
        ),
    ],
    ids=["all there", "another key", "no logon", "one direction"],
)
def test_reports_say_what_was_not_judged(keys, keep, unjudged, judged, tmp_path):
    script = Script()
    client = script.session()
    client.logon()
    client.acked(client.order())
    write_pcap(tmp_path / "a.pcap", keep(script.packets))
    result = audit(tmp_path / "a.pcap", keys=write_keys(tmp_path / "keys.toml", keys))
    skipped = etree.fromstring(render(result, "junit").encode()).xpath("//testcase[skipped]/@name")
    for listed in (result.unjudged, skipped, render(result).partition("Not judged:")[2]):
        assert [rule for rule in unjudged + judged if rule in listed] == unjudged


@pytest.mark.parametrize(("sender", "is_judged"), [("TRADER1", True), ("SOMEONE", False)])
def test_the_manual_indicator_of_a_sender_without_a_mode_is_not_judged(sender, is_judged, tmp_path):
    profile = write(tmp_path / "profile.toml", f'[sender_modes]\n{sender} = "ats"')
    assert ("manual-indicator-mismatch" not in audit(SAMPLES / "passing.pcap", profile=profile).unjudged) == is_judged
