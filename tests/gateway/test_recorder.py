"""What the recording makes of reads and writes."""

import pytest

from ilinkcert.api import read_messages
from ilinkcert.api.rehearsal.addresses import Address
from ilinkcert.api.rehearsal.recorder import CLIENT, EXCHANGE, SEGMENT_SIZE, Conversation, Recorder
from ilinkcert.sbe.encoder import encode
from samples.client import CATALOG, SEQUENCE

FRAMES = [encode(CATALOG.template(SEQUENCE, 9), 9, {"UUID": 7, "NextSeqNo": number}) for number in range(1, 6001)]


def pieces(data, size):
    return [data[at : at + size] for at in range(0, len(data), size)]


@pytest.fixture
def record(tmp_path):
    def messages(play, host="127.0.0.1"):
        recorder = Recorder(str(tmp_path / "run.pcap"))
        with recorder.opened("cgw"):
            play(talk := Conversation(recorder, Address(host, 40000), Address(host, 19301)))
            talk.closed(CLIENT), talk.closed(EXCHANGE)
        return list(read_messages(recorder.path))

    return messages


@pytest.mark.parametrize("host", ["127.0.0.1", "::1"])
@pytest.mark.parametrize("size", [3, 1000, 1 << 20])
def test_frames_that_the_gateway_cuts_are_recorded_whole(record, host, size):
    frames = FRAMES[: size * 6]

    def play(talk):
        for piece in pieces(b"".join(frames), size):
            talk.sent(piece, unread=0)
        for piece in pieces(b"".join(frames), SEGMENT_SIZE):
            talk.received(piece)

    messages = record(play, host)
    assert [each.raw for each in messages] == frames * 2
    assert not any(each.split for each in messages)


def test_a_frame_that_the_client_cuts_stays_cut(record):
    def play(talk):
        talk.sent(FRAMES[0], unread=0)
        talk.received(FRAMES[0][:20]), talk.received(FRAMES[0][20:])

    assert [each.split for each in record(play)] == [False, True]


def test_bytes_that_cross_an_answer_are_not_recorded_as_having_seen_it(record):
    def play(talk):
        talk.sent(FRAMES[0], unread=len(FRAMES[1]))
        talk.received(FRAMES[1] + FRAMES[2])

    answer, crossing, later = record(play)
    assert [each.acknowledges(answer) for each in (crossing, later)] == [False, True]
