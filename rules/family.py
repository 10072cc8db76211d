"""A family of rules, and how its checks are hooked to the traffic."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from ..analyzer.message import Shape
from ..analyzer.state.model import Event, Link, Message, Moment
from ..protocol.kinds import OTHER
from .judge import Judge
from .rule import Rule, Severity

Check = Callable[[Judge, Message], None]
MomentCheck = Callable[[Judge, Moment], None]
TimerCheck = Callable[[Judge, Event], None]
LinkCheck = Callable[[Judge, Link], None]
Selector = str | Callable[[Shape], bool]
"""A kind of message, or a test of its shape."""


class Hook(NamedTuple):
    check: Check
    selectors: tuple[Selector, ...]
    reads: Callable[[Shape], Iterable[str]] | None = None

    def applies_to(self, shape: Shape) -> bool:
        if shape.kind == OTHER:
            return False
        return any(each == shape.kind if isinstance(each, str) else each(shape) for each in self.selectors)


def client_business(shape: Shape) -> bool:
    return shape.business and shape.from_client is True


def sent_by_client(shape: Shape) -> bool:
    return shape.from_client is not False


def has_field(name: str) -> Callable[[Shape], bool]:
    return lambda shape: client_business(shape) and name in shape.fields


class Family:
    def __init__(self, name: str) -> None:
        self.name = name
        self.rules: list[Rule] = []
        self.hooks: dict[str, list[Hook]] = {"before": [], "after": [], "flawed": []}
        self.moment_checks: list[tuple[str, MomentCheck]] = []
        self.timer_checks: list[TimerCheck] = []
        self.last_checks: list[LinkCheck] = []

    def rule(self, id: str, severity: Severity, *, what: str, why: str, fix: str, source: str, **traits: bool) -> Rule:
        self.rules.append(Rule(id, severity, self.name, what, why, fix, source, **traits))
        return self.rules[-1]

    def _hook(
        self, stage: str, selectors: tuple[Selector, ...], reads: Callable[[Shape], Iterable[str]] | None = None
    ) -> Callable[[Check], Check]:
        def register(check: Check) -> Check:
            self.hooks[stage].append(Hook(check, selectors, reads))
            return check

        return register

    def before(self, *selectors: Selector) -> Callable[[Check], Check]:
        """Sees the state as the message found it. A business message that is in every way expected is skipped."""
        return self._hook("before", selectors)

    def after(self, *selectors: Selector) -> Callable[[Check], Check]:
        """Sees every well-formed message, once the state reflects it."""
        return self._hook("after", selectors)

    def steady(
        self, *selectors: Selector, reads: Iterable[str] | Callable[[Shape], Iterable[str]]
    ) -> Callable[[Check], Check]:
        """Like `after`, for a check that depends only on fields and groups that seldom change.

        Values that have passed once are not checked again.
        """
        return self._hook("after", selectors, reads if callable(reads) else lambda _: reads)

    def flawed(self, check: Check) -> Check:
        """Sees each client message that is malformed, overlong or split."""
        return self._hook("flawed", ())(check)

    def on(self, kind: str) -> Callable[[MomentCheck], MomentCheck]:
        def register(check: MomentCheck) -> MomentCheck:
            self.moment_checks.append((kind, check))
            return check

        return register

    def timer(self, check: TimerCheck) -> TimerCheck:
        """Sees each message or disconnect of a logged-on connection at which a deadline can have passed."""
        self.timer_checks.append(check)
        return check

    def last(self, check: LinkCheck) -> LinkCheck:
        """Sees each connection once the capture has nothing more of it."""
        self.last_checks.append(check)
        return check
