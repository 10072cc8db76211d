"""A test: its definition checked, and turned into plans for the circumstances of a run."""

from collections.abc import Hashable, Iterator
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

from ...sbe.inputs import suggestion
from ..profile import FORMATS
from ..registry import FAMILIES, RULES
from .plan import GIVENS, MAX_ATOMS, Draft, Planner, expanded
from .suite import SUITE_NAMES, Suite, builtin_file, load_suite
from .when import Answers, check_when, holds
from .yaml_file import Node

FORMAT_VERSION = 1
OWN_PREFIX = "own/"
_WORDS = ("title", "layer", "purpose", "departs", "note")
_KEYS = (*_WORDS, "format_version", "definition", "when", "formats", "rules", "trigger", "recognised_at", "steps")


class Plan(NamedTuple):
    """One way through a test's alternatives."""

    drafts: list[Draft]
    """For each number of steps from 0, the messages that they need."""

    @property
    def skipped(self) -> list[int]:
        """The numbers of the steps that it leaves out."""
        steps = enumerate(pairwise(self.drafts), 1)
        return [number for number, (before, after) in steps if len(before.atoms) == len(after.atoms)]

    @property
    def has_format(self) -> bool:
        """Whether it has a message that is either pre-registered or on demand."""
        return any(each.fact == "format" for atom in self.drafts[-1].atoms for each in atom.filters)


def _spliced(steps: list[Node]) -> Iterator[Node]:
    for step in steps:
        name = step.typed("include", str)
        if name is None:
            yield expanded(step)
            continue
        step.only(("include",))
        shared = builtin_file("steps")["runs"]
        if name not in shared:
            raise step.fault("include", f"there is no shared run of steps {name[:80]!r}{suggestion(name, shared)}")
        yield from _spliced(shared[name])


class Test:
    __test__ = False

    def __init__(self, id: str, node: Node, suite: Suite | None) -> None:
        node.only((*_KEYS, "same_as") if suite else _KEYS)
        if node.typed("format_version", int, FORMAT_VERSION) != FORMAT_VERSION:
            raise node.fault("format_version", f"this release reads format_version {FORMAT_VERSION} only")
        self.id, self.node, self.suite = id, node, suite
        self.title: str = node.typed("title", str, "")
        self.layer: str = node.typed("layer", str, "business")
        self.purpose: str = node.typed("purpose", str, "")
        self.source: str | None = node.get("same_as", suite and suite.name)
        """The suite whose manual its steps follow."""
        self.departures: list[str] = node.listed("departs")
        self.notes: list[str] = node.listed("note")
        self.formats = tuple(node.listed("formats")) or FORMATS
        self._plans: dict[Hashable, list[Plan]] = {}
        self.when = node.get("when")
        steps = _spliced(node.listed("steps", Node))
        self.steps = [step for step in steps if not self.source or self._in_suite(step, self.source)]
        if not self.title or not 0 < len(self.steps) <= MAX_ATOMS:
            raise node.fault(None, f"a definition needs a title, and from 1 to {MAX_ATOMS} steps")
        if not set(self.formats) <= set(FORMATS):
            raise node.fault("formats", f"formats takes {' and '.join(FORMATS)}")
        for step in self.steps:
            if not step.typed("text", str):
                raise step.fault(None, "each step needs a text, which the report shows")
            step.typed("duty", bool), step.typed("alternative", Node), step.listed("not_checked")
            if (given := step.typed("given", str)) not in (None, *GIVENS):
                raise step.fault("given", f"given takes {', '.join(GIVENS)}{suggestion(given, GIVENS)}")
        trigger = node.get("trigger")
        self.trigger_event: Node | None = None
        if isinstance(trigger, Node):
            trigger.only(("after_step", "when_seen"))
            self.trigger_event = trigger.typed("when_seen", Node)
        self.trigger = self._step_number(*((trigger, "after_step") if isinstance(trigger, Node) else (node, "trigger")))
        recognised = self._step_number(node, "recognised_at")
        self.recognised_at = self.trigger if recognised is None else recognised

    @staticmethod
    def _in_suite(step: Node, suite: str) -> bool:
        """A step that depends on the suite alone is left out of the others, so that it takes no number there."""
        when = step.get("when")
        return not isinstance(when, Node) or "suite" not in when or holds({"suite": when["suite"]}, {"suite": (suite,)})

    def _step_number(self, owner: Node, key: str) -> int | None:
        number: int | None = owner.typed(key, int)
        if number is not None and not 0 <= number <= len(self.steps):
            raise owner.fault(key, f"{key} must be the number of a step")
        return number

    @cached_property
    def rules(self) -> frozenset[str]:
        """The rules that must hold while it runs, given by id or by family."""
        known = {id: [id] for id in RULES} | {family.name: [rule.id for rule in family.rules] for family in FAMILIES}
        for name in self.node.listed("rules"):
            if name not in known:
                raise self.node.fault("rules", f"there is no rule or family {name[:80]!r}{suggestion(name, known)}")
        return frozenset(id for name in self.node.listed("rules") for id in known[name])

    def plans(self, answers: Answers, format: str) -> list[Plan]:
        key = format, frozenset(answers.items())
        if key not in self._plans:
            self._plans[key] = self._plan(answers, format)
        return self._plans[key]

    def _plan(self, answers: Answers, format: str) -> list[Plan]:
        planner = self.planner(answers, format)
        plans = [[Draft()]]
        for number, step in enumerate(self.steps, 1):
            plans = [[*drafts, draft] for drafts in plans for draft in planner.add([drafts[-1]], step, number)]
            planner.within_limit(plans, step)
        return [Plan(drafts) for drafts in plans]

    def planner(self, answers: Answers, format: str) -> Planner:
        circumstances = {**answers, "format": (format,)} | ({"suite": (self.source,)} if self.source else {})
        return Planner(format, lambda step: holds(step.get("when"), circumstances))

    def check(self) -> None:
        """Raises InputError for a fault anywhere in the definition, whatever the answers may be."""

        def applies(step: Node) -> bool:
            check_when(step)
            return True

        check_when(self.node)
        assert self.rules is not None
        planner = Planner(FORMATS[0], applies)
        drafts = [Draft()]
        for number, step in enumerate([*self.steps, None]):
            if self.trigger_event and number == self.trigger:
                planner.add(drafts, self.trigger_event, 0)
            if step:
                if "alternative" in step:
                    planner.add(drafts, step["alternative"], number + 1)
                drafts = planner.add(drafts, step, number + 1)


@cache
def builtin_test(id: str) -> Test:
    suite_name, _, name = id.partition("/")
    suite = load_suite(suite_name)
    own = suite.tests[id]
    return Test(id, builtin_file(f"tests/{own.get('definition', name)}").under(own), suite)


def suite_tests(name: str) -> list[Test]:
    return [builtin_test(id) for id in load_suite(name).tests]


def every_test() -> list[Test]:
    return [test for name in SUITE_NAMES for test in suite_tests(name)]


def own_test(name: str, node: Node) -> Test:
    test = Test(OWN_PREFIX + name, node, None)
    test.check()
    return test
