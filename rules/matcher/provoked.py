"""Which of CME's refusals a test drew on purpose."""

from collections.abc import Iterator, Sequence
from enum import IntEnum
from itertools import islice
from typing import Any

from ...analyzer.state.model import Message
from ...protocol.timing import SECOND
from .blind_spots import precedes_a_lost_opening
from .definition import Plan
from .journal import party_of
from .search import Attempt
from .verdicts import Trial

REFUSALS_WEIGHED = 200
_RESTART_NS = 3600 * SECOND
"""A try that is given up is played again within this time."""
_CODES = ("ErrorCodes", "BusinessRejectReason", "OrdRejReason", "CxlRejReason")


class Excuse(IntEnum):
    PERHAPS_GIVEN_UP = 1
    """It ends the opening of a test that passes later, but with another code or long after."""
    HIDDEN = 2
    """The capture lacks the rest of what may be its attempt."""
    PROVOKED = 3


Excuses = dict[Any, Excuse]


def _wording(refusal: Message) -> tuple[Any, ...]:
    return refusal.kind, *(refusal[name] for name in _CODES)


class _Weighing:
    """One way through one test. Each message serves one attempt, so each provoking step excuses one refusal."""

    def __init__(self, trial: Trial, plan: Plan) -> None:
        self.trial, self.plan, self.atoms = trial, plan, plan.drafts[-1].atoms
        self.provoking = [index for index, atom in enumerate(self.atoms) if atom.provoked and not atom.from_client]
        self.used: set[Any] = set()
        self.runs: list[tuple[Attempt, Excuse]] = []

    def _take(self, attempt: Attempt, excuse: Excuse) -> None:
        self.used.update(attempt.values())
        self.runs.append((attempt, excuse))

    def weigh(self, refusals: Sequence[Message]) -> Iterator[tuple[Any, Excuse]]:
        refusals = [each for each in refusals if any(each.kind in self.atoms[index].kinds for index in self.provoking)]
        while not self.used.issuperset(refusals) and len(self.runs) < REFUSALS_WEIGHED:
            if (attempt := self.trial.latest_pass(self.plan, self.used)) is None:
                break
            self._take(attempt, Excuse.PROVOKED)
        for refusal in reversed(refusals):
            for index in reversed(self.provoking):
                if refusal not in self.used and refusal.kind in self.atoms[index].kinds:
                    self._weigh_unfinished(refusal, index)
        for attempt, excuse in self.runs:
            for index in (index for index in self.provoking if index in attempt):
                yield attempt[index], excuse
                if (request := attempt[index - 1] if index else None) and request.from_client:
                    yield request, excuse

    def _furthest(self, refusal: Message, index: int) -> tuple[int, list[Attempt]]:
        for done in range(self.trial.total - 1, self.atoms[index].step - 1, -1):
            atoms = self.plan.drafts[done].atoms
            found = self.trial.search.attempts(atoms, {index: refusal}, lambda _, event: event in self.used)
            if attempts := list(islice(found, 50)):
                return done, attempts
        return 0, []

    def _weigh_unfinished(self, refusal: Message, index: int) -> None:
        trial, (done, attempts) = self.trial, self._furthest(refusal, index)
        if not attempts:
            return
        later = [run for run in self.runs if run[0][0].serial > refusal.serial and _is_of(run[0], refusal)]
        if restarts := [excuse for attempt, excuse in later if _restarts(attempt, index, refusal)]:
            self._take_opening(attempts[0], index, max(restarts))
        elif self._is_recognised(refusal, done) and any(trial.hidden_by(self.plan, done, each) for each in attempts):
            self._take_opening(attempts[0], index, Excuse.HIDDEN)
        elif later and index > 1:  # More than a request and its refusal, which any real one shows too.
            self._take_opening(attempts[0], index, Excuse.PERHAPS_GIVEN_UP)

    def _take_opening(self, attempt: Attempt, index: int, excuse: Excuse) -> None:
        self._take({each: event for each, event in attempt.items() if each <= index}, excuse)

    def _is_recognised(self, refusal: Message, done: int) -> bool:
        trial = self.trial
        benefit = trial.named or precedes_a_lost_opening(trial.journal, refusal)
        return benefit or done >= (trial.test.recognised_at or trial.total)


def _is_of(attempt: Attempt, refusal: Message) -> bool:
    return party_of(attempt[0]) == party_of(refusal)


def _restarts(attempt: Attempt, index: int, refusal: Message) -> bool:
    """AutoCert+ refuses in the same way each time."""
    is_alike = index not in attempt or _wording(attempt[index]) == _wording(refusal)
    return is_alike and attempt[0].at - refusal.at <= _RESTART_NS


def excuses(trials: Sequence[Trial], refusals: Sequence[Message]) -> Excuses:
    """For the refusals that have one, and their requests."""
    found: Excuses = {}
    for trial in trials:
        for plan in trial.plans:
            for message, excuse in _Weighing(trial, plan).weigh(refusals):
                found[message] = max(excuse, found.get(message, excuse))
    return found
