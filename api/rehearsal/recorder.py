"""Writing what passes through the sockets as a capture. The bytes and times are real, and the TCP headers made up."""

import ipaddress
import os
import struct
import time
import zlib
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from ...analyzer.capture.packet import ACKED, FIN, RST, SYN, WRAP, CaptureFile, reverse
from ...reports.pcap_file import file_header, packet_record, tcp_frame
from ...sbe.inputs import InputError
from ...sbe.layout import ENCODING_TYPE, HEADER_SIZE
from ..outputs import holds_data
from .addresses import Address
from .marks import Event, is_recording, mark_frame

CLIENT, EXCHANGE = 0, 1
_FRAMING = struct.Struct("<HH")
_PUSH = 0x08
SEGMENT_SIZE = 65_000
_SNAP_LENGTH = 262_144
_OWNER_ONLY = 0o600


class Recorder:
    """It also keeps the rehearsal's clock, so that times in the file only ever rise."""

    _file: BinaryIO

    def __init__(self, path: str) -> None:
        self.path, self.packets = path, 0
        self.failure: InputError | None = None
        """Why the file could not be written. Nothing more is then tried."""
        self._latest = 0
        self._waiting: tuple[Event, str] | None = None

    @contextmanager
    def opened(self, suite: str) -> Iterator[None]:
        """The file is made anew, so that nobody has it open from the time when others could read it."""
        target = os.path.realpath(self.path)
        if os.path.exists(target) and not os.path.isfile(target):
            raise InputError(f"{self.path}: a recording is read again to be judged, so it must be a regular file")
        if holds_data(target) and not is_recording(CaptureFile(self.path, location=target)):
            raise InputError(f"{self.path}: it is not an earlier recording, and will not be overwritten")
        try:
            with suppress(FileNotFoundError):
                os.unlink(target)
            descriptor = os.open(target, os.O_WRONLY | os.O_CREAT | os.O_EXCL, _OWNER_ONLY)
        except OSError as error:
            raise self._unwritable(error) from None
        self._file = os.fdopen(descriptor, "wb")
        try:
            self._file.write(file_header(_SNAP_LENGTH))
            self.mark(Event.REHEARSAL, suite)
            yield
        finally:
            with suppress(OSError):
                self._file.close()
        if self.failure:
            raise self.failure

    def _unwritable(self, error: OSError) -> InputError:
        return InputError(f"{self.path}: cannot write it: {error.strerror or error}")

    def now(self) -> int:
        self._latest = max(time.time_ns(), self._latest + 1)
        return self._latest

    def write(self, frame: bytes) -> None:
        try:
            if not self.failure:
                self._file.write(packet_record(self.now(), frame))
                self.packets += 1
        except OSError as error:
            self.failure = self._unwritable(error)

    def flush(self) -> None:
        try:
            self._file.flush()
        except OSError as error:
            self.failure = self.failure or self._unwritable(error)

    def mark(self, event: Event, text: str = "") -> None:
        self.write(mark_frame(event, text))
        self.flush()

    def mark_on_traffic(self, mark: tuple[Event, str] | None) -> None:
        """Has it written before the client's next bytes. A test that no client answers has not been tried."""
        self._waiting = mark

    def client_speaks(self) -> None:
        if mark := self._waiting:
            self._waiting = None
            self.mark(*mark)


def _packed(address: Address) -> bytes:
    return ipaddress.ip_address(address.host.partition("%")[0]).packed


def _end_of_whole_frames(data: bytes, at: int, limit: int) -> int | None:
    """None if the bytes are not frames."""
    while at + _FRAMING.size <= limit:
        length, encoding = _FRAMING.unpack_from(data, at)
        if encoding != ENCODING_TYPE or length < HEADER_SIZE:
            return None
        if at + length > limit:
            break
        at += length
    return at


class Conversation:
    """One connection. The exchange acknowledges what it has read, and the client what had been sent when it wrote."""

    def __init__(self, recorder: Recorder, client: Address, exchange: Address) -> None:
        flow = _packed(client) + _packed(exchange) + client.port.to_bytes(2) + exchange.port.to_bytes(2)
        self._recorder, self._flows = recorder, (flow, reverse(flow))
        self._next = [zlib.crc32(each + recorder.now().to_bytes(8)) for each in self._flows]
        self._held, self._ended = [b"", b""], [False, False]
        self._crossed: deque[tuple[int, int]] = deque()
        """Up to which number the client's bytes were waiting to be read, and the exchange's own number then."""
        self.size = 0
        self._packet(CLIENT, SYN)
        self._packet(EXCHANGE, SYN | ACKED)
        self._packet(CLIENT, ACKED)

    def _packet(self, side: int, flags: int, payload: bytes = b"") -> None:
        seq, ack = self._next[side], self._next[1 - side]
        if side == CLIENT:
            while self._crossed and self._crossed[0][0] <= seq:
                self._crossed.popleft()
            ack = self._crossed[0][1] if self._crossed else ack
        self._recorder.write(tcp_frame(self._flows[side], seq, ack & WRAP if flags & ACKED else 0, flags, payload))
        self._next[side] += len(payload) + bool(flags & (SYN | FIN))

    def _data(self, side: int, data: bytes, goes_on: bool = False) -> None:
        """Cuts at the ends of frames where it can. If more follows at once, the last part of a frame waits for it."""
        data, self._held[side], start = self._held[side] + data, b"", 0
        while start < len(data):
            end = min(start + SEGMENT_SIZE, len(data))
            if goes_on or end < len(data):
                whole = _end_of_whole_frames(data, start, end)
                if goes_on and whole == start and end == len(data):
                    self._held[side] = data[start:]
                    return
                end = whole if whole and whole > start else end
            self._packet(side, _PUSH | ACKED, data[start:end])
            start = end

    def received(self, data: bytes) -> None:
        """A read that fills the buffer was cut by the gateway, and the client must not be said to split messages."""
        self._recorder.client_speaks()
        is_full, self.size = len(data) == SEGMENT_SIZE, self.size + len(data)
        for end, _ in list(self._crossed):
            if 0 < (size := end - self._next[CLIENT] - len(self._held[CLIENT])) < len(data):
                self._data(CLIENT, data[:size])
                data = data[size:]
        self._data(CLIENT, data, goes_on=is_full)

    def sent(self, data: bytes, unread: int) -> None:
        """`unread` bytes of the client's are already waiting, so they are no answer to this.

        A frame that is cut into several writes is recorded whole, since Wireshark's dissector cannot join one.
        """
        end, self.size = self._next[CLIENT] + len(self._held[CLIENT]) + unread, self.size + len(data)
        if unread and not (self._crossed and self._crossed[-1][0] >= end):
            self._crossed.append((end, self._next[EXCHANGE]))
        self._data(EXCHANGE, data, goes_on=True)

    def closed(self, side: int, reset: bool = False) -> None:
        if not all(self._ended) and (reset or not self._ended[side]):
            self._data(side, b"")
            self._packet(side, (RST if reset else FIN) | ACKED)
            self._ended[side] = True
            if reset:
                self._ended = [True, True]
            elif all(self._ended):
                self._packet(1 - side, ACKED)
