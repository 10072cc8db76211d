"""Where the gateway and its page listen."""

import ipaddress
import os
import re
import socket
from contextlib import ExitStack, suppress
from typing import NamedTuple

from ...gateway.core import Role
from ...sbe.inputs import InputError

LOOPBACK = "127.0.0.1"
CONTROL_PORT, GATEWAY_PORT = 19300, 19301
BACKLOG = 512
_FLAGS = {Role.PRIMARY: "--listen", Role.BACKUP: "--backup", Role.SERVICE: "--service"}
_FORM = re.compile(r"(?:(?:\[(?P<bracketed>[^\]]+)\]|(?P<host>[^:\[\]/]*)):)?(?P<port>[0-9]{1,5})")


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def is_loopback(self) -> bool:
        return ipaddress.ip_address(self.host).is_loopback

    @property
    def reachable(self) -> "Address":
        """What a client on this machine connects to."""
        return self._replace(host={"0.0.0.0": LOOPBACK, "::": "::1"}.get(self.host, self.host))


def parse_address(text: str | None, flag: str) -> Address | None:
    """A bare port is on loopback. No name but localhost is taken, since looking one up would ask the network."""
    if text is None:
        return None
    if (found := _FORM.fullmatch(text.strip())) and int(found["port"]) < 1 << 16:
        host = found["bracketed"] or found["host"] or LOOPBACK
        with suppress(ValueError):
            return Address(
                str(ipaddress.ip_address(LOOPBACK if host.lower() == "localhost" else host)), int(found["port"])
            )
    raise InputError(f"{flag} {text[:80]!r}: expected an IP address and a port, such as {LOOPBACK}:{GATEWAY_PORT}")


def parse_roles(listen: str | None, backup: str | None, service: str | None) -> dict[Role, Address | None]:
    return {
        role: parse_address(text, flag)
        for (role, flag), text in zip(_FLAGS.items(), (listen, backup, service), strict=True)
    }


def address_of(listener: socket.socket) -> Address:
    return Address(*listener.getsockname()[:2])


def bound(flag: str, *choices: Address) -> socket.socket:
    """A socket that listens at the first of the addresses that can be had."""
    for choice in choices:
        try:
            family = socket.AF_INET6 if ":" in choice.host else socket.AF_INET
            return socket.create_server(choice, family=family, backlog=BACKLOG)
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else str(error)
    raise InputError(f"cannot listen on {choice}: {cause}; choose another address with {flag}")


def listeners(wanted: dict[Role, Address | None], usual_port: int) -> dict[Role, socket.socket]:
    """As at CME, the three share a port and differ by address. Where loopback has one address, they differ by port."""
    with ExitStack() as on_failure:
        first = wanted[Role.PRIMARY] or Address(LOOPBACK, usual_port)
        found = {Role.PRIMARY: on_failure.enter_context(bound(_FLAGS[Role.PRIMARY], first))}
        port = address_of(found[Role.PRIMARY]).port
        for number, role in enumerate((Role.BACKUP, Role.SERVICE), 1):
            usual = Address(f"127.0.0.{1 + number}", port), Address(LOOPBACK, first.port and (port + number) & 0xFFFF)
            given = wanted[role]
            found[role] = on_failure.enter_context(bound(_FLAGS[role], *([given] if given else usual)))
        on_failure.pop_all()
    return found
