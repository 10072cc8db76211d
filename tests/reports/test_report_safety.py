"""What holds for every format: wire text is only text, credentials stay out, and the bytes repeat."""

import os
import subprocess
import sys

import pytest

from ilinkcert.reports.rendering import REPORT_FORMATS, render
from samples.scenarios import collect
from tests.helpers.report_cases import PROFILE, certified, credentials_of, failing, has_only_printable_lines, hostile
from tests.helpers.support import write, write_keys

ROTATION = next(each for each in collect("samples.scenarios") if "cgw/key-rotation" in each.tests)
WRONG_SECRET = {"SAMPLEACCESSKEY00001": "d3Jvbmctc2VjcmV0LXdyb25nLXNlY3JldC0wMDAwMDE"}


def python(code, *arguments, **environment):
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, check=False)


@pytest.fixture(scope="module")
def hostile_result(tmp_path_factory):
    return certified(hostile(), tmp_path_factory.mktemp("hostile"))


@pytest.mark.parametrize("format", REPORT_FORMATS)
def test_wire_text_brings_no_control_character_into_a_report(hostile_result, format):
    text = render(hostile_result, format, verbose=True)
    assert has_only_printable_lines(text)
    assert all(each in text for each in ("=cmd|", "x1b[2J", "img src=x"))


@pytest.mark.parametrize("play", [hostile, ROTATION.script], ids=["refused", "rotated"])
def test_no_report_holds_a_credential(play, cli, tmp_path):
    script = play()
    result = certified(script, tmp_path, keys=write_keys(tmp_path / "keys.toml", WRONG_SECRET))
    reports = [render(result, format, verbose=True) for format in REPORT_FORMATS]
    reports += [cli("sessions", tmp_path / "run.pcap", "--format", format).output for format in ("text", "json")]
    assert "signature-invalid" in [finding.rule for finding in result.findings]
    assert "<td>AccessKeyID<td>&lt;masked&gt;" in render(result, "html")
    assert [each for each in (*credentials_of(script), *WRONG_SECRET.values()) if each in "".join(reports)] == []


def test_one_pass_writes_several_formats_and_the_same_bytes_each_time(tmp_path):
    capture, profile = failing().write(tmp_path / "run.pcap"), write(tmp_path / "profile.toml", PROFILE)
    outputs = [tmp_path / name for name in ("r.html", "r.xml", "r.json")]
    arguments = ["certify", capture, "--profile", profile, *(f"--output={path}" for path in outputs)]
    written = []
    for seed, zone in (("1", "UTC"), ("2", "CST6")):
        run = python("from ilinkcert.cli.main import main; main()", *arguments, PYTHONHASHSEED=seed, TZ=zone)
        assert run.returncode == 1, run.stderr
        written.append([path.read_bytes() for path in outputs])
    assert written[0] == written[1]
    assert [each[:2] for each in written[0]] == [b"<!", b"<?", b"{\n"]


def test_text_output_loads_neither_pandas_nor_jinja2(tmp_path):
    code = """
import sys
from ilinkcert.cli.main import main
for arguments in (["sessions", "--help"], ["sessions", sys.argv[1]], ["audit", sys.argv[1]]):
    try:
        main(arguments)
    except SystemExit:
        pass
print("loaded:", *sorted({"pandas", "jinja2"} & set(sys.modules)))
"""
    assert python(code, failing().write(tmp_path / "run.pcap")).stdout.endswith("\nloaded:\n")
