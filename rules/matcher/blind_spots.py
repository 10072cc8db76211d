"""Where a test's messages may be missing from the capture."""

from bisect import bisect_left
from collections.abc import Hashable, Iterator
from itertools import accumulate, islice

from ...analyzer.state.model import Event, Link, Moment
from ...analyzer.stream.connection import Stream
from .journal import Journal

HORIZON_INTERVALS = 3
"""An attempt that has stood still for this many keep-alive intervals is over."""


def _holes(journal: Journal) -> list[tuple[Moment, int]]:
    """In the order in which they show, each with the earliest time that it or any later one reaches back to."""
    holes = sorted(journal.by_kind[Moment.HOLE], key=lambda hole: hole.at)
    reaches = list(accumulate((hole.since for hole in reversed(holes)), min))
    return list(zip(holes, reversed(reaches), strict=True))


def is_near_a_hole(journal: Journal, link: Link, since: int, until: int) -> bool:
    """Whether the capture lost bytes of this Session and Firm, or of an unnamed session, between two times."""
    until += HORIZON_INTERVALS * link.patience
    holes: list[tuple[Moment, int]] = journal.once("holes", lambda: _holes(journal))
    for hole, reach in islice(holes, bisect_left(holes, since, key=lambda each: each[0].at), None):
        if reach > until:
            break
        if hole.since <= until and hole.link.session.identity in (None, link.session.identity):
            return True
    return False


def _ties(client: Stream) -> set[bytes]:
    """A gateway's address serves nothing but iLink, unless the gateway is on the client's own host."""
    addresses, on_one_host = client.flow[:-4], client.source.address == client.peer.source.address
    return client.ports if on_one_host else client.ports | {addresses}


def _lost_openings(journal: Journal) -> dict[Hashable, list[int]]:
    """When connections appear whose first messages may be missing, under whatever ties them to others."""

    def work() -> dict[Hashable, list[int]]:
        found: dict[Hashable, list[int]] = {}
        for link in journal.links():
            if link.from_start:
                found.setdefault(link.client.address, [])
            elif link.client.address in found:
                found[link.client.address].append(link.connection.opened_at)
        for remnant in journal.remnants:
            for tie in (tie for stream in remnant.streams for tie in _ties(stream)):
                found.setdefault(tie, []).append(remnant.opened_at)
        return found

    found: dict[Hashable, list[int]] = journal.once("lost openings", work)
    return found


def _lost_openings_beside(journal: Journal, link: Link) -> Iterator[int]:
    openings = _lost_openings(journal)
    for tie in (*_ties(link.client_stream), link.client.address):
        yield from openings.get(tie, ())


def precedes_a_lost_opening(journal: Journal, event: Event) -> bool:
    horizon = HORIZON_INTERVALS * event.link.patience
    return any(0 <= at - event.at <= horizon for at in _lost_openings_beside(journal, event.link))


def _resumes_a_uuid(journal: Journal) -> bool:
    """Whether the first logon to succeed has no Negotiate."""
    first = journal.of_kinds(("negotiate", "establishment-ack"))[:1]
    return any(each.kind == "establishment-ack" for each in first)


def has_loose_ends(journal: Journal) -> bool:
    """Whether a connection's start or end is missing, so that messages may be missing too with no hole to show it."""
    links = journal.links()
    if links and not links[0].from_start and _resumes_a_uuid(journal):
        return True
    took_over = sorted(
        ((link.promotion.at if link.promotion else link.connection.opened_at, link) for link in links),
        key=lambda each: each[0],
    )
    last_opened = {link.session.identity: at for at, link in took_over}
    last_heard = {
        link: each.at for (link, _), each in sorted(journal.last_messages().items(), key=lambda item: item[1].at)
    }
    return any(
        link.joined_late
        or (link.cut_off and last_heard[link] < last_opened[link.session.identity])
        or next(_lost_openings_beside(journal, link), None) is not None
        for link in links
    )


def follows_a_connection(journal: Journal) -> bool:
    """Whether the first logon shows that the client has had another before the capture."""
    return _resumes_a_uuid(journal) or any(each["PreviousUUID"] for each in journal.by_kind["establishment-ack"][:1])
