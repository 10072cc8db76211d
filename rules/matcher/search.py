"""Finding messages for the atoms of a plan.

This is a join, not a scan: the search always places next the atom with the fewest candidates, and looks candidates
up by the values that tie them to the atoms already placed. So it starts from a test's rarest message, and its cost
does not grow with the unrelated traffic in between.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from itertools import groupby, islice, product
from math import inf
from typing import Any

from .conditions import ORDERINGS, SELF, Condition, reader
from .facts import UNKNOWN
from .journal import Journal, party_of, serial_of
from .plan import ANY_PARTY, Atom

Attempt = dict[int, Any]
"""For each atom's position in the plan, its message."""
Barred = Callable[[int, Any], bool]
"""Whether a message may not stand for an atom."""

_FEW = 4
_ATTEMPTS_FROM_ONE_START = 50
_TRIES_AT_LEAST = 40_000
_TRIES_PER_START = 20
_TRIES_FROM_ONE_START = 5_000
_TOO_COSTLY_TO_FILTER = 2_000
"""Beyond this many messages, the costly conditions are tried only on those that the search reaches."""
_COSTLY = {"quotes", "sides", "sizes", "one_group", "groups", "instruments", "outright", "spread", "product"}
_COSTLY |= {"accepted_count", "orders_working", "rejected", "copy"}

_NOTHING: list[Any] = []


class Pool:
    """The messages that pass an atom's filters, in order."""

    def __init__(self, events: list[Any], journal: Journal) -> None:
        self.events = events
        self.journal = journal
        self._indexes: dict[str, dict[Hashable, list[Any]]] = {}
        self._narrowed: dict[Hashable, Pool] = {}

    def from_side(self, from_client: bool | None) -> "Pool":
        if from_client is None:
            return self
        if from_client not in self._narrowed:
            self._narrowed[from_client] = Pool([e for e in self.events if e.from_client is from_client], self.journal)
        return self._narrowed[from_client]

    def where(self, condition: Condition, trusting: bool) -> "Pool":
        key = condition, trusting and condition.essential
        if key not in self._narrowed:
            journal, refused = self.journal, (False, None) if condition.essential and not trusting else (False,)
            if condition.references:
                events = [e for e in self.events if condition.outcome(e, {}, journal) not in refused]
            else:
                values = self._column(condition.fact)
                passing = {value for value in set(values) if condition.outcome_for(value) not in refused}
                events = [event for event, value in zip(self.events, values, strict=True) if value in passing]
            self._narrowed[key] = self if len(events) == len(self.events) else Pool(events, journal)
        return self._narrowed[key]

    def _column(self, fact: str) -> list[Any]:
        read, journal = reader(fact), self.journal
        column: list[Any] = journal.once((self, fact), lambda: [read(event, journal) for event in self.events])
        return column

    def known(self, fact: str) -> "Pool":
        if fact not in self._narrowed:
            events = [
                event for event, value in zip(self.events, self._column(fact), strict=True) if value is not UNKNOWN
            ]
            self._narrowed[fact] = self if len(events) == len(self.events) else Pool(events, self.journal)
        return self._narrowed[fact]

    def all_equal(self, events: list[Any], span: range, fact: str, value: Any) -> bool:
        """Whether a fact has just this value throughout a span of one of this pool's lists."""

        def runs() -> list[tuple[int, Any]]:
            values = map(dict(zip(self.events, self._column(fact), strict=True)).__getitem__, events)
            return [(number, each) for number, (each, same) in enumerate(groupby(values)) for _ in same]

        found = self.journal.once((self, id(events), fact), runs)
        return bool(found[span[0]] == found[span[-1]] and found[span[0]][1] == value)

    def having(self, fact: str, value: Any) -> list[Any] | None:
        """Those whose fact has this value; None if that cannot be told for all of them."""
        if fact not in self._indexes:
            index = self._indexes[fact] = {}
            for event, found in zip(self.events, self._column(fact), strict=True):
                for key in dict.fromkeys(found) if type(found) is tuple else (found,):
                    if key in index:
                        index[key].append(event)
                    else:
                        index[key] = [event]
        index = self._indexes[fact]
        if value is UNKNOWN or UNKNOWN in index:
            return None
        if type(value) is not tuple:
            return _NOTHING if value is None else index.get(value, _NOTHING)
        return sorted({event for key in value for event in index.get(key, ())}, key=serial_of)


class Search:
    def __init__(self, journal: Journal, trusting: bool) -> None:
        """With `trusting`, an essential fact that is not known is taken on the user's word."""
        self.journal = journal
        self.trusting = trusting
        self.gave_up = False

    def attempts(
        self, atoms: Sequence[Atom], pinned: Mapping[int, Any] | None = None, barred: Barred | None = None
    ) -> Iterator[Attempt]:
        """From the earliest on."""
        return (attempt for join in self._joins(atoms, pinned, barred, False) for attempt in join.extend())

    def latest(self, atoms: Sequence[Atom], barred: Barred | None = None) -> Iterator[Attempt]:
        """Attempts from the last start that there is, first those that end soonest, as the exchange would play it."""
        found = (attempt for join in self._joins(atoms, None, barred, True) for attempt in islice(join.extend(), 1))
        last = max(found, key=lambda attempt: attempt[0].serial if attempt else 0, default=None)
        if last is not None:
            yield from self.attempts(atoms, {0: last[0]} if last else None, barred)
            yield last

    def _joins(
        self, atoms: Sequence[Atom], pinned: Mapping[int, Any] | None, barred: Barred | None, backwards: bool
    ) -> Iterator["_Join"]:
        """One for each way to choose among the messages that a tie names."""
        by_kind = self.journal.by_kind
        if not all(any(by_kind.get(kind) for kind in atom.kinds) for atom in atoms):
            return
        pools: dict[int, Pool] = {}
        deferred: list[tuple[int, Condition]] = []
        for index in sorted(
            range(len(atoms)), key=lambda i: sum(len(by_kind.get(kind, ())) for kind in atoms[i].kinds)
        ):
            pool = self._whole_pool(atoms[index].kinds).from_side(atoms[index].from_client)
            for condition in atoms[index].filters:
                if condition.fact in _COSTLY and len(pool.events) > _TOO_COSTLY_TO_FILTER and not condition.essential:
                    deferred.append((index, condition))
                else:
                    pool = pool.where(condition, self.trusting)
            for condition in atoms[index].relations if not self.trusting else ():
                pool = pool.known(condition.fact) if condition.essential else pool
            if pinned and index in pinned:
                place = bisect_left(pool.events, pinned[index].serial, key=serial_of)
                pool = Pool([each for each in pool.events[place : place + 1] if each is pinned[index]], self.journal)
            if not pool.events:
                return
            pools[index] = pool
        choices = [
            [(index, each._replace(references=(reference,))) for reference in each.references]
            if each.is_tie
            else [(index, each)]
            for index, atom in enumerate(atoms)
            for each in atom.relations
        ]
        tries = _TRIES_AT_LEAST + _TRIES_PER_START * min((len(pool.events) for pool in pools.values()), default=0)
        for relations in product(*choices):
            join = _Join(self, atoms, pools, [*relations, *deferred], tries, barred, backwards)
            yield join
            if (tries := join.tries) <= 0:
                return

    def _whole_pool(self, kinds: tuple[str, ...]) -> Pool:
        pool: Pool = self.journal.once(("pool", kinds), lambda: Pool(self.journal.of_kinds(kinds), self.journal))
        return pool


class _Join:
    def __init__(
        self,
        search: Search,
        atoms: Sequence[Atom],
        pools: dict[int, Pool],
        conditions: list[tuple[int, Condition]],
        tries: int,
        barred: Barred | None,
        backwards: bool,
    ) -> None:
        self.search, self.journal, self.atoms, self.pools = search, search.journal, atoms, pools
        self.tries, self.barred, self.backwards = tries, barred, backwards
        self.floor = 0
        """The value of `tries` at which the present start is abandoned."""
        self.bound: Attempt = {}
        self.ties: list[list[tuple[str, int, Any]]] = [[] for _ in atoms]
        """For each atom: its own fact, and the other atom and reader that give the value to look up."""
        self.contrasts: list[list[tuple[str, int, Any]]] = [[] for _ in atoms]
        """The same for values that must differ."""
        self.limits: list[list[tuple[int, int, Any]]] = [[] for _ in atoms]
        """For each atom: whether it lies above (1) or below (-1) a position, and the atom and reader that give it."""
        self.checks: list[list[tuple[int, Condition, set[int]]]] = [[] for _ in atoms]
        for owner, condition in conditions:
            involved = {owner, *(index for index, _ in condition.references if index != SELF)}
            for index in involved:
                self.checks[index].append((owner, condition, involved))
            if condition.is_tie or condition.is_contrast:
                (other, fact), table = condition.references[0], self.ties if condition.is_tie else self.contrasts
                table[owner].append((condition.fact, other, reader(fact)))
                table[other].append((fact, owner, reader(condition.fact)))
            elif (side := ORDERINGS.get(condition.operator)) and not condition.plus:
                for other, fact in (each for each in condition.references if each[0] != SELF):
                    if condition.fact == "position":
                        self.limits[owner].append((side, other, reader(fact)))
                    elif fact == "position":
                        self.limits[other].append((-side, owner, reader(condition.fact)))

    def _candidates(self, index: int) -> tuple[list[Any], range]:
        """The shortest list that holds every message that the atom can still take, and where in it they lie."""
        atoms, bound, pool = self.atoms, self.bound, self.pools[index]
        atom, events, link = atoms[index], None, None
        for fact, other, read in self.ties[index]:
            found = pool.having(fact, read(bound[other], self.journal)) if other in bound else None
            if found is not None and (events is None or len(found) < len(events)):
                events = found
        if events is _NOTHING:
            return _NOTHING, range(0)
        low, high = -inf, inf
        for other, event in bound.items():
            if other in atom.after:
                low = max(low, event.serial)
            elif index in atoms[other].after:
                high = min(high, event.serial)
            if atoms[other].connection == atom.connection:
                link = event.link
        for side, other, read in self.limits[index]:
            if other in bound and isinstance(limit := read(bound[other], self.journal), int | float):
                low, high = (max(low, limit - 1), high) if side > 0 else (low, min(high, limit + 1))
        untied = events is None
        if events is None:
            events = pool.events if link is None else pool.having("connection", link) or _NOTHING
        span = range(bisect_right(events, low, key=serial_of), bisect_left(events, high, key=serial_of))
        for fact, other, read in self.contrasts[index] if untied and len(span) > _FEW else ():
            value = read(bound[other], self.journal) if other in bound else None
            if value and value is not UNKNOWN and pool.all_equal(events, span, fact, value):
                return _NOTHING, range(0)
        return events, span[::-1] if self.backwards or (low == -inf and high != inf) else span

    def _next_atom(self) -> tuple[int, list[Any], range]:
        bound = self.bound
        open_atoms = [index for index in range(len(self.atoms)) if index not in bound]
        tied = [index for index in open_atoms if any(other in bound for _, other, _ in self.ties[index])]
        best: tuple[int, list[Any], range] | None = None
        for index in dict.fromkeys(tied + open_atoms):
            events, span = self._candidates(index)
            if best is None or len(span) < len(best[2]):
                best = index, events, span
            if len(span) <= 1:
                break
        assert best
        return best

    def _fits(self, index: int, event: Any) -> bool:
        atom, bound = self.atoms[index], self.bound
        if self.barred and self.barred(index, event):
            return False
        link = event.link
        for other, placed in bound.items():
            if placed is event:
                return False
            same_party = self.atoms[other].party == atom.party
            if not same_party and ANY_PARTY in (atom.party, self.atoms[other].party):
                continue
            if placed.link is link:
                if not same_party:
                    return False
            elif self.atoms[other].connection == atom.connection or same_party is not (
                party_of(placed) == party_of(event)
            ):
                return False
        bound[index] = event
        for owner, condition, involved in self.checks[index]:
            if involved <= bound.keys():
                outcome = condition.outcome(bound[owner], bound, self.journal)
                if outcome is False or (outcome is None and condition.essential and not self.search.trusting):
                    del bound[index]
                    return False
        return True

    def extend(self) -> Iterator[Attempt]:
        if len(self.bound) == len(self.atoms):
            yield dict(self.bound)
            return
        is_start = not self.bound
        index, events, span = self._next_atom()
        for position in span:
            if is_start:
                self.floor = max(self.tries - _TRIES_FROM_ONE_START, 0) if len(span) > _FEW else 0
            if self.tries <= self.floor:
                self.search.gave_up = True
                return
            self.tries -= 1
            if self._fits(index, events[position]):
                yield from islice(self.extend(), _ATTEMPTS_FROM_ONE_START) if is_start else self.extend()
                if is_start:
                    self.bound.clear()
                else:
                    del self.bound[index]
