"""Runs the families' checks on the traffic."""

from collections.abc import Callable, Iterable

from ..analyzer.message import Shape
from ..analyzer.state.model import Event, Link, Message, Moment, Phase
from ..analyzer.state.tracker import Observer
from ..sbe.compiler import packing
from ..sbe.decoder import Lazy
from ..sbe.layout import HEADER_SIZE
from .family import Check, Family, Hook
from .judge import Fault, Judge
from .profile import Profile

_MAX_REMEMBERED = 4096


class Checker(Judge, Observer):
    def __init__(
        self,
        families: Iterable[Family],
        profile: Profile,
        on_fault: Callable[[Fault], None],
        on_signed: Callable[[Message], None] | None = None,
    ) -> None:
        super().__init__(profile, on_fault, on_signed)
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
        objections = judge.objections
        for hook in hooks:
            hook.check(judge, message)
        if objections == judge.objections:
            if len(passed) >= _MAX_REMEMBERED:
                passed.clear()
            passed.add(values)

    return check
