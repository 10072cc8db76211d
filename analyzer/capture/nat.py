"""Giving one pair of addresses to a connection that was captured both before and after NAT.

NAT rewrites addresses and ports, and leaves TCP's numbers and the bytes alone. So two connections are one if they carry
the same bytes under the same numbers at about the same time, and nowhere different ones.
"""

from collections import Counter
from collections.abc import Iterator
from operator import itemgetter
from typing import NamedTuple

from ...protocol.timing import SECOND
from ..notes import Notes
from .batches import MAX_FLOWS, flows_of, widened
from .packet import (
    ACK,
    ACKED,
    FILE,
    FLAGS,
    FLOW,
    PAYLOAD,
    RST,
    SEQ,
    SYN,
    TIME,
    WRAP,
    Batch,
    place_of,
    reverse,
    source_address,
)
from .sighting import first_frame

MAX_DELAY_NS = 10 * SECOND
_TELLING_BYTES = 26
"""The shortest message. Fewer may be a header that any two connections share."""
_ANSWERED_BYTES = 256
"""By this many, a side that says nothing is not waited for."""
_COPIES_COMPARED = 8
_CARRIED_OVER = -1

_numbers, _numbers_and_flow = itemgetter(SEQ, ACK), itemgetter(SEQ, ACK, FLOW)


class _Leg(NamedTuple):
    """One direction of a connection, under one pair of addresses."""

    flow: bytes
    opening: int
    """The number of the connection's SYN, since ports are reused."""

    @property
    def back(self) -> "_Leg":
        return _Leg(reverse(self.flow), self.opening)


def _legs(batch: Batch) -> list[_Leg]:
    current = {flow: _Leg(flow, _CARRIED_OVER) for flow in flows_of(batch)}
    legs = []
    for each in batch:
        if each[FLAGS] & SYN:
            leg = _Leg(each[FLOW], (each[ACK] - 1) & WRAP if each[FLAGS] & ACKED else each[SEQ])
            if each[FLAGS] & ACKED == 0 or current[leg.flow].opening == _CARRIED_OVER:
                current[leg.flow], current[leg.back.flow] = leg, leg.back
        legs.append(current[each[FLOW]])
    return legs


def _share_numbers(batch: Batch) -> bool:
    return len(set(map(_numbers, batch))) < len(set(map(_numbers_and_flow, batch)))


_Pair = tuple[_Leg, _Leg]


def _hosts(pair: _Pair) -> frozenset[bytes]:
    return frozenset(min(leg.flow[:-4], leg.back.flow[:-4]) for leg in pair)


class _Comparison:
    def __init__(self, batch: Batch) -> None:
        self.legs = _legs(batch)
        self.payloads: dict[_Leg, dict[int, list[bytes]]] = {}
        self.leads: Counter[_Pair] = Counter()
        """How many packets one leg had first, and another after it."""
        self.common: Counter[_Pair] = Counter()
        """Their bytes, as far as they were compared."""
        holders: dict[tuple[int, int, bytes], dict[_Leg, int]] = {}
        for each, leg in zip(batch, self.legs, strict=True):
            if payload := b"" if each[FLAGS] & RST else each[PAYLOAD]:
                copies = self.payloads.setdefault(leg, {}).setdefault(each[SEQ], [])
                copies += [payload] * (len(copies) < _COPIES_COMPARED)
            earlier = holders.setdefault((each[SEQ], each[ACK], payload[:_TELLING_BYTES]), {})
            if leg not in earlier and len(earlier) < _COPIES_COMPARED:
                for other, time_ns in earlier.items():
                    if abs(each[TIME] - time_ns) <= MAX_DELAY_NS and other.flow not in (leg.flow, leg.back.flow):
                        self.leads[other, leg] += 1
                        self.common[other, leg] += min(len(payload), _TELLING_BYTES)
                earlier[leg] = each[TIME]

    def _differ(self, one: _Leg, other: _Leg) -> bool:
        ours, theirs = self.payloads.get(one, {}), self.payloads.get(other, {})
        return any(
            not any(this.startswith(that) or that.startswith(this) for this in ours[seq] for that in theirs[seq])
            for seq in ours.keys() & theirs.keys()
        )

    def _is_telling(self, pairs: tuple[_Pair, _Pair]) -> bool:
        return sum(self.common[pair] + self.common[pair[::-1]] for pair in pairs) >= _TELLING_BYTES

    def groups(self, settled: set[_Leg], translated: set[frozenset[bytes]]) -> list[list[_Leg]]:
        """The legs that are copies of each other, each group once for its two directions.

        Two that are `settled` have been told apart before, by a logon perhaps, however alike they have become.
        Between hosts that are known to be `translated` into each other, the same numbers are enough.
        """
        both_ways = (((one, other), (one.back, other.back)) for one, other in self.leads if not {one, other} <= settled)
        alike = [pairs for pairs in both_ways if not any(self._differ(*pair) for pair in pairs)]
        translated.update(_hosts(pairs[0]) for pairs in alike if self._is_telling(pairs))
        groups: dict[_Leg, list[_Leg]] = {}
        for pairs in alike:
            for first, second in pairs if _hosts(pairs[0]) in translated else ():
                joined = list(dict.fromkeys(groups.get(first, [first]) + groups.get(second, [second])))
                groups.update(dict.fromkeys(joined, joined))
        firsts = (group for leg, group in groups.items() if leg == group[0])
        return [group for group in firsts if min(group) < min(leg.back for leg in group)]

    def origin(self, group: list[_Leg]) -> bytes | None:
        """The flow as it left its sender, which is where packets show first; None if no packet tells."""
        leads = {leg: sum(self.leads[leg, other] - self.leads[other, leg] for other in group) for leg in group}
        return max(leads, key=leads.__getitem__).flow if any(leads.values()) else None

    def true_flow(self, group: list[_Leg]) -> bytes:
        """Each end under its own address, so that a gateway is the same one whatever leads to it."""
        out, back = self.origin(group), self.origin([leg.back for leg in group])
        if not out or not back or len(out) != len(back):
            return out or (reverse(back) if back else group[0].flow)
        half = (len(out) - 4) // 2
        flow = out[:half] + back[:half] + out[-4:-2] + back[-4:-2]
        return out if flow == reverse(flow) else flow


class Translations:
    def __init__(self, notes: Notes) -> None:
        self.notes = notes
        self._seen: set[bytes] = set()
        self._mute: set[bytes] = set()
        """Flows that have been seen, but with too few bytes to compare."""
        self._translated: set[frozenset[bytes]] = set()
        self._names: dict[bytes, bytes] = {}
        """For each flow that has copies, the one that all of them go by."""

    def undone(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        for batch in batches:
            flows = flows_of(batch)
            is_renamed = not self._names.keys().isdisjoint(flows)
            is_familiar = flows <= self._seen and self._mute.isdisjoint(flows)
            if is_familiar and not (is_renamed and any(each[FLAGS] & SYN for each in batch)):
                yield self._renamed(batch) if is_renamed else batch
                continue
            batch = widened(batch, batches, self._awaits_bytes)
            flows = flows_of(batch)
            yield self._compared(batch) if _share_numbers(batch) or self._names.keys() & flows else batch
            self._remember(batch, flows)

    def _remember(self, batch: Batch, flows: set[bytes]) -> None:
        if len(self._seen) > MAX_FLOWS:  # A connection that goes on shows its copies again.
            self._seen, self._mute, self._translated = set(), set(), set()
            self._names = dict(list(self._names.items())[-MAX_FLOWS // 2 :])
        spoken = flows_of([each for each in batch if len(each[PAYLOAD]) > 1])
        both_ways = flows | set(map(reverse, flows))
        self._mute |= both_ways - self._seen
        self._mute -= spoken | set(map(reverse, spoken))
        self._seen |= both_ways

    def _awaits_bytes(self, batch: Batch) -> bool:
        """Whether a connection has begun whose copy, or whose first bytes to compare, may be yet to come."""
        begun = batch[-_COPIES_COMPARED:]
        if flows_of(begun) - flows_of(batch[:-_COPIES_COMPARED]) - self._seen or any(
            each[FLAGS] & SYN for each in begun
        ):
            return True
        if not _share_numbers(batch):
            return False
        sizes: Counter[_Leg] = Counter()
        for each, leg in zip(batch, _legs(batch), strict=True):
            sizes[leg] += _TELLING_BYTES if each[FLAGS] & RST else len(each[PAYLOAD])
        new = (leg for leg in sizes if leg.opening != _CARRIED_OVER or leg.flow not in self._seen)
        return any(sizes[leg] < _TELLING_BYTES and sizes[leg.back] < _ANSWERED_BYTES for leg in new)

    def _renamed(self, batch: Batch) -> Batch:
        name = self._names.get
        return [(*each[:FLOW], name(each[FLOW], each[FLOW]), *each[SEQ:]) for each in batch]

    def _compared(self, batch: Batch) -> Batch:
        comparison = _Comparison(batch)
        legs = dict.fromkeys(comparison.legs)
        carried = {
            each for leg in legs for each in (leg, leg.back) if leg.opening == _CARRIED_OVER and leg.flow in self._seen
        }
        names = {leg: self._names[leg.flow] for leg in legs if leg.opening == _CARRIED_OVER and leg.flow in self._names}
        for group in comparison.groups(carried - {leg for leg in carried if leg.flow in self._mute}, self._translated):
            under_way = [leg for leg in group if leg in carried]
            name = self._names.get(under_way[0].flow, under_way[0].flow) if under_way else comparison.true_flow(group)
            if not all(leg in names for leg in group):
                self._tell(group, batch, comparison.legs)
            names |= dict.fromkeys(group, name) | {leg.back: reverse(name) for leg in group}
        for leg in legs:
            if leg in names:
                self._names |= {leg.flow: names[leg], leg.back.flow: reverse(names[leg])}
            elif leg.opening != _CARRIED_OVER:
                self._names.pop(leg.flow, None)
                self._names.pop(leg.back.flow, None)
        pairs = zip(batch, comparison.legs, strict=True)
        return [(*each[:FLOW], names[leg], *each[SEQ:]) if leg in names else each for each, leg in pairs]

    def _tell(self, group: list[_Leg], batch: Batch, legs: list[_Leg]) -> None:
        members = {*group, *(leg.back for leg in group)}
        own = (each for each, leg in zip(batch, legs, strict=True) if leg in members)
        if first := next((each for each in own if first_frame(each[PAYLOAD]) is not None), None):
            hosts = sorted({" and ".join(sorted(map(source_address, (leg.flow, leg.back.flow)))) for leg in group})
            detail = f"the same packets appear before and after NAT, between {' and between '.join(hosts)}"
            self.notes.add("nat-copies", first[FILE].path, detail, place_of(first))
