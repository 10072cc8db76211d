"""From the attempts that the search finds to one test's verdict in one format."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import PurePath
from typing import Any

from ...analyzer.state.model import Moment
from ...protocol.kinds import TEMPLATES_OF
from ..judge import Fault
from ..result import TestVerdict
from .blind_spots import HORIZON_INTERVALS, follows_a_connection, is_near_a_hole, precedes_a_lost_opening
from .definition import Plan, Test
from .faults import Faults
from .journal import Journal, serial_of
from .plan import Atom
from .search import Attempt, Barred, Search
from .when import Answers

_STARTS_WEIGHED = 200
_ATTEMPTS_WEIGHED = 2000


@dataclass
class Outcome:
    verdict: TestVerdict
    reason: str
    plan: Plan
    done: int
    """How many steps the attempt shows."""
    attempt: Attempt = field(default_factory=dict)
    fault: Fault | None = None
    decisive: bool = False
    """A failure that the test's own trigger led to, and not just a step missing from a named test."""


@dataclass(frozen=True)
class Scene:
    """The stretch of capture that is being searched."""

    journal: Journal
    sample: Journal
    """Its beginning, which is enough to find a nearest miss in."""
    answers: Answers
    end_at: int | None
    """When the capture ends; None if more follows."""
    faults: Faults
    provoked: Collection[Any] = ()
    """The refusals that some test draws on purpose, and their requests. They fail no other test."""


def end_of(attempt: Attempt) -> int:
    return max(map(serial_of, attempt.values()), default=0)


def _is_drawn(fault: Fault, provoked: Collection[Any]) -> bool:
    return fault.rule.refusal and fault.events[0] in provoked


class Trial:
    def __init__(self, test: Test, scene: Scene, format: str, named: bool) -> None:
        self.test, self.scene, self.journal, self.named = test, scene, scene.journal, named
        self.plans = test.plans(scene.answers, format)
        self.planner = test.planner(scene.answers, format)
        self.search = Search(scene.journal, trusting=named)
        self.total = len(test.steps)

    def outcome(self) -> Outcome:
        passes = [(plan, attempt) for plan in self.plans if (attempt := self.latest_pass(plan)) is not None]
        if passes:
            plan, attempt = max(passes, key=lambda found: end_of(found[1]))
            return Outcome("pass", "", plan, self.total, attempt)
        return self._flawed() or self._broken_after_trigger() or self._unfinished()

    def latest_pass(self, plan: Plan, used: Collection[Any] = ()) -> Attempt | None:
        """Without any of the messages in `used`."""
        atoms, faults = plan.drafts[-1].atoms, self.scene.faults
        spoilt: set[Any] = set()

        def barred(index: int, event: Any) -> bool:
            is_faulty = not atoms[index].provoked and faults.in_message(event) is not None
            return is_faulty or event in used or (index == 0 and event in spoilt)

        while len(spoilt) < _STARTS_WEIGHED:
            attempt = None
            for attempt in self.search.latest(atoms, barred):
                if self._fault_in(atoms, attempt) is None:
                    return attempt
            if attempt is None:
                break
            spoilt.add(attempt[0])
        return None

    def _flawed(self) -> Outcome | None:
        for plan in self.plans if self.scene.faults else ():
            atoms = plan.drafts[-1].atoms
            for attempt in islice(self.search.latest(atoms), 1):
                if fault := self._fault_in(atoms, attempt):
                    return self._broke(plan, self.total, attempt, fault)
        return None

    def _broke(self, plan: Plan, done: int, attempt: Attempt, fault: Fault) -> Outcome:
        reason = f"The client broke the rule {fault.rule.id}: expected {fault.expected}; saw {fault.actual}."
        return Outcome("fail", reason, plan, done, attempt, fault, decisive=True)

    def _fault_in(self, atoms: Sequence[Atom], attempt: Attempt) -> Fault | None:
        """An error in one of the attempt's own messages, or against one of the test's rules while it ran."""
        faults, events = self.scene.faults, attempt.values()
        provoked = [attempt[index] for index, atom in enumerate(atoms) if atom.provoked]
        own = (faults.in_message(event) for event in events if event not in provoked)
        broken = (each for each in faults.against(self.test.rules, events) if not _is_drawn(each, provoked))
        return next(filter(None, own), None) or next((each for each in broken if faults.during(each, events)), None)

    def _triggered(self, plan: Plan, done: int) -> Iterator[Attempt]:
        """Attempts with this many steps, in which the trigger has happened."""
        test, draft = self.test, plan.drafts[done]
        if test.trigger is None or done < test.trigger:
            return
        before = plan.drafts[test.trigger]
        events = self.planner.add([before], test.trigger_event, 0) if test.trigger_event else [before]
        for with_event in events:
            atoms = (*draft.atoms, *with_event.atoms[len(before.atoms) :][:1])
            yield from islice(self.search.attempts(atoms, None, self._not_its_own(atoms)), _ATTEMPTS_WEIGHED)

    def _not_its_own(self, atoms: Sequence[Atom]) -> Barred:
        provokes = any(atom.provoked for atom in atoms)
        return lambda _, event: not provokes and event in self.scene.provoked

    def _broken_after_trigger(self) -> Outcome | None:
        trigger, faults, rules = self.test.trigger, self.scene.faults, self.test.rules
        if trigger is None or not faults.against(rules):
            return None
        for plan in self.plans:
            for done in range(self.total - 1, trigger - 1, -1):
                atoms = plan.drafts[done].atoms
                for attempt in self._triggered(plan, done):
                    opening = [event for i, event in attempt.items() if i >= len(atoms) or atoms[i].step <= trigger]
                    sprung = max(opening, key=serial_of)
                    provoked = [attempt[index] for index, atom in enumerate(atoms) if atom.provoked]
                    for fault in faults.against(rules, attempt.values()):
                        if (
                            fault.serial > sprung.serial
                            and not _is_drawn(fault, provoked)
                            and faults.stopped(fault, attempt.values())
                            and not self._took_the_alternative(plan, done, attempt)
                        ):
                            return self._broke(plan, done, attempt, fault)
        return None

    def _took_the_alternative(self, plan: Plan, done: int, attempt: Attempt) -> bool:
        draft = plan.drafts[done]
        if (alternative := self.test.steps[done].get("alternative")) is None:
            return False
        pinned = {index: attempt[index] for index in range(len(draft.atoms))}
        others = self.planner.add([draft], alternative, done + 1)
        return any(next(self.search.attempts(other.atoms, pinned), None) is not None for other in others)

    def _furthest(self, search: Search, start: int = 0) -> tuple[Plan, int, Attempt] | None:
        best: tuple[Plan, int, Attempt] | None = None
        for plan in self.plans:
            for done in range(start if best is None else best[1] + 1, self.total):
                attempt = next(search.attempts(plan.drafts[done].atoms), None)
                if attempt is None:
                    break
                best = plan, done, attempt
        if best is None:
            return None
        plan, done, attempt = best
        return plan, done, next(search.latest(plan.drafts[done].atoms), attempt)

    def _unfinished(self) -> Outcome:
        trigger, gave_up = self.test.trigger, self.search.gave_up
        found = self._furthest(self.search) if self.named else None
        if found is None and trigger:
            found = self._furthest(self.search, trigger)
        if found is None:
            whole = trigger == 0
            found = self._furthest(self.search if whole else Search(self.scene.sample, trusting=False))
        assert found
        plan, done, attempt = found
        lacking = self._step(done + 1)
        if gave_up:
            reason = "The capture has too many near matches to search them all; narrow it with --session or --since."
            return Outcome("inconclusive" if self.named else "not_exercised", reason, plan, done, attempt)
        if self.named:
            return self._named_but_unfinished(plan, done, lacking)
        for candidate in self._triggered(plan, done):
            if self._took_the_alternative(plan, done, candidate):
                reason = f"The client gave another answer that the protocol allows, in place of {lacking}."
                return Outcome("not_exercised", reason, plan, done, candidate)
            is_duty = bool(self.test.steps[done].get("duty"))
            hidden = self.hidden_by(plan, done, candidate)
            if hidden and (is_duty or done >= (self.test.recognised_at or 0)):
                return Outcome("inconclusive", f"{hidden} {lacking}.", plan, done, candidate)
            if (
                is_duty
                and not hidden
                and self._had_its_chance(candidate)
                and not self._did_anything(plan, done, candidate)
            ):
                reason = f"The client stayed logged on for a keep-alive interval without {lacking}."
                return Outcome("fail", reason, plan, done, candidate, decisive=True)
        if not attempt:
            return Outcome("not_exercised", f"Nothing in the capture matches {lacking}.", plan, done)
        file, frame, _ = max(attempt.values(), key=serial_of).place
        reason = f"The nearest miss ends at frame {frame} of {PurePath(file).name}, and lacks {lacking}."
        return Outcome("not_exercised", reason, plan, done, attempt)

    def _step(self, number: int) -> str:
        return f"step {number} (“{self.test.steps[number - 1]['text'].rstrip('.')}”)"

    def _named_but_unfinished(self, plan: Plan, done: int, lacking: str) -> Outcome:
        atoms = plan.drafts[-1].atoms
        seen = len(plan.drafts[done].atoms)
        while seen + 1 < len(atoms) and next(self.search.attempts(atoms[: seen + 1]), None):
            seen += 1  # Part of the next step has happened.
        attempts = islice(self.search.attempts(atoms[:seen]), _ATTEMPTS_WEIGHED)
        latest = max(attempts, key=lambda attempt: max(map(serial_of, attempt.values()), default=0))
        links, connections = self.journal.links(), len({atom.connection for atom in atoms})
        if connections > 1 and any(link.connection.skew or link.connection.settled_at for link in links):
            reason = f"Some packets are stamped late, which puts the order of connections in doubt, and so {lacking}."
            return Outcome("inconclusive", reason, plan, done, latest)
        unfinished = self._still_open(atoms, seen, latest) if latest else any(link.cut_off for link in links)
        neglected = atoms[seen].from_client and self._had_its_chance(latest)
        if unfinished and not neglected and not self._took_the_alternative(plan, done, latest):
            return Outcome("inconclusive", f"The capture ends before {lacking}.", plan, done, latest)
        if len(links) < connections and follows_a_connection(self.journal):
            reason = f"The capture begins after an earlier connection, which may hold {lacking}."
            return Outcome("inconclusive", reason, plan, done, latest)
        return Outcome(
            "fail", f"This capture is named as a run of the test, and it lacks {lacking}.", plan, done, latest
        )

    def _next_atom(self, plan: Plan, done: int) -> Atom:
        return plan.drafts[-1].atoms[len(plan.drafts[done].atoms)]

    def _still_open(self, atoms: Sequence[Atom], seen: int, attempt: Attempt) -> bool:
        """Whether the capture ends while the message after the first `seen` could yet come."""
        last, end_at = max(attempt.values(), key=serial_of), self.scene.end_at
        if end_at is None or any(isinstance(event, Moment) and event.over for event in attempt.values()):
            return False
        recent = end_at - last.at <= HORIZON_INTERVALS * last.link.patience
        sharing = [attempt[index].link for index in range(seen) if atoms[index].connection == atoms[seen].connection]
        if sharing:
            return bool(sharing[0].cut_off and (self.named or recent))
        identity = last.link.session.identity
        logs_on = not {"negotiate", "establish"}.isdisjoint(atoms[seen].kinds)
        logons = (each for each in self.journal.by_kind["establishment-ack"] if each.link.session.identity == identity)
        if logs_on and any(each.serial > last.serial for each in logons):
            return False
        return recent or (self.named and last.link.cut_off)

    def hidden_by(self, plan: Plan, done: int, attempt: Attempt) -> str | None:
        first, last = min(attempt.values(), key=serial_of), max(attempt.values(), key=serial_of)
        if is_near_a_hole(self.journal, last.link, first.at, last.at) or precedes_a_lost_opening(self.journal, last):
            return "Lost packets may hold"
        still_open = self._still_open(plan.drafts[-1].atoms, len(plan.drafts[done].atoms), attempt)
        return "The capture ends before" if still_open else None

    def _had_its_chance(self, attempt: Attempt) -> bool:
        """Whether the client stayed logged on for one more keep-alive interval; with no step seen, since any logon."""
        last_messages = self.journal.last_messages()
        starts = [max(attempt.values(), key=serial_of)] if attempt else [link.established for link, _ in last_messages]
        for start in filter(None, starts):
            latest = last_messages.get((start.link, True))
            waiting = start.link.session.retransmit is not None
            if latest and not waiting and start.link.outlasts(1, start, latest):
                return True
        return False

    def _did_anything(self, plan: Plan, done: int, attempt: Attempt) -> bool:
        """Whether the client sent the duty's kind of message at all, which makes it no case of doing nothing."""
        kinds, first = self._next_atom(plan, done).kinds, max(attempt.values(), key=serial_of)
        since = first.link.connection.opened_at
        sent = (each for kind in kinds if kind in TEMPLATES_OF for each in self.journal.by_kind[kind])
        return any(each.from_client and each.at >= since and each.link.session is first.link.session for each in sent)
