"""`when` clauses: which tests and steps the interview, the suite and the format call for.

A mapping holds if all of its keys do, and a list if any of its items does.
"""

from collections.abc import Mapping
from typing import Any

from ...sbe.inputs import suggestion
from ..profile import FORMATS
from .suite import SUITE_NAMES, all_questions
from .yaml_file import Node

Answers = Mapping[str, bool | tuple[str, ...]]

_CIRCUMSTANCES: dict[str, tuple[str, ...]] = {"suite": SUITE_NAMES, "format": FORMATS, "profile": ()}


def check_when(owner: Node) -> None:
    for clause in owner.listed("when", Node):
        for key, wanted in clause.items():
            if key == "either":
                check_when(_as_when(clause))
                continue
            known = _CIRCUMSTANCES | {question.key: question.choices for question in all_questions().values()}
            if key not in known:
                raise clause.fault(key, f"unknown question {key!r}{suggestion(key, known)}")
            for value in [] if isinstance(wanted, bool) else _values(wanted):
                if value not in known[key]:
                    raise clause.fault(key, f"{key} takes {', '.join((*known[key], 'true'))} or false, not {value!r}")


def _as_when(clause: Node) -> Node:
    node = Node(*clause.start)
    node["when"] = clause["either"]
    return node


def _values(wanted: Any) -> list[Any]:
    wanted = wanted.get("not") if isinstance(wanted, Node) else wanted
    return wanted if isinstance(wanted, list) else [wanted]


def holds(when: Any, answers: Answers) -> bool:
    if isinstance(when, list):
        return any(holds(clause, answers) for clause in when)
    return all(
        holds(wanted, answers) if key == "either" else _matches(answers.get(key, False), wanted)
        for key, wanted in (when or {}).items()
    )


def _matches(answer: bool | tuple[str, ...], wanted: Any) -> bool:
    if isinstance(wanted, bool):
        return bool(answer) is wanted
    chosen = isinstance(answer, tuple) and any(value in answer for value in _values(wanted))
    return chosen is not isinstance(wanted, Node)


def in_words(when: Any) -> str:
    if isinstance(when, list):
        return ", or ".join(map(in_words, when))
    clauses = []
    for key, wanted in when.items():
        if key == "either":
            clauses.append(f"({in_words(wanted)})")
        elif key == "profile":
            clauses.append(f"there is {'a' if wanted else 'no'} profile")
        elif isinstance(wanted, bool):
            clauses.append(f"{key} is {'yes' if wanted else 'no'}")
        else:
            verb = "is" if key in _CIRCUMSTANCES else "has"
            negated = "is not" if key in _CIRCUMSTANCES else "lacks"
            clauses.append(f"{key} {negated if isinstance(wanted, Node) else verb} {' or '.join(_values(wanted))}")
    return " and ".join(clauses)
