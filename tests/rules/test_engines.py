"""Recordings of two third-party engines."""

import pytest

from ilinkcert.api import audit, certify
from tests.helpers.support import ENGINES, SHARED, errors, needs_shared, outcome, write_keys

pytestmark = needs_shared

KEYS = {"FAKEACCESSKEYID00001": "RkFLRS1LRVktRk9SLVRFU1RTLU9OTFktMDAwMDAwMDA"}
RECOVERY = {"sequence-skipped": [28]}
FINDINGS = {
    "artio-v5-clean.pcap": {},
    "artio-v9-clean.pcap": {},
    "kaspar-v8-basic.pcap": {},
    "artio-v9-recovery.pcap": RECOVERY,
    "artio-v9-recovery.pcapng": RECOVERY,
    "artio-v9-recovery.nano.pcap": RECOVERY,
    "artio-v9-recovery.any-sll.pcap": RECOVERY,
    "artio-v9-recovery.any-sll2.pcap": RECOVERY,
    "artio-v9-notapplied-replay.pcap": {},
    "artio-v9-gap-2600.pcap": {},
    "artio-v9-week-start.pcap": {},
    "artio-v9-week-start-stale-state.pcap": {"gap-not-recovered": [31]},
    "artio-v9-keepalive.pcap": {"lapse-unanswered": [40], "heartbeat-late": [18]},
    "artio-v9-split-segments.pcap": {"message-split": [149]},
    "artio-v9-badkey.pcap": {"logon-refused": [4, 6, 30, 32], "signature-invalid": [4, 30]},
    "artio-v9-char-null.pcap": {"enum-invalid": [11, 11, 14, 17, 20]},
    "kaspar-v8-party-replace-stop.pcap": {"frame-malformed": [10, 12]},
}


def test_every_recording_is_listed():
    assert {path.name for path in ENGINES.glob("*.pcap*")} == set(FINDINGS)


@pytest.mark.parametrize("name", FINDINGS)
@pytest.mark.parametrize("judge", [audit, certify])
def test_a_recording_gets_its_findings_at_their_frames(judge, name, tmp_path):
    result = judge(ENGINES / name, keys=write_keys(tmp_path / "keys.toml", KEYS))
    frames = {}
    for finding in result.findings:
        frames.setdefault(finding.rule, []).extend(each.frame for each in finding.evidence)
    assert frames == FINDINGS[name]
    assert result.verdict == ("fail" if errors(result) else "pass")
    assert result.notes == []


def test_the_keepalive_recording_passes_the_lapse_test():
    test = outcome(certify(ENGINES / "artio-v9-keepalive.pcap"), "cgw/keepalive-lapse")
    assert (test.verdict, [each.frame for step in test.steps for each in step.evidence]) == ("pass", [24, 25, 27])


def test_each_field_with_a_character_for_null_is_named():
    named = {finding.actual.split()[0] for finding in audit(ENGINES / "artio-v9-char-null.pcap").findings}
    assert named == {"CmtaGiveupCD", "SelfMatchPreventionInstruction", "ExecutionMode", "OrdType"}


def test_real_traffic_with_cme_shows_no_fault():
    result = audit(SHARED / "captures" / "real")
    assert (result.messages, result.findings) == (6, [])
