"""Putting both directions on one clock, where a network card or a tap has stamped one of them by another."""

from bisect import bisect_right
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from functools import lru_cache
from operator import itemgetter, sub

from ...protocol.timing import SECOND
from ..notes import Notes
from .batches import MAX_FLOWS, WIDEST, flows_of, is_widest, widened
from .offsets import (
    NEVER_SET_BEFORE_NS,
    NOTABLE_NS,
    acknowledged_flows,
    bounds_of,
    errors,
    estimate,
    first_violation,
    follow,
    is_the_wrong_one,
    may_disagree,
    shifted,
)
from .packet import FILE, FLOW, PAYLOAD, TIME, Batch, CaptureFile, Segment, place_of, reverse, source_address
from .sighting import first_frame
from .sorting import MAX_DISORDER_NS

_TAI_AHEAD_NS = 37 * SECOND
_OFFSETS_KEPT = 8
_FILES_COMPARED = 4
_FEWEST_STILL = 4
_PACKETS_KEPT = 16
"""Of each file, to tell whether its clock is still wrong, or stands still."""

_STILL = "its clock stands still"

_time = itemgetter(TIME)

Route = tuple[bytes, bytes]
"""A direction between two hosts, and the opposite one. Its packets share a clock, whichever connection they are of."""


@lru_cache(maxsize=WIDEST)
def _route(flow: bytes) -> Route:
    back = reverse(flow)
    if back[:-4] != flow[:-4]:
        return flow[:-4], back[:-4]
    return flow[:-4] + bytes([flow < back]), back[:-4] + bytes([back < flow])


def _by_route(batch: Batch, routes: set[Route]) -> dict[Route, Batch]:
    found: dict[Route, Batch] = {each: [] for route in sorted(routes) for each in (route, route[::-1])}
    lists = {flow: found[route] for flow in flows_of(batch) if (route := _route(flow)) in found}
    for segment in batch:
        if segment[FLOW] in lists:
            lists[segment[FLOW]].append(segment)
    return found


def _wrong_routes(packets: dict[Route, Batch]) -> Iterator[Route]:
    for route, own in packets.items():
        other = packets[route[::-1]]
        if route[0] < route[1] and may_disagree(own, other) and (violation := first_violation(bounds_of(own, other))):
            yield route if is_the_wrong_one(own, other, violation.missed_by(0)) else route[::-1]


def _has_ilink(segments: Batch) -> bool:
    return any(first_frame(each[PAYLOAD]) is not None for each in segments)


def _fault(segment: Segment, offset: int) -> str:
    if shifted(segment[TIME], offset) > NEVER_SET_BEFORE_NS > segment[TIME]:
        return "by a clock that was never set"
    amount = f"{abs(offset) / SECOND:.1f} s {'ahead of' if offset < 0 else 'behind'} the other direction"
    return amount + ", as TAI is of UTC" * (abs(offset + _TAI_AHEAD_NS) < NOTABLE_NS)


def _stands_still(segments: Batch) -> bool:
    return len(segments) >= _FEWEST_STILL and segments[0][TIME] == segments[-1][TIME] < NEVER_SET_BEFORE_NS


def align(heads: Iterable[tuple[CaptureFile, Batch]]) -> None:
    """Shifts files that hold one direction, so that they can be merged with the other's. They come by their times."""
    lone: dict[CaptureFile, tuple[set[Route], Batch]] = {}
    pool: Batch = []
    pooled: Counter[Route] = Counter()
    for file, head in heads:
        routes = set(map(_route, flows_of(head)))
        if _has_ilink(head) and not any(route[::-1] in routes for route in routes):
            lone[file] = routes, head[:_PACKETS_KEPT]
            pooled.update(routes)
            pool += head if min(pooled[route] for route in routes) <= _FILES_COMPARED else ()
    packets, offsets = _by_route(pool, set(map(_route, flows_of(pool)))), {}
    for route in _wrong_routes(packets):
        offset, precise = estimate(bounds_of(packets[route], packets[route[::-1]]))
        if precise and abs(offset) > NOTABLE_NS:
            offsets[route] = offset
    for file, (routes, head) in lone.items():
        if _stands_still(head):
            file.untimed, file.remarks["clock-unusable"] = True, _STILL
            continue
        offset = next((offsets[route] for route in sorted(routes) if route in offsets), 0)
        if (
            offset
            and file.start_ns is not None
            and not any(2 * abs(each) < abs(each + offset) for each in errors(head))
        ):
            file.shift_ns, file.start_ns = offset, shifted(file.start_ns, offset)
            file.remarks["clock-skew"] = f"it is stamped {_fault(head[0], offset)}, and its times were corrected"


class Clocks:
    """Looks at a route when a connection begins on it, when time runs backwards, and for as long as it is corrected."""

    def __init__(self, notes: Notes) -> None:
        self.notes = notes
        self._flows: set[bytes] = set()
        self._routes: set[Route] = set()
        self._offsets: dict[Route, int] = {}
        self._known: deque[int] = deque(maxlen=_OFFSETS_KEPT)
        self._told: set[tuple[str, CaptureFile, bytes]] = set()
        self._unset: set[bytes] = set()
        """The routes that have carried iLink 3 by a clock that was never set."""

    def corrected(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        held: Batch = []
        released = 0
        for batch in batches:
            if not self._flows.issuperset(flows := flows_of(batch)):
                batch = widened(batch, batches, self._awaits_a_round_trip)
                flows = flows_of(batch)
            batch = self._correct(batch, flows)
            if not (held or self._offsets or batch[-1][FILE].rewinds):
                released = batch[-1][TIME]
                yield batch
                continue
            # A file that was sorted by the wrong times, or appended in the wrong order, has its packets far apart.
            held = sorted(held + batch, key=_time)
            if batch[-1][FILE].rewinds and held[0][TIME] < released - MAX_DISORDER_NS:
                self._distrust(held[0], b"", "it is several captures appended to each other, out of time order")
            ready = max(bisect_right(held, self._horizon(batch), key=_time), len(held) - WIDEST)
            if ready := ready or is_widest(held) * (len(held) + 1) // 2:
                yield held[:ready]
                released, held = held[ready - 1][TIME], held[ready:]
        if held:
            yield held

    def _horizon(self, batch: Batch) -> int:
        """The time that both clocks have reached."""
        latest = {_route(segment[FLOW]): segment[TIME] for segment in batch}
        pairs = [(latest.get(route, 0), latest.get(route[::-1], 0)) for route in self._offsets]
        return 0 if batch[-1][FILE].rewinds else max(map(min, pairs), default=0)

    def _awaits_a_round_trip(self, batch: Batch) -> bool:
        """Whether a new route lacks acknowledged bytes in some direction. The newest is the likeliest to."""
        new = set(map(_route, flows_of(batch))) - self._routes
        if any(route[::-1] not in new for route in new):
            return True
        newest = _route(batch[-1][FLOW])
        for routes in (new & {newest, newest[::-1]}, new):
            own = [each for each in batch if _route(each[FLOW]) in routes] if routes else []
            if not routes <= set(map(_route, acknowledged_flows(own))):
                return True
        return False

    def _correct(self, batch: Batch, flows: set[bytes]) -> Batch:
        times = list(map(_time, batch))
        runs_backwards = times != (in_order := sorted(times)) and min(map(sub, times[1:], times)) < -NOTABLE_NS
        routes = set(map(_route, flows if runs_backwards else flows - self._flows))
        if self._offsets:
            routes |= {route for route in map(_route, flows) if route in self._offsets}
        if routes:
            batch = self._correct_routes(batch, _by_route(batch, routes))
            if len(self._flows) > MAX_FLOWS:
                self._flows, self._routes = set(), set()
            self._flows |= flows
        if self._unset or in_order[0] < NEVER_SET_BEFORE_NS:
            return self._watch_unset(batch)
        return batch

    def _correct_routes(self, batch: Batch, packets: dict[Route, Batch]) -> Batch:
        unsuspected = {
            route: own for route, own in packets.items() if self._offsets.keys().isdisjoint((route, route[::-1]))
        }
        moves: dict[Route, Iterator[int]] = {}
        for route in [*(route for route in packets if route in self._offsets), *_wrong_routes(unsuspected)]:
            own, other = packets[route], packets[route[::-1]]
            if own:
                so_far = self._offsets.get(route, 0 if route in self._routes else None)
                offsets, precise = follow(own, bounds_of(own, other), so_far, self._known)
                moves[route], self._offsets[route] = iter(offsets), offsets[-1]
                if precise and offsets[-1] not in self._known:
                    self._known.append(offsets[-1])
                if _has_ilink(own) or _has_ilink(other):
                    self._tell(own, offsets, precise)
        self._routes |= packets.keys()
        if not moves:
            return batch
        by_flow = {flow: moves[_route(flow)] for flow in flows_of(batch) if _route(flow) in moves}
        return [
            (shifted(each[TIME], next(by_flow[each[FLOW]])), *each[1:]) if each[FLOW] in by_flow else each
            for each in batch
        ]

    def _tell(self, own: Batch, offsets: list[int], precise: bool) -> None:
        backwards = zip(own[::-1], offsets[::-1], strict=True)
        firsts = {each[FILE]: (each, offset) for each, offset in backwards if offset or not precise}
        for segment, offset in firsts.values():
            route, packets = _route(segment[FLOW])[0], f"packets from {source_address(segment[FLOW])} are stamped"
            if not precise:
                self._distrust(
                    segment, route, f"{packets} by another clock, whose error changes or is not shown closely enough"
                )
            elif not segment[FILE].untimed:
                detail = f"{packets} {_fault(segment, offset)}, and their times were corrected"
                self._note("clock-skew", (shifted(segment[TIME], offset), *segment[1:]), route, detail)

    def _watch_unset(self, batch: Batch) -> Batch:
        """A clock that is set while the capture runs puts decades between two heartbeats."""
        unset = [each for each in batch if each[TIME] < NEVER_SET_BEFORE_NS and first_frame(each[PAYLOAD]) is not None]
        if _stands_still(unset):
            self._distrust(unset[0], b"", _STILL)
        self._unset |= {half for flow in flows_of(unset) for half in _route(flow)}
        later = (each for each in batch if each[TIME] >= NEVER_SET_BEFORE_NS and _route(each[FLOW])[0] in self._unset)
        if first := next(later, None):
            self._distrust(first, b"", "its clock was set only while the capture ran")
            self._unset.clear()
            if (offset := -min(errors(unset), key=abs, default=0)) > 0:  # So that the session stays in one week.
                return [(shifted(each[TIME], offset), *each[1:]) for each in batch]
        return batch

    def _distrust(self, segment: Segment, route: bytes, detail: str) -> None:
        if segment[FILE].remarks.keys().isdisjoint(("no-timestamps", "clock-unusable")):
            segment[FILE].untimed = True
            self._note("clock-unusable", segment, route, detail)

    def _note(self, kind: str, segment: Segment, route: bytes, detail: str) -> None:
        if (key := (kind, segment[FILE], route)) not in self._told:
            self._told.add(key)
            self.notes.add(kind, segment[FILE].path, detail, place_of(segment))
