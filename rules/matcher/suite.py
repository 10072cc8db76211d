"""The suites: their interviews, and which definition stands behind each test id."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

from .yaml_file import Node, parse_yaml

SUITE_NAMES = ("cgw", "msgw", "brokertec", "mass-quote")
_FOLDER = Path(__file__).parent.parent / "suites"


@cache
def builtin_file(name: str) -> Node:
    return parse_yaml((_FOLDER / f"{name}.yaml").read_text(encoding="utf-8"), f"suites/{name}.yaml")


class Question(NamedTuple):
    key: str
    text: str
    choices: tuple[str, ...]
    """Empty for a yes-or-no question."""
    follows: str | None
    """The question that must be answered yes for this one to be asked."""
    needs_no_test: bool | tuple[str, ...] = False
    """It, or these of its choices, rightly call for no test of their own."""


class Suite(NamedTuple):
    name: str
    title: str
    manual: str
    questions: dict[str, Question]
    assumes: Mapping[str, bool]
    """Answers that the suite takes for granted."""
    tests: dict[str, Node]
    """For each test id, the keys that this suite lays over the definition."""
    note: str = ""
    """What every report of this suite must say about it."""


@cache
def all_questions() -> dict[str, Question]:
    def question(key: str, node: Node) -> Question:
        exempt = node.get("needs_no_test") is True or tuple(node.listed("needs_no_test"))
        return Question(key, node["text"], tuple(node.listed("choices")), node.get("follows"), exempt)

    return {key: question(key, node) for key, node in builtin_file("questions").items()}


@cache
def load_suite(name: str) -> Suite:
    node = builtin_file(name)
    questions = {
        key: all_questions()[key]._replace(choices=tuple(choices)) if choices else all_questions()[key]
        for key, choices in node["questions"].items()
    }
    tests = {f"{name}/{test}": own or Node(*node.start) for test, own in node["tests"].items()}
    return Suite(name, node["title"], node["manual"], questions, node.get("assumes", {}), tests, node.get("note", ""))


def all_test_ids() -> list[str]:
    return [id for name in SUITE_NAMES for id in load_suite(name).tests]
