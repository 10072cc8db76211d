"""A definition's steps flattened into plans: lists of single messages, with their order and their ties."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import NamedTuple

from ...analyzer.state.model import Moment
from ...protocol.kinds import (
    CLIENT_KINDS,
    CREDENTIAL_FIELDS,
    EITHER_KINDS,
    EXCHANGE_KINDS,
    FIRST_BUSINESS_TEMPLATE,
    PARTY_REQUESTS,
)
from ...sbe.inputs import suggestion
from .conditions import SELF, Condition, Reference, check_name, compared, parse_conditions
from .suite import builtin_file
from .yaml_file import Node

MAX_ATOMS = 100
MAX_PLANS = 64
ANY_PARTY = "any"
"""A party that may or may not be one of the others."""

REQUESTS = [
    kind for kind, ids in CLIENT_KINDS.items() if ids[0] >= FIRST_BUSINESS_TEMPLATE and kind not in PARTY_REQUESTS
]
_REPORTS = [kind for kind, ids in EXCHANGE_KINDS.items() if ids[0] >= FIRST_BUSINESS_TEMPLATE]
KIND_SETS = {"any-report": [kind for kind in _REPORTS if kind != "party-definition-ack"]}
_TIES = {
    "about": [("order", "is", "order")],
    "answers": [("request", "is", "self")],
    "holds": [("causes", "includes", "self"), ("recovered_at", "above", "position")],
    "of_gap": [("gaps", "includes", "gaps")],
    "names": [("unapplied", "includes", "self")],
    "while_working": [("position", "at_most", "ended_at")],
}
"""For each key that names earlier steps: a fact of this message, and how it compares with a fact of theirs."""
_ALL_REQUESTS, _LAST_GAP = "all-requests", "last-gap"
"""Ids that every definition has, so that shared steps can be tied to whatever came before them."""
SUBJECTS = {
    "send": (*CLIENT_KINDS, *EITHER_KINDS),
    "receive": (*EXCHANGE_KINDS, *EITHER_KINDS, *KIND_SETS),
    "event": (Moment.GAP, Moment.GAP_CLOSED, Moment.SILENCE, Moment.DISCONNECT),
}
GIVENS = ("failover", "disconnect", "silence", "new-week")
"""What a rehearsal brings about before a step, where no message or event of the test says so."""
_SHAPES = (*SUBJECTS, "in_order", "any_order", "one_of")
_MESSAGE_KEYS = (
    *_TIES,
    "where",
    "connection",
    "party",
    "essential",
    "provoked",
    "shows",
    "count",
    "for_each",
    "distinct",
)
_STEP_ONLY_KEYS = ("use", "id", "after", "text", "when", "only_with", "not_checked", "duty", "alternative", "given")
STEP_KEYS = (*_SHAPES, *_MESSAGE_KEYS, *_STEP_ONLY_KEYS)
_NO_CONDITIONS = Node("", 0)
_FRESH, _NO_COPY = Condition("fresh", "is", (True,)), Condition("copy", "is", (False,))


class Atom(NamedTuple):
    """One message that a test needs."""

    step: int
    kinds: tuple[str, ...]
    from_client: bool | None
    filters: tuple[Condition, ...]
    """Conditions on the message alone."""
    relations: tuple[Condition, ...]
    after: frozenset[int]
    """Every atom that it must follow."""
    party: str
    connection: int
    """Atoms with the same number share a connection."""
    provoked: bool = False
    shows: tuple[str, ...] = ()


@dataclass(frozen=True)
class Draft:
    """A plan so far."""

    atoms: tuple[Atom, ...] = ()
    names: dict[str, tuple[int, ...]] = field(default_factory=lambda: {_ALL_REQUESTS: (), _LAST_GAP: ()})

    def named(self, name: str, indexes: Sequence[int]) -> "Draft":
        numbered = {f"{name}#{number}": (index,) for number, index in enumerate(indexes, 1)}
        return replace(self, names=self.names | {name: tuple(indexes)} | numbered)

    def without(self, step: Node) -> "Draft":
        """The ids of a step that is left out stand for nothing, so that ties to it fall away."""
        return replace(self, names=dict.fromkeys(step.listed("id"), ()) | self.names)

    def extended(self, atom: Atom) -> "Draft":
        names, index = dict(self.names), len(self.atoms)
        if atom.kinds == (Moment.GAP,):
            names[_LAST_GAP] = (index,)
        elif set(atom.kinds) <= {"new-order", "mass-quote"} and _FRESH in atom.filters:
            names[_ALL_REQUESTS] += (index,)
        return Draft((*self.atoms, atom), names)

    def lookup(self, owner: Node, key: str, name: str) -> tuple[int, ...]:
        if name not in self.names:
            raise owner.fault(key, f"no earlier step has the id {name[:80]!r}{suggestion(name, self.names)}")
        return self.names[name]


def expanded(step: Node) -> Node:
    """A step laid over the shared one that it uses."""
    step.only(STEP_KEYS)
    name = step.typed("use", str)
    if name is None:
        return step
    shared = builtin_file("steps")["steps"]
    if name not in shared:
        raise step.fault("use", f"there is no shared step {name[:80]!r}{suggestion(name, shared)}")
    base = expanded(shared[name])
    merged = base.under(step)
    del merged["use"]
    merged["where"] = base.get("where", _NO_CONDITIONS).under(step.typed("where", Node, _NO_CONDITIONS))
    merged["id"] = base.listed("id") + step.listed("id")
    if not merged["where"]:
        del merged["where"]
    return merged


class Planner:
    def __init__(self, format: str | None, applies: Callable[[Node], bool]) -> None:
        self.format = format
        self.applies = applies

    def add(self, drafts: Sequence[Draft], step: Node, number: int) -> list[Draft]:
        longer = [new for draft in drafts for new in self._add(draft, step, number, range(len(draft.atoms)))]
        self.within_limit(longer, step)
        return longer

    @staticmethod
    def within_limit(plans: Sequence[object], step: Node) -> None:
        if len(plans) > MAX_PLANS:
            raise step.fault(None, f"the alternatives multiply to more than the limit of {MAX_PLANS}")

    def _add(self, draft: Draft, step: Node, number: int, after: Sequence[int]) -> Iterator[Draft]:
        step = expanded(step)
        if not self.applies(step) or not all(draft.lookup(step, "only_with", id) for id in step.listed("only_with")):
            yield draft.without(step)
            return
        shapes = [key for key in _SHAPES if key in step]
        if len(shapes) != 1:
            raise step.fault(None, f"a step needs exactly one of {', '.join(_SHAPES)}")
        if "after" in step:
            after = [index for name in step.listed("after") for index in draft.lookup(step, "after", name)]
        start = len(draft.atoms)
        if shapes[0] in SUBJECTS:
            results = [self._messages(draft, step, shapes[0], number, after)]
        else:
            results = self._compound(draft, step, shapes[0], number, after)
        for result in results:
            added = range(start, len(result.atoms))
            for name in ("previous", *step.listed("id")):
                result = result.named(name, added)
            yield result

    def _compound(self, draft: Draft, step: Node, shape: str, number: int, after: Sequence[int]) -> list[Draft]:
        parts = step.listed(shape, Node)
        if not parts or any(key in step for key in _MESSAGE_KEYS):
            raise step.fault(shape, f"{shape} needs a list of parts, and conditions belong in those parts")
        for part in parts:
            if "given" in part:
                raise part.fault("given", "given belongs on a whole step, not on one of its parts")
        drafts, start = [draft], len(draft.atoms)
        if shape == "one_of":
            draft = reduce(Draft.without, parts, draft)
            return [new for part in parts if self.applies(part) for new in self._add(draft, part, number, after)]
        for part in parts:
            drafts = [
                new
                for each in drafts
                for new in self._add(
                    each, part, number, [*after, *range(start, len(each.atoms) if shape == "in_order" else start)]
                )
            ]
            self.within_limit(drafts, step)
        return drafts

    def _messages(self, draft: Draft, step: Node, verb: str, number: int, after: Sequence[int]) -> Draft:
        for kind in step.listed(verb) or [""]:
            if kind not in SUBJECTS[verb]:
                raise step.fault(verb, f"{verb} does not take {kind[:80]!r}{suggestion(kind, SUBJECTS[verb])}")
        kinds = tuple(each for kind in step.listed(verb) for each in KIND_SETS.get(kind, [kind]))
        count, subject = step.typed("count", int, 1), step.typed("for_each", str)
        subjects = draft.lookup(step, "for_each", subject) if subject else [None]
        if not 0 < count * len(subjects) <= MAX_ATOMS - len(draft.atoms):
            raise step.fault("count", f"a test needs from 1 to the limit of {MAX_ATOMS} messages")
        for each in subjects:
            earlier = list(after)
            if each is not None:
                draft, earlier = draft.named("each", [each]), [*after, each] if "after" in step else [each]
            first = len(draft.atoms)
            for _ in range(count):
                atom = self._atom(draft, step, verb, kinds, number, earlier)
                for name in step.listed("distinct"):
                    check_name(step, "distinct", name, kinds)
                    if others := tuple((index, name) for index in range(first, len(draft.atoms))):
                        atom = atom._replace(relations=(*atom.relations, Condition(name, "not", (), others)))
                draft = draft.extended(atom)
                earlier.append(len(draft.atoms) - 1)
        return draft

    def _atom(self, draft: Draft, step: Node, verb: str, kinds: tuple[str, ...], number: int, after: list[int]) -> Atom:
        def resolve(owner: Node, key: str, text: str) -> list[Reference]:
            name, _, fact = text.partition(".")
            indexes = (SELF,) if name == "this" else draft.lookup(owner, key, name)
            for index in indexes:
                check_name(owner, key, fact, kinds if index == SELF else draft.atoms[index].kinds)
            return [(index, fact) for index in indexes]

        where = step.typed("where", Node, _NO_CONDITIONS)
        conditions = parse_conditions(where, kinds, step.listed("essential"), resolve)
        for key in (key for key in _TIES if step.listed(key)):
            for fact, operator, theirs in _TIES[key]:
                check_name(step, key, fact, kinds)
                references = [each for name in step.listed(key) for each in resolve(step, key, f"{name}.{theirs}")]
                conditions += compared(fact, operator, references)
        if verb == "send" and all(kind in REQUESTS for kind in kinds):
            implied = [] if "resend" in where else [_FRESH]
            conditions[:0] = implied + ([Condition("format", "is", (self.format,))] if self.format else [])
        elif verb == "receive" and set(kinds) <= set(_REPORTS) and not {"copy", "resend"} & where.keys():
            conditions.append(_NO_COPY)
        for name in step.listed("shows"):
            check_name(step, "shows", name, kinds)
            if name in CREDENTIAL_FIELDS:
                raise step.fault("shows", f"{name} is a credential, and reports never show those")
        party = step.typed("party", str, "client")
        return Atom(
            number,
            kinds,
            {"send": True, "receive": False}.get(verb),
            tuple(each for each in conditions if all(index == SELF for index, _ in each.references)),
            tuple(each for each in conditions if any(index != SELF for index, _ in each.references)),
            frozenset(after).union(*(draft.atoms[index].after for index in after)),
            party,
            self._connection(draft, step, party),
            step.typed("provoked", bool, False),
            tuple(step.listed("shows")),
        )

    def _connection(self, draft: Draft, step: Node, party: str) -> int:
        """The same as the party's last message, unless the step says "any" or names another step."""
        chosen = step.typed("connection", str)
        if chosen not in (None, "any") and (named := draft.lookup(step, "connection", chosen)):
            return draft.atoms[named[-1]].connection
        same = (atom.connection for atom in reversed(draft.atoms) if atom.party == party and not chosen)
        return next(same, len(draft.atoms))
