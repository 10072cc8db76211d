"""A step's conditions: reading them from a definition, and trying them on a message."""

import operator
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

from ...protocol.kinds import TEMPLATES_OF
from ...sbe.catalog import Catalog
from ...sbe.inputs import suggestion
from ...sbe.layout import Type
from .facts import FACTS, UNKNOWN, reader_of
from .journal import Journal
from .yaml_file import Node

reader = cache(reader_of)
SELF = -1
"""In a reference, the step's own message."""

Reference = tuple[int, str]
"""An earlier message of the test, and the fact or field to take from it."""
Values = Sequence[Any]


def _every(compare: Callable[[Any, Any], Any]) -> Callable[[Values, Values], bool]:
    def holds(values: Values, operands: Values) -> bool:
        try:
            return bool(values) and all(compare(value, operand) for value in values for operand in operands)
        except TypeError:  # An absent value is neither above nor below anything.
            return False

    return holds


OPERATORS: dict[str, Callable[[Values, Values], bool]] = {
    "is": lambda values, operands: bool(values) and all(value in operands for value in values),
    "not": lambda values, operands: not any(value in operands for value in values),
    "includes": lambda values, operands: any(value in operands for value in values),
    "beyond": lambda values, operands: any(value not in operands for value in values),
    "above": _every(operator.gt),
    "below": _every(operator.lt),
    "at_least": _every(operator.ge),
    "at_most": _every(operator.le),
    "has_bits": _every(lambda value, bits: value & bits == bits),
}
ORDERINGS = {"above": 1, "at_least": 1, "below": -1, "at_most": -1}
_EACH_OF = "includes_all"
"""Short for one `includes` for each operand."""


def as_values(value: Any) -> Values:
    return value if type(value) is tuple else (value,)


class Condition(NamedTuple):
    fact: str
    operator: str
    literals: tuple[Any, ...]
    references: tuple[Reference, ...] = ()
    plus: int = 0
    essential: bool = False
    """The fact is the test's whole point, so it does not pass unchecked."""

    @property
    def is_tie(self) -> bool:
        """Whether it asks for a value in common with another message, which an index can find."""
        own = any(index == SELF for index, _ in self.references)
        return self.operator in ("is", "includes") and bool(self.references) and not (self.literals or self.plus or own)

    @property
    def is_contrast(self) -> bool:
        """Whether it asks for a value other than one other message's."""
        return self.operator == "not" and len(self.references) == 1 and self.references[0][0] != SELF and not self.plus

    def outcome(self, event: Any, bound: Mapping[int, Any], journal: Journal) -> bool | None:
        """None where a fact is not known."""
        value = reader(self.fact)(event, journal)
        operands: Values = self.literals
        unknown = value is UNKNOWN
        for index, name in self.references:
            found = reader(name)(event if index == SELF else bound[index], journal)
            unknown |= found is UNKNOWN
            operands = (*operands, *(each for each in as_values(found) if each is not None and each is not UNKNOWN))
        if unknown:
            return None
        if self.plus:
            operands = [each + self.plus for each in operands if isinstance(each, int | Decimal)]
        return (bool(operands) or self.operator == "not") and OPERATORS[self.operator](as_values(value), operands)

    def outcome_for(self, value: Any) -> bool | None:
        """The outcome of a condition without references, for a value already read."""
        return None if value is UNKNOWN else OPERATORS[self.operator](as_values(value), self.literals)

    def unchecked(self, event: Any, bound: Mapping[int, Any], journal: Journal) -> list[str]:
        reads = [(event, self.fact), *((event if i == SELF else bound[i], name) for i, name in self.references)]
        doubtful = [(subject, name) for subject, name in reads if name in FACTS and FACTS[name].unchecked]
        return [FACTS[name].unchecked for subject, name in doubtful if reader(name)(subject, journal) is UNKNOWN]


@cache
def fields_of(kinds: tuple[str, ...]) -> dict[str, list[Type]]:
    """The fields that any version of these kinds of message has, with their types."""
    if len(kinds) > 1:
        parts = [fields_of((kind,)) for kind in kinds]
        return {name: [t for part in parts for t in part.get(name, ())] for each in parts for name in each}
    found: dict[str, list[Type]] = {}
    for id in TEMPLATES_OF.get(kinds[0], ()):
        for template in _CATALOG.editions(id)[-1:]:
            members = [(field.name, field.type) for field in template.fields]
            for group in template.groups:
                members.append((f"{group.name}.count", Type("int")))
                members += [(f"{group.name}.{field.name}", field.type) for field in group.fields]
            for name, type in members:
                found.setdefault(name, []).append(type)
    return found


_CATALOG = Catalog()


def check_name(owner: Node, key: str, name: str, kinds: tuple[str, ...]) -> None:
    is_message = all(kind in TEMPLATES_OF for kind in kinds)
    if (name in FACTS and (is_message or FACTS[name].of_any_event)) or (is_message and name in fields_of(kinds)):
        return
    known = [*(each for each, fact in FACTS.items() if is_message or fact.of_any_event), *fields_of(kinds)]
    raise owner.fault(key, f"{' or '.join(kinds[:3])} has no field or fact {name[:80]!r}{suggestion(name, known)}")


def _literal(where: Node, name: str, value: Any, kinds: tuple[str, ...]) -> tuple[Any, ...]:
    """A value as the wire has it: `2` and `Limit` both mean the character '2' in OrdType."""
    if isinstance(value, list | Node):
        raise where.fault(name, f"the values for {name} must be numbers, text, true, false or null")
    types = fields_of(kinds).get(name)
    if not types or value is None:
        return (value,)
    meant: list[Any] = []
    for type in types:
        if type.is_enum:
            meant += [wire for wire, label in type.names if str(value).lower() in (str(wire).lower(), label.lower())]
        elif type.form in ("text", "char") or isinstance(type.constant, str):
            meant.append(str(value))
        elif isinstance(value, int | Decimal):
            meant.append(value)
    if not meant:
        choices = ", ".join(f"{wire} ({label})" for wire, label in types[0].names) or "numbers"
        raise where.fault(name, f"{name} takes {choices}, not {str(value)[:80]!r}")
    return tuple(dict.fromkeys(meant))


def compared(fact: str, operator: str, references: Sequence[Reference]) -> list[Condition]:
    """An order holds against each reference alone, which lets the search use it early."""
    sets = [(each,) for each in references] if operator in ORDERINGS else [tuple(references)]
    return [Condition(fact, operator, (), each) for each in sets if each]


def parse_conditions(
    where: Node, kinds: tuple[str, ...], essential: Sequence[str], resolve: Callable[[Node, str, str], list[Reference]]
) -> list[Condition]:
    """`resolve` turns "$step.fact" into references."""
    conditions = []
    for name, wanted in where.items():
        check_name(where, name, name, kinds)
        tests = wanted if isinstance(wanted, Node) else {"is": wanted}
        if isinstance(wanted, Node):
            wanted.only((*OPERATORS, _EACH_OF, "plus"))
        plus = wanted.typed("plus", int, 0) if isinstance(wanted, Node) else 0
        if not tests.keys() - {"plus"}:
            raise where.fault(name, f"the condition on {name} needs one of {', '.join(OPERATORS)}")
        for operator_name, operand in tests.items():
            if operator_name == "plus":
                continue
            literals: list[Any] = []
            references: list[Reference] = []
            for each in operand if isinstance(operand, list) else [operand]:
                if isinstance(each, str) and each.startswith("$"):
                    references += resolve(where, name, each[1:])
                else:
                    literals += _literal(where, name, each, kinds)
            if operator_name == _EACH_OF:
                conditions += [Condition(name, "includes", (literal,)) for literal in literals]
                conditions += [Condition(name, "includes", (), (reference,)) for reference in references]
            elif literals or references or not operand:
                conditions.append(
                    Condition(name, operator_name, tuple(literals), tuple(references), plus, name in essential)
                )
    return conditions
