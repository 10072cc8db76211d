"""Connections on which a session may have carried on, unseen, between two of its logons."""

from typing import TYPE_CHECKING, NamedTuple

from ..message import Message
from ..stream.connection import Connection

if TYPE_CHECKING:
    from .link import Link


def is_explained(connection: Connection) -> bool:
    """Whether the capture shows whose it is, or that it is nobody's."""
    if connection.link:
        return connection.link.session.identity is not None
    return connection.initiator is not None and connection.closed_at is not None and not connection.holes


def may_go_on(link: "Link") -> bool:
    """Whether it is logged on or logging on. After a refusal the client may try again, until the connection closes."""
    was_refused = link.logon is not None and link.logon_reply is not None and link.established is None
    return link.unfinished or (link.closed is None and was_refused)


class Trace(NamedTuple):
    connection: Connection
    resumption: Message
    """The EstablishmentAck or promotion that came after its opening."""

    @property
    def hides_traffic(self) -> bool:
        """This can clear up later, as when another market segment's logon was only under way."""
        other: Link | None = self.connection.link
        if other is None or other.session.identity is None:
            return not is_explained(self.connection)
        if other.session.identity != self.resumption.link.session.identity:
            return False
        heard_since = other.last_exchange is not None and other.last_exchange.serial > self.resumption.serial
        return self.connection.holes > 0 or (may_go_on(other) and not heard_since)
