"""What a check reports a fault to, and what the rules remember about a connection."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from ..analyzer.state.model import Event, Link, Message
from .profile import Profile
from .rule import ERROR, Rule, Severity

_MAX_REMEMBERED = 4096


@dataclass(eq=False, slots=True)
class Fault:
    """One breach of one rule."""

    rule: Rule
    severity: Severity
    events: Sequence[Event]
    """The offending message, or the one that called for a reaction, and then its context."""
    expected: str
    actual: str
    topic: str
    """Sets apart the findings of one rule in one session, such as the field at fault."""
    serial: float
    """When it came to light."""
    fails_tests: bool = False
    """A warning for something that CME puts up with in production, and AutoCert+ does not."""
    advice: str = ""
    """What to change, where the rule's own advice is too general."""
    unless: Callable[[], bool] | None = None
    """For a provisional fault: whether the rest of the capture has made it void."""

    kind = "fault"
    from_client = True

    @property
    def link(self) -> Link:
        return self.events[0].link

    @property
    def fix(self) -> str:
        return self.advice or self.rule.fix


@dataclass(eq=False)
class Memory:
    """What the rules have already said about a connection, so that one cause gives one finding."""

    faulty_numbers: dict[int | None, None] = field(default_factory=dict)
    last_error: Fault | None = None
    last_fatal: Fault | None = None
    refused: bool = False
    settled: dict[str, Event] = field(default_factory=dict)
    """For a duty, the event that called for it and has been dealt with."""
    repeated_requests: list[tuple[object, range]] = field(default_factory=list)
    rate_windows: dict[str, list[int]] = field(default_factory=dict)


class Judge:
    def __init__(
        self,
        profile: Profile,
        on_fault: Callable[[Fault], None],
        on_signed: Callable[[Message], None] | None = None,
    ) -> None:
        """`on_signed` gets each Negotiate and Establish, if there are keys to check them with."""
        self.profile = profile
        self.on_fault = on_fault
        self.on_signed = on_signed
        self.memories: dict[Link, Memory] = {}
        self.serial = 0
        self.objections = 0
        """Counts the faults, and the passes that must not be remembered."""

    def memory(self, link: Link) -> Memory:
        return self.memories.get(link) or self.memories.setdefault(link, Memory())

    def report(
        self,
        rule: Rule,
        event: Event,
        expected: str,
        actual: str,
        *context: Event | None,
        topic: str = "",
        severity: Severity | None = None,
        fails_tests: bool = False,
        advice: str = "",
        unless: Callable[[], bool] | None = None,
    ) -> None:
        events = (event, *filter(None, context)) if context else (event,)
        severity, serial = severity or rule.severity, self.serial + 0.5
        fault = Fault(rule, severity, events, expected, actual, topic, serial, fails_tests, advice, unless)
        self.objections += 1
        if rule.refusal:
            self.memory(event.link).refused = True
        elif fault.severity == ERROR and not rule.stands_alone:
            memory = self.memory(event.link)
            memory.last_error = fault
            if rule.ends_session:
                memory.last_fatal = fault
            if isinstance(event, Message) and event.from_client and event.shape.business:
                if len(memory.faulty_numbers) >= _MAX_REMEMBERED:
                    memory.faulty_numbers = dict.fromkeys(list(memory.faulty_numbers)[_MAX_REMEMBERED // 2 :])
                memory.faulty_numbers[event.seq] = None
        self.on_fault(fault)

    def look_again(self) -> None:
        """A steady check has passed a message for more than the fields that it reads, so the pass is not remembered."""
        self.objections += 1
