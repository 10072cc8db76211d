"""A running test. Each client has a run of its own, so that none can take another's steps."""

from collections.abc import Hashable
from typing import NamedTuple

from ...rules.matcher.definition import Test
from ...rules.matcher.when import Answers
from ..exchange import Exchange
from ..settings import Role
from ..state import Link, Message, Order, Session
from .answers import dictate
from .run import Run


class Progress(NamedTuple):
    """That of the client that has come furthest."""

    test: str
    steps: int
    """How many steps have been played, from the first without a break."""
    over: bool
    """Whether the exchange has nothing left to do for the test."""


class Director:
    def __init__(self, exchange: Exchange, test: Test, answers: Answers, format: str) -> None:
        """A client that uses the test's other format gets its moves too. No earlier test leaves quoting barred."""
        self._exchange, self._test = exchange, test
        formats = dict.fromkeys((format, *test.formats))
        self._plans = [plan.drafts[-1].atoms for each in formats for plan in test.plans(answers, each)] or [()]
        self._givens = {number: step["given"] for number, step in enumerate(test.steps, 1) if step.get("given")}
        self._is_for_a_firm = len({atom.party for atoms in self._plans for atom in atoms}) > 1
        self._runs: dict[Hashable, Run] = {}
        self._stirred: set[Run] = set()
        """The runs that may have a move to make."""
        for session in exchange.sessions.values():
            session.protected, session.blocked = False, set()
            if session.link and session.link.role is not Role.SERVICE:
                run = self._run_for(session)
                run.link, run.session = session.link, session

    @property
    def progress(self) -> Progress:
        runs = self._runs.values() or [Run(self._exchange, self._plans, self._givens)]
        run = max(runs, key=lambda run: len(run.attempt.bound))
        steps = [run.attempt.atoms[index].step - 1 for index in run.attempt.pending()]
        return Progress(self._test.id, min(steps, default=len(self._test.steps)), run.is_over)

    def _key(self, session: Session) -> Hashable:
        return session.firm if self._is_for_a_firm else (session.name, session.firm)

    def _run_of(self, session: Session | None) -> Run | None:
        run = self._runs.get(self._key(session)) if session else None
        if run:
            self._stirred.add(run)
        return run

    def _run_for(self, session: Session) -> Run:
        """Makes one if need be, in place of the one that has come least far."""
        if (run := self._run_of(session)) is None:
            if len(self._runs) >= self._exchange.settings.max_sessions:
                self._runs.pop(min(self._runs, key=lambda key: len(self._runs[key].attempt.bound))).stop()
            run = self._runs[self._key(session)] = Run(self._exchange, self._plans, self._givens)
            self._stirred.add(run)
        return run

    def take(self, message: Message) -> bool:
        """False if the message is of no session."""
        if message.session is None:
            return False
        self._run_for(message.session).take(message)
        return True

    def advance(self) -> None:
        stirred, self._stirred, now = self._stirred, set(), self._exchange.now
        for run in list(self._runs.values()):
            if run in stirred or (run.wakes_at and run.wakes_at <= now):
                run.advance()

    def deadlines(self) -> list[int]:
        return [run.wakes_at for run in self._runs.values() if run.wakes_at]

    def needs(self, order: Order) -> bool:
        run = self._run_of(order.session)
        return run is not None and run.needs(order)

    def stop(self) -> None:
        for run in self._runs.values():
            run.stop()

    def amend(self, message: Message) -> None:
        if (run := self._run_of(message.session)) and run.dictating:
            dictate(*run.dictating, message)

    def note(self, message: Message) -> None:
        if run := self._run_of(message.session):
            run.note(message)

    def leaving(self, session: Session, link: Link) -> None:
        if run := self._run_of(session):
            run.leaving(session, link)
