"""Dealing a capture's sessions among several runs, each of which reads all of it.

Every run reassembles every connection and sees the first message of each, so all deal alike without a word between
them. A run then follows its own sessions. Of the others it keeps the name and the TCP state, which is all that one
session's logon asks about another.
"""

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ...protocol.kinds import LOGONS
from ...protocol.week import week_of
from ..capture.packet import Segment
from ..stream.connection import Connection, Stream
from .dependencies import Dependencies
from .directory import Identity
from .model import Link, Message
from .tracker import Tracker


class Share(NamedTuple):
    """Sessions are dealt in turn to `of` hands, and a run holds some of them."""

    hands: frozenset[int]
    of: int

    @property
    def is_first(self) -> bool:
        """That one also reports whatever belongs to no session."""
        return 0 in self.hands


class Dealer:
    """Stands between the framer and the tracker, and lets through what is of this share."""

    def __init__(self, share: Share, tracker: Tracker, dependencies: Dependencies) -> None:
        self.share, self.tracker, self.dependencies = share, tracker, dependencies
        self.opened, self._track = tracker.opened, tracker.message
        self._own: dict[Link, Identity | None] = {}
        """With the name by which the other runs know it."""
        self._undealt: dict[Link, list[Callable[[], None]]] = {}
        """With what has happened to it before its first message."""
        self._turns: Counter[bool] = Counter()
        self._named: dict[Identity, int] = {}
        self._nameless: dict[bytes, int] = {}
        """For a route, the hand of its latest connection without a logon. The next logon there may be its heir."""

    def link(self, client: Stream, guessed: bool) -> Link:
        link = self.tracker.link(client, guessed)
        self._undealt[link] = []
        return link

    def message(self, message: Message) -> None:
        if message.link in self._own:
            self._track(message)
        elif message.link in self._undealt:
            self._deal(message)

    def _deal(self, first: Message) -> None:
        link, earlier = first.link, self._undealt.pop(first.link)
        is_logon, route = first.kind in LOGONS and first.from_client, link.client_stream.route
        identity = (first["Session"] or "", first["Firm"] or "") if is_logon else None
        if identity is None:
            hand = self._nameless[route] = self._next_hand(link)
        else:
            if identity not in self._named:
                self._named[identity] = self._nameless[route] if route in self._nameless else self._next_hand(link)
            hand = self._named[identity]
        if hand not in self.share.hands:
            if identity:
                link.session.name(identity)
            for stream in link.connection.streams:
                stream.wanted = link.guessed  # Its bytes may yet show that the client is the other side.
            return
        self._own[link] = identity
        if identity and route in self._nameless:
            self._concerns_neighbours(link, week_of(first.at))
        for happening in earlier:
            happening()
        self._track(first)

    def _next_hand(self, link: Link) -> int:
        """Connections that only beat take turns of their own, or standbys would fill every other hand."""
        self._turns[link.guessed] += 1
        return (self._turns[link.guessed] - 1) % self.share.of

    def _concerns_neighbours(self, link: Link, week: int) -> None:
        """A connection has got a name that the other runs do not know of."""
        self.dependencies.sought.update((key, week) for key in link.client_stream.ports)

    def _if_own(self, link: Link, happening: Callable[[], None]) -> None:
        if link in self._own:
            happening()
        elif link in self._undealt:
            self._undealt[link].append(happening)

    def hole(self, link: Link, from_client: bool, size: int, segment: Segment, snapped: bool) -> None:
        self._if_own(link, partial(self.tracker.hole, link, from_client, size, segment, snapped))

    def junk(self, link: Link, from_client: bool, segment: Segment, detail: str) -> None:
        self._if_own(link, partial(self.tracker.junk, link, from_client, segment, detail))

    def cut_short(self, link: Link, from_client: bool, segment: Segment) -> None:
        self._if_own(link, partial(self.tracker.cut_short, link, from_client, segment))

    def disconnect(self, link: Link, from_client: bool, segment: Segment, reset: bool) -> None:
        self._if_own(link, partial(self.tracker.disconnect, link, from_client, segment, reset))

    def dropped(self, link: Link) -> None:
        if link in self._own:
            self.tracker.dropped(link)
            if self._own.pop(link) != link.session.identity:
                self._concerns_neighbours(link, week_of(link.connection.opened_at))

    def stray(self, connection: Connection, lost: tuple[Segment, bool] | None) -> None:
        if self.share.is_first:
            self.tracker.stray(connection, lost)
