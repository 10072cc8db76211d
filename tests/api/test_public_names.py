"""What programs may import stays where it is, with its attributes. Each table may only grow."""

import dataclasses
import io
from importlib import import_module
from importlib.resources import files

import pytest

from ilinkcert import api
from tests.helpers.support import ROOT, SAMPLES

CLASSES = {
    "analyzer.message.Message": "direction entries error fields file frame kind name place raw session template_id "
    "time_ns version",
    "analyzer.notes.Note": "blinds detail evidence kind message subject",
    "analyzer.notes.Place": "file frame time_ns",
    "analyzer.summary.Milestone": "connection detail direction kind place",
    "analyzer.summary.OperatorSummary": "accounts automated_orders automated_requests busts cancels corrections "
    "eliminations filled_quantity fills first_ns has_unknown_account last_ns locations manual_orders manual_requests "
    "mass_cancels mass_quotes name quote_cancels rejects replaces unsolicited_cancels",
    "analyzer.summary.SessionSummary": "acknowledged clients connections firm first_ns gaps gateways label lapses "
    "last_ns latency_ns messages_missed milestones not_applied peak_rate rate rate_seconds received rejects sent "
    "operators session systems timeline uuids",
    "api.extracting.Extract": "connections messages notes packets remarks reproduced subject",
    "rules.advice.FreshStart": "since time_ns",
    "rules.advice.ProfileWarning": "kind message questions",
    "rules.profile.Profile": "choices futures interview modes_of origin r_cross segments sender_modes suite "
    "tolerance_ms waivers",
    "rules.result.Evidence": "connection direction fields file frame name of session template time_ns",
    "rules.result.FileRecord": "packets path sha256",
    "rules.result.Finding": "actual context count counts_against evidence expected message rule session "
    "severity waiver",
    "rules.result.Result": "files findings inputs messages notes packets profile schema_versions sessions suite "
    "summary tests unjudged verdict whole_suite",
    "rules.result.StepResult": "answers evidence not_checked number status text",
    "rules.result.TestResult": "formats id layer notes offending reason remedy required steps title verdict waiver",
    "sbe.layout.Field": "name offset since tag type",
    "sbe.layout.Group": "block_length dimension fields name since tag",
    "sbe.layout.Template": "block_length data field fields group groups id message_type name",
    "sbe.layout.Type": "code constant form is_enum names null parts size",
}
NAMES = {
    "api": "CaptureWarning Extract InputError Message Result audit certify extract findings_dataframe "
    "messages_dataframe orders_dataframe read_messages rehearse render sessions sessions_dataframe tests_dataframe",
    "cli.main": "main",
    "sbe.catalog": "Catalog",
    "sbe.decoder": "Decoder",
    "sbe.encoder": "encode",
    "sbe.inputs": "InputError",
    "sbe.layout": "Field Group Schema Template Type",
    "sbe.loader": "load_schema",
    "sbe.table": "builtin_schemas",
}


def objects_in(value):
    yield value
    if dataclasses.is_dataclass(value):
        value = [getattr(value, field.name) for field in dataclasses.fields(value)]
    if isinstance(value, list | tuple):
        for each in value:
            yield from objects_in(each)


@pytest.fixture(scope="module")
def returned(tmp_path_factory):
    """One object of each class that the API gives, by its full name."""
    failing, profile = SAMPLES / "failing.pcap", tmp_path_factory.mktemp("public") / "profile.toml"
    profile.write_text('suite = "cgw"\n')
    values = [
        api.certify(failing, summaries=True, profile=profile),
        api.audit(SAMPLES / "incomplete.pcap"),
        api.extract(failing, io.BytesIO(), finding="uuid-reused"),
        next(api.read_messages(failing)),
    ]
    named = {f"{type(each).__module__}.{type(each).__name__}": each for each in objects_in(values)}
    return {name.removeprefix("ilinkcert."): each for name, each in named.items() if name.startswith("ilinkcert.")}


def test_every_class_that_the_api_returns_is_listed(returned):
    assert returned.keys() <= CLASSES.keys()


@pytest.mark.parametrize("name", CLASSES)
def test_a_returned_class_keeps_its_module_and_attributes(name, returned):
    module, _, last = f"ilinkcert.{name}".rpartition(".")
    kind = getattr(import_module(module), last)
    assert kind.__module__ == module
    assert set(CLASSES[name].split()) <= set(dir(returned.get(name, kind)))
    assert name.startswith("sbe.") or f"`{module}`" in (ROOT / "docs" / "python.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("module", NAMES)
def test_a_public_module_keeps_its_names(module):
    assert set(NAMES[module].split()) <= set(dir(import_module(f"ilinkcert.{module}")))


def test_the_reports_schema_keeps_its_place():
    assert (files("ilinkcert.reports") / "report.schema.json").is_file()
