"""One wrong frame is one finding, and the frames around it are read as they were meant."""

import io
import struct

import pytest

from ilinkcert.api import audit, extract, read_messages
from samples.script import Script
from samples.wire import CLIENT, EXCHANGE


def unsent(client, send):
    script, connection = client.script, client.connection
    count, numbers = len(script.packets), connection.next.copy()
    send()
    data = b"".join(packet.payload for packet in script.packets[count:])
    script.packets[count:], connection.next = [], numbers
    return data


def findings(path):
    return [(each.rule, each.count) for each in audit(path).findings if each.rule != "message-split"]


@pytest.mark.parametrize("together", [False, True], ids=["own packets", "one packet"])
@pytest.mark.parametrize("lacking", [1, 2, 5, 26, 60, 100, 130])
@pytest.mark.parametrize("first", ["order", "quote"])
def test_a_frame_that_is_cut_short_does_not_swallow_the_next(first, lacking, together, tmp_path):
    client = Script().session()
    client.logon()
    frames = [unsent(client, getattr(client, first))[:-lacking], *(unsent(client, client.order) for _ in range(3))]
    for data in [b"".join(frames)] if together else frames:
        client.transmit(CLIENT, data)
    path = client.script.write(tmp_path / "cut.pcap")
    assert [each.raw for each in read_messages(path)][4:] == frames
    assert findings(path) == [("frame-malformed", 1)]


@pytest.mark.parametrize("kept", range(1, 13))
def test_a_frame_that_is_cut_inside_its_header_is_one_finding(kept, tmp_path):
    client = Script().session()
    client.logon()
    client.transmit(CLIENT, unsent(client, client.order)[:kept])
    client.order()
    client.order()
    assert findings(client.script.write(tmp_path / "cut.pcap")) == [("frame-malformed", 1)]


def test_a_cut_frame_shows_although_only_a_heartbeat_follows(tmp_path):
    client = Script().session()
    client.logon()
    frame = client.transmit(CLIENT, unsent(client, client.order)[:40])
    client.sequence()
    (finding,) = audit(client.script.write(tmp_path / "cut.pcap")).findings
    assert (finding.rule, finding.evidence[0].frame) == ("frame-malformed", frame)


HEADERS = {
    "has 6 bytes": lambda data: struct.pack(">IH", len(data) + 2, 0xEB50) + data[4:],
    "has 2 bytes": lambda data: data[:2] + data[4:],
    "is missing": lambda data: data[4:],
    "is CA FE on the wire": lambda data: struct.pack(">HH", len(data), 0xCAFE) + data[4:],
    "length is 23040": lambda data: data[1::-1] + data[2:],
    "big-endian": lambda data: struct.pack(">6H", *struct.unpack_from("<6H", data)) + data[12:],
}


@pytest.mark.parametrize("size", [1460, 5])
@pytest.mark.parametrize("words", HEADERS)
def test_a_logon_under_a_wrong_header_is_found_although_cme_only_hangs_up(words, size, tmp_path):
    client = Script().session()
    client.connect()
    negotiate = unsent(client, client.negotiate)
    client.transmit(CLIENT, HEADERS[words](negotiate), size)
    client.disconnect(EXCHANGE)
    path = client.script.write(tmp_path / "header.pcap")
    (finding,) = audit(path).findings
    assert (finding.rule, finding.count, words in finding.message) == ("frame-malformed", 1, True)
    extract(path, output := io.BytesIO())
    pieces = (
        [negotiate[at : at + 3] for at in range(12, 44, 5)] if size == 5 else [negotiate[12:44], client.key.encode()]
    )
    assert not all(piece in output.getvalue() for piece in pieces)
    assert client.key.encode() not in output.getvalue()
