"""Which session a connection belongs to.

Only the gateway's address tells market segments apart, and the same UUID may be live on all of them. So each address
is a session of its own, unless the profile joins two, or one takes over from another that has stopped.
"""

from collections import deque

from ...protocol.timing import SECOND
from ...protocol.values import BACKUP
from ...protocol.week import week_of
from ..stream.connection import Connection
from .dependencies import Dependencies, History
from .model import Link, Message, Session, Suspect, is_explained, may_go_on
from .settings import Settings

_CONNECTIONS_REMEMBERED = 64
_FAILOVER_NS = 300 * SECOND

Identity = tuple[str, str]


class Directory:
    def __init__(self, settings: Settings, dependencies: Dependencies | None) -> None:
        self.settings = settings
        self.dependencies = dependencies
        self.named: dict[Identity, dict[str, Session]] = {}
        self._nameless: dict[bytes, Session] = {}
        self._ports: dict[bytes, deque[Connection]] = {}
        """For each address and gateway port that have carried iLink 3, the latest connections, recognised or not."""
        self._latest: deque[Connection] = deque(maxlen=_CONNECTIONS_REMEMBERED)
        self._hosts: dict[str, deque[Link]] = {}
        """For each client address, its latest iLink 3 connections."""
        self._used: set[tuple[bytes, int]] = set()

    def _market_segment(self, link: Link) -> str:
        segments = self.settings.segments
        return segments.get(str(link.gateway)) or segments.get(link.gateway.address, link.gateway.address)

    def opened(self, connection: Connection) -> None:
        self._latest.append(connection)
        for stream in connection.streams:
            for key in self._ports.keys() & stream.ports:
                self._ports[key].append(connection)

    def knows_route_of(self, connection: Connection) -> bool:
        return any((stream.route, week_of(connection.opened_at)) in self._used for stream in connection.streams)

    def admit(self, link: Link) -> None:
        """A new connection is a nameless session until it logs on."""
        link.session = Session(None, self._market_segment(link), link)
        link.session.links.append(link)
        route = link.client_stream.route
        for key in link.client_stream.ports - self._ports.keys():
            earlier = (each for each in self._latest if any(key in stream.ports for stream in each.streams))
            self._ports[key] = deque((link.connection, *earlier), _CONNECTIONS_REMEMBERED)
        self._hosts.setdefault(link.client.address, deque(maxlen=_CONNECTIONS_REMEMBERED)).append(link)
        self._used.add((route, link.session.week))
        if not link.from_start:
            self._nameless[route] = link.session

    def identify(self, logon: Message) -> None:
        link, identity, uuid = logon.link, (logon["Session"] or "", logon["Firm"] or ""), logon["UUID"] or 0
        week, segment, route = week_of(logon.at), self._market_segment(link), link.client_stream.route
        if link.session.identity != identity:
            segments = self.named.setdefault(identity, {})
            if segment not in segments:
                earlier = self._nameless.pop(route, link.session)
                resumed = uuid in earlier.numberings and not earlier.live and earlier.week == week
                moved_on = any(uuid in each.numberings for each in segments.values())
                heir = earlier if resumed and not earlier.identity and not moved_on else link.session
                segments[segment] = Session(identity, segment, link) if heir.identity else heir
                segments[segment].name(identity)
                if not earlier.identity and earlier.week == week:
                    segments[segment].nameless_uuids = set(earlier.numberings)
            if link.session is not segments[segment]:
                link.session.links.remove(link)
                link.session, link.numbering = segments[segment], None
                link.session.links = [*(each for each in link.session.links if may_go_on(each)), link][-8:]
        session = link.session
        if logon.kind == "negotiate" and week > session.week:
            session.start_week(week, link)
        session.week = max(session.week, week)
        if self.dependencies:
            self._record(self.dependencies, logon, week, uuid)

    def _record(self, dependencies: Dependencies, logon: Message, week: int, uuid: int) -> None:
        session, timestamp = logon.link.session, logon["RequestTimestamp"] or 0
        first = History(logon.kind == "negotiate", week, week, (uuid, uuid), (timestamp, timestamp))
        dependencies.sessions.setdefault((session.identity, session.market_segment), first).extend(
            week, uuid, timestamp
        )
        dependencies.offered.update((key, week) for key in (*logon.link.client_stream.ports, session.identity))

    def leave(self, connection: Connection) -> None:
        """Records what a finished connection may have in common with the connections of other files."""
        if self.dependencies is None:
            return
        week = week_of(connection.opened_at)
        self.dependencies.offered.update(stream.flow for stream in connection.streams)
        if connection.initiator is None:
            self.dependencies.sought_in_packets.update(stream.flow for stream in connection.streams)
        if connection.initiator is None or not is_explained(connection):
            ports = (key for stream in connection.streams for key in stream.ports)
            self.dependencies.sought_in_packets.update((key, week) for key in ports)
        if link := connection.link:
            self.dependencies.offered.update((key, week) for key in (*link.client_stream.ports, link.client.address))
        if link and (session := link.session).leans_on_past and session.identity:
            self.dependencies.sessions[session.identity, session.market_segment].leans_on_past = True

    def _elsewhere(self, session: Session) -> list[Session]:
        """The same Session and Firm at other addresses, this week."""
        if self.dependencies:
            self.dependencies.sought.add((session.identity, session.week))
        others = self.named.get(session.identity, {}).values() if session.identity else ()
        return [each for each in others if each is not session and each.week == session.week]

    def siblings(self, session: Session, uuid: int) -> list[Session]:
        return [each for each in self._elsewhere(session) if uuid in each.numberings]

    def has_missed(self, session: Session, uuid: int) -> bool:
        """Whether the capture has an earlier UUID of this session's, but nothing of this one."""
        if session.has_used(uuid) or any(each.has_used(uuid) for each in self._elsewhere(session)):
            return False
        session.leans_on_past = True
        return session.has_used_one_below(uuid)

    def primaries(self, session: Session) -> list[Link]:
        """The connections that a standby of this session's may stand by for."""
        links = (link for each in (session, *self._elsewhere(session)) for link in each.links)
        return [link for link in links if link.live and not link.backup]

    def may_have_had_an_outage(self, refusal: Message) -> bool:
        """Whether any address of this Session and Firm can lately have gone down or quiet, as it does in a failover."""
        link, session = refusal.link, refusal.link.session
        if self.dependencies:
            self.dependencies.sought |= {(session.identity, session.week), (link.client.address, session.week)}
        neighbours = (each.session for each in self._hosts[link.client.address])
        if any(each.identity is None and each.week == session.week for each in neighbours):
            return True
        named = self.named.get(session.identity, {}).values() if session.identity else ()
        current = [each for each in named if each.week == session.week]
        return not any(each.live for each in current) or any(_may_be_down(each, refusal) for each in current)

    def _neighbours(self, link: Link) -> list[Connection]:
        known = (each for key in sorted(link.client_stream.ports) for each in self._ports[key])
        return [each for each in dict.fromkeys(known) if week_of(each.opened_at) == link.session.week]

    def may_have_missed_a_connection(self, link: Link) -> bool:
        """Whether whole connections can be missing before this one: so is a file, or its own handshake."""
        if self.settings.files_missing:
            return True
        return not link.from_start and any(each.initiator for each in self._neighbours(link))

    def suspects_before(self, resumption: Message) -> list[Suspect]:
        link = resumption.link
        since = (each for each in self._neighbours(link) if each.opened_at > link.session.logged_on_at)
        suspects = (
            Suspect(each, resumption)
            for each in since
            if each is not link.connection and not _ran_beside(each, link.session)
        )
        return [suspect for suspect in suspects if suspect.hides_traffic]


def _ran_beside(connection: Connection, session: Session) -> bool:
    """Whether it was a primary at another address while this session was up, which makes it another market segment."""
    other: Link | None = connection.link
    if other is None or other.established is None or other.session.identity is None or other.session is session:
        return False
    return other.established["FaultToleranceIndicator"] != BACKUP and other.established.at < session.disconnected_at


def _may_be_down(session: Session, refusal: Message) -> bool:
    if refusal.at - (session.broke_off_at or 0) < _FAILOVER_NS or session.doubted:
        return True
    if any(link.logon and not link.logon_reply for link in session.unfinished_besides(refusal.link)):
        return True
    return any(
        link.live and link.last_exchange and link.outlasts(1, link.last_exchange, refusal) for link in session.links
    )
