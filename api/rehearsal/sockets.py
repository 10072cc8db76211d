"""The thin shell around the gateway's core: it owns the sockets and the timer, and records what passes."""

import asyncio
import fcntl
import os
import socket
import struct
import termios
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from functools import partial
from typing import Any, cast

from ...gateway.core import Gateway, Role, Send
from ...protocol.timing import SECOND
from .addresses import BACKLOG, Address, address_of
from .marks import Event
from .recorder import CLIENT, EXCHANGE, SEGMENT_SIZE, Conversation, Recorder

MAX_UNSENT_IN_ALL = 64 << 20
MAX_TRAFFIC = 256 << 20
"""Of one connection, both ways, so that none fills the disk."""
_KERNEL_BUFFER = 128 << 10
"""Left to itself, the kernel would keep megabytes for each connection, unseen by the limits."""
_LINGER_SECONDS = 2
"""How long a client has to read the last bytes of a connection that the gateway has closed."""
_NOTICES = 20
_RESET_ON_CLOSE = struct.pack("ii", 1, 0)


class _Connection(asyncio.BufferedProtocol):
    transport: asyncio.Transport
    client: Address
    _talk: Conversation

    def __init__(self, exchange: "Exchange", role: Role) -> None:
        self.exchange, self.role = exchange, role
        self.id: int | None = None
        """The core's name for it, for as long as the core knows it."""
        self.is_recorded = False
        self._linger: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport, self._socket = cast(asyncio.Transport, transport), transport.get_extra_info("socket")
        peer, own = transport.get_extra_info("peername"), transport.get_extra_info("sockname")
        if peer is None or not self.exchange.is_open:
            self.transport.abort()
            return
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _KERNEL_BUFFER)
        self.client, self.is_recorded = Address(*peer[:2]), True
        self._talk = Conversation(
            self.exchange.recorder, self.client, self.exchange.shown(self.role, Address(*own[:2]))
        )
        self.exchange.admit(self)

    @property
    def is_idle(self) -> bool:
        return not self._talk.size

    def get_buffer(self, sizehint: int) -> bytearray:
        return self.exchange.buffer

    def buffer_updated(self, nbytes: int) -> None:
        self._received(bytes(self.exchange.buffer[:nbytes]))

    def _received(self, data: bytes) -> None:
        if self.is_recorded:
            self._talk.received(data)
            if self._talk.size > MAX_TRAFFIC:
                self.drop(f"it had carried {MAX_TRAFFIC >> 20} MiB")
            self.exchange.tell_core(self, self.exchange.gateway.receive, data)

    def eof_received(self) -> None:
        self._gone(reset=False)
        self._close_later()

    def connection_lost(self, exc: Exception | None) -> None:
        if self._linger:
            self._linger.cancel()
        with suppress(OSError):  # A write can fail before the client's last words have been read.
            while exc and self.is_recorded and (data := os.read(self._socket.fileno(), SEGMENT_SIZE)):
                self._received(data)
        self._gone(reset=True)

    def _gone(self, reset: bool) -> None:
        if self.is_recorded:
            self._talk.closed(CLIENT, reset)
            self._talk.closed(EXCHANGE)
            self.exchange.release(self)

    def send(self, data: bytes) -> None:
        if self.transport.is_closing():
            return
        (unread,) = struct.unpack("i", fcntl.ioctl(self._socket.fileno(), termios.FIONREAD, bytes(4)))
        self._talk.sent(data, unread)
        self.transport.write(data)

    def close(self, reset: bool) -> None:
        """The client's bytes are still read for a while, since closing on unread ones would reset the connection."""
        self._talk.closed(EXCHANGE, reset)
        if reset:
            self._abort()
            return
        with suppress(OSError):
            self.transport.write_eof()
        self._close_later()

    def _close_later(self) -> None:
        self._linger = self._linger or asyncio.get_running_loop().call_later(_LINGER_SECONDS, self._abort, False)

    def _abort(self, reset: bool = True) -> None:
        if reset:
            with suppress(OSError):
                self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, _RESET_ON_CLOSE)
        if self.is_recorded:
            self.exchange.release(self)
        self.transport.abort()

    def drop(self, why: str) -> None:
        self.exchange.notice(Event.DROPPED, f"The gateway dropped the connection from {self.client}: {why}.")
        self.close(reset=True)


class Exchange:
    """One gateway on its three addresses."""

    def __init__(
        self, gateway: Gateway, recorder: Recorder, listeners: dict[Role, socket.socket], tell: Callable[[str], None]
    ) -> None:
        self.gateway, self.recorder, self._listeners, self._tell = gateway, recorder, listeners, tell
        self.addresses = {role: address_of(listener) for role, listener in listeners.items()}
        self.buffer = bytearray(SEGMENT_SIZE)
        self.connections: dict[_Connection, None] = {}
        """Oldest first."""
        self.is_open = False
        self.before_connect: Callable[[], None] = lambda: None
        self._by_id: dict[int, _Connection] = {}
        self._timer: tuple[int, asyncio.TimerHandle] | None = None
        self._notices = 0

    @asynccontextmanager
    async def serving(self) -> AsyncIterator[None]:
        """At its end the recording stops first: what is then cut off is neither side's doing."""
        loop, self.is_open = asyncio.get_running_loop(), True
        servers = [
            await loop.create_server(partial(_Connection, self, role), sock=listener, backlog=BACKLOG)
            for role, listener in self._listeners.items()
        ]
        try:
            yield
        finally:
            self.stop_recording()
            for server in servers:
                server.close()
            for connection in self.connections:
                connection.transport.abort()
            await asyncio.sleep(0)

    @property
    def is_busy(self) -> bool:
        """Whether the core has a connection on which something has been said."""
        return not all(each.is_idle for each in self._by_id.values())

    def stop_recording(self) -> None:
        self.is_open = False
        if self._timer:
            self._timer[1].cancel()
        for connection in self.connections:
            connection.is_recorded = False

    def shown(self, role: Role, real: Address) -> Address:
        """Only its address tells a gateway from another, so one that shares it gets its own in the recording."""
        hosts, number = {address.host for address in self.addresses.values()}, list(self.addresses).index(role)
        if not number or (len(hosts) == len(Role) and not hosts & {"0.0.0.0", "::"}):
            return real
        return real._replace(host=f"::{1 + number}" if ":" in real.host else f"127.0.1.{1 + number}")

    def notice(self, event: Event, text: str) -> None:
        self._notices += 1
        self.recorder.mark(event, text)
        if self._notices <= _NOTICES:
            self._tell(text + " Any more such notices go only into the recording." * (self._notices == _NOTICES))

    def admit(self, connection: _Connection) -> None:
        self.connections[connection] = None
        if len(self.connections) > (limit := self.gateway.settings.max_connections):
            next(each for each in self.connections if each.is_idle).drop(f"{limit} others were open")

        def connect(now: int) -> None:
            connection.id = self.gateway.connect(connection.role, now)
            self._by_id[connection.id] = connection

        if connection.is_recorded:
            self.before_connect()
            self.act(connect)

    def release(self, connection: _Connection) -> None:
        connection.is_recorded = False
        del self.connections[connection]
        id, connection.id = connection.id, None
        if id is None:
            self.recorder.flush()
            return
        del self._by_id[id]
        asyncio.get_running_loop().call_soon(self.act, partial(self.gateway.closed, id))

    def tell_core(self, connection: _Connection, call: Callable[..., None], *arguments: Any) -> None:
        if connection.id is None:
            self.recorder.flush()
        elif not self.act(partial(call, connection.id, *arguments)) and connection.is_recorded:
            connection.close(reset=True)

    def act(self, call: Callable[[int], None]) -> bool:
        """Gives the core the time, and carries out what it then wants. Returns whether the core coped."""
        if not self.is_open:
            return False
        try:
            call(self.recorder.now())
        except Exception as error:  # Our own fault must neither end the other tests nor be held against the client.
            self.notice(Event.BROKE, f"{type(error).__name__} in the gateway ({str(error)[:200]}).")
            return False
        finally:
            self._carry_out()
            self.recorder.flush()
            self._set_timer()
        return True

    def _carry_out(self) -> None:
        for output in self.gateway.outputs():
            if (connection := self._by_id.get(output.connection)) is None:
                continue
            if isinstance(output, Send):
                connection.send(output.data)
                if connection.transport.get_write_buffer_size():
                    self._limit_unsent(connection)
            else:
                del self._by_id[output.connection]
                connection.id = None
                connection.close(output.reset)

    def _limit_unsent(self, connection: _Connection) -> None:
        if connection.transport.get_write_buffer_size() > (limit := self.gateway.settings.max_unsent_bytes):
            connection.drop(f"it had left {limit >> 20} MiB unread")
            return
        unsent = {each: each.transport.get_write_buffer_size() for each in self.connections}
        if sum(unsent.values()) > MAX_UNSENT_IN_ALL:
            max(unsent, key=unsent.__getitem__).drop(f"it had left the most of {MAX_UNSENT_IN_ALL >> 20} MiB unread")

    def _set_timer(self) -> None:
        """Traffic keeps putting the deadline off. An early timer costs less than a new one for each message."""
        deadline = self.gateway.deadline
        if deadline is None or (self._timer and self._timer[0] <= deadline):
            return
        if self._timer:
            self._timer[1].cancel()
        delay = max(deadline - self.recorder.now(), SECOND // 1000) / SECOND
        self._timer = deadline, asyncio.get_running_loop().call_later(delay, self._wake)

    def _wake(self) -> None:
        self._timer, deadline = None, self.gateway.deadline
        if deadline is not None and deadline <= self.recorder.now():
            self.act(self.gateway.tick)
        else:
            self._set_timer()
