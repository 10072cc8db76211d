"""Runs the rules' checks on the traffic, and passes on the faults that they find."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from ..analyzer.message import Event, Message, Moment, Shape
from ..analyzer.state.link import Link, Phase
from ..analyzer.state.tracker import Observer
from ..sbe.compiler import packing
from ..sbe.decoder import Lazy
from ..sbe.layout import HEADER_SIZE
from .profile import Profile
from .rule import ERROR, Check, Family, Hook, Rule, Severity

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


class Judge(Observer):
    def __init__(
        self,
        families: Iterable[Family],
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
        self._faults = 0
        families = list(families)
        self._hooks = {stage: [hook for each in families for hook in each.hooks[stage]] for stage in families[0].hooks}
        self._moment_checks = [pair for family in families for pair in family.moment_checks]
        self._last_checks = [check for family in families for check in family.last_checks]
        self._timer_checks = [check for family in families for check in family.timer_checks]
        self._answers_judged = {
            kind for hook in self._hooks["after"] for kind in hook.selectors if isinstance(kind, str)
        }
        """A check sees the exchange's messages only by naming their kind."""
        self._before: Lazy[Shape, list[Check]] = Lazy(lambda shape: self._plan("before", shape))
        self._after: Lazy[Shape, list[Check]] = Lazy(lambda shape: self._plan("after", shape))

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
        self._faults += 1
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
        self._faults += 1

    def _plan(self, stage: str, shape: Shape) -> list[Check]:
        hooks = [hook for hook in self._hooks[stage] if hook.applies_to(shape)]
        steady = [hook for hook in hooks if hook.reads]
        return ([_skipping_known_values(steady, shape)] if steady else []) + [h.check for h in hooks if not h.reads]

    def before(self, message: Message) -> None:
        link = message.link
        self.serial = message.serial
        if link.guessed:
            return
        self._check_timers(message)
        if not message.error:
            for check in self._before[message.shape]:
                check(self, message)

    def after(self, message: Message) -> None:
        if message.from_client:
            if message.link.guessed:
                return
            self.serial = message.serial
            if message.error or message.split or message.surplus:
                for hook in self._hooks["flawed"]:
                    hook.check(self, message)
        elif message.shape.kind in self._answers_judged:
            self.serial = message.serial
        else:
            return
        if not message.error:
            for check in self._after[message.shape]:
                check(self, message)

    def moment(self, moment: Moment) -> None:
        self.serial = moment.serial
        if moment.link.guessed:
            return
        if moment.kind == Moment.DISCONNECT:
            self._check_timers(moment)
        for kind, check in self._moment_checks:
            if kind == moment.kind:
                check(self, moment)

    def _check_timers(self, now: Event) -> None:
        if now.link.phase in (Phase.ESTABLISHED, Phase.UNKNOWN) and now.link.closed is None:
            for check in self._timer_checks:
                check(self, now)

    def dropped(self, link: Link) -> None:
        for check in () if link.guessed else self._last_checks:
            check(self, link)
        self.memories.pop(link, None)


def _skipping_known_values(hooks: list[Hook], shape: Shape) -> Check:
    names = {name for hook in hooks if hook.reads for name in hook.reads(shape)}
    fields = [each for name, each in shape.fields.items() if name in names and each.type.size]
    slots = {each.offset: f"{each.type.size}s" for each in fields if each.offset + each.type.size <= shape.block_length}
    for offset in sorted(slots, reverse=True):  # Neighbours are read as one.
        size = int(slots[offset][:-1])
        if offset + size in slots:
            slots[offset] = f"{size + int(slots.pop(offset + size)[:-1])}s"
    unpack = packing(slots).unpack_from
    groups_at = shape.root_end if any(group.name in names for group in shape.groups) else None
    passed: set[object] = set()

    def check(judge: Judge, message: Message) -> None:
        values: object = unpack(message.raw, HEADER_SIZE)
        if groups_at:
            values = values, message.raw[groups_at:]
        if values in passed or not message.from_client:
            return
        faults = judge._faults
        for hook in hooks:
            hook.check(judge, message)
        if faults == judge._faults:
            if len(passed) >= _MAX_REMEMBERED:
                passed.clear()
            passed.add(values)

    return check
