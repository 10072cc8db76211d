"""One client's run of a test.

Each message is offered to every way through the definition, and the way that has come furthest decides the moves.
A request is held for as long as a step may still decide its fate, which is usually no time at all.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from math import inf

from ...protocol.timing import SECOND
from ...rules.matcher.plan import Atom
from ..business import orders, trades
from ..business.parties import is_on_demand
from ..exchange import Exchange
from ..session import endings, intake, numbers
from ..settings import Role
from ..state import Link, Message, Order, Session, Stage
from . import answers, mishaps, moves
from .attempt import Attempt, demands, is_replayed, is_request, tied_to
from .moves import Cue

PATIENCE = 2 * SECOND
"""How long the exchange waits for a step that the definition puts first, in case the client is waiting too."""
MAX_HELD = 100
_BEFORE_THE_ANSWER = {"gap", "not-applied", "pending-cancel", "pending-replace", "disconnect"}


class Run:
    def __init__(self, exchange: Exchange, plans: Sequence[tuple[Atom, ...]], givens: Mapping[int, str]) -> None:
        self.exchange, self._plans, self._all_givens = exchange, plans, givens
        self._answers_sequences = any(not each.from_client and "sequence" in each.kinds for each in plans[0])
        self.held: list[Message] = []
        self.link: Link | None = None
        """The trading connection that was last heard from, standbys apart."""
        self.session: Session | None = None
        self.dictating: tuple[Attempt, Atom] | None = None
        self.wakes_at: int | None = None
        self._active_at = self._spare_sequence_at = exchange.now - SECOND
        self._sequences_sent = 0
        self._begin()

    def _begin(self) -> None:
        self.attempts = [Attempt(self.exchange, atoms) for atoms in self._plans]
        self._givens = dict(self._all_givens)
        self._gap: set[tuple[int, int]] = set()

    @property
    def attempt(self) -> Attempt:
        return max(self.attempts, key=lambda attempt: len(attempt.bound))

    @property
    def is_over(self) -> bool:
        attempt = self.attempt
        left = [attempt.atoms[index] for index in attempt.pending()]
        is_silent = bool(left and self.link and self.link.silent_until)
        return not is_silent and all(atom.from_client and atom.step not in self._givens for atom in left)

    def note(self, message: Message) -> None:
        if message.kind == "sequence" and not message.from_client:
            self._sequences_sent += 1
        for attempt in self.attempts:
            if attempt.offer(message):
                self._active_at = self.exchange.now

    def take(self, message: Message) -> None:
        link, sequences = message.link, self._sequences_sent
        assert link
        is_standby = message.session and message.session.link not in (None, link)
        if link.role is not Role.SERVICE and not is_standby:
            self.link, self.session = link, message.session
        if "OrderID" in message.fields:
            message.order = orders.find(self.exchange, message)
        self.note(message)
        self.held.append(message)
        self.advance()
        is_unanswered = message.kind == "sequence" and self._answers_sequences and sequences == self._sequences_sent
        if is_unanswered and not self._is_the_gap_fill(message):
            self._answer_spare_sequence(link)

    def _is_the_gap_fill(self, message: Message) -> bool:
        """An answer to it would be taken for the answer to the client's next Sequence."""
        steps = ((attempt, attempt.index_of(message)) for attempt in self.attempts)
        return any(index is not None and demands(attempt.atoms[index], "gap_fill") for attempt, index in steps)

    def _answer_spare_sequence(self, link: Link) -> None:
        """A heartbeat may have been taken for the client's step. One a second, since a client may answer each."""
        now = self.exchange.now
        if link.stage is Stage.ESTABLISHED and not link.replay and now >= self._spare_sequence_at + SECOND:
            self._spare_sequence_at = now
            numbers.send_sequence(self.exchange, link)

    def advance(self) -> None:
        self.wakes_at = None
        while self._bring_about() or self._move() or self._release(self._is_kept) or self._fill_immediates():
            self.wakes_at = None

    def _waits(self, until: int) -> bool:
        if self.exchange.now < until:
            self.wakes_at = min(until, self.wakes_at or until)
        return self.exchange.now < until

    def _cue(self, index: int) -> Cue | None:
        attempt = self.attempt
        own = (each for at, each in attempt.bound.items() if attempt.atoms[at].party == attempt.atoms[index].party)
        trading = [each.session for each in own if each.link and each.link.role is not Role.SERVICE]
        session = trading[-1] if trading else self.session
        return Cue(self.exchange, attempt, index, session) if session else None

    @contextmanager
    def _playing(self, attempt: Attempt, index: int) -> Iterator[None]:
        before, self.dictating = self.dictating, (attempt, attempt.atoms[index])
        yield
        self.dictating = before

    # Held requests

    def _is_reserved(self, request: Message) -> bool:
        """Whether a NotApplied to come is to name it: the last request but one is lost, and the last shows that."""
        attempt = self.attempt
        for index in attempt.pending():
            if attempt.atoms[index].kinds == ("not-applied",):
                named = [at for at in range(index) if is_request(attempt.atoms[at])][-2:]
                if attempt.index_of(request) not in named or attempt.answer_to(request) is not None:
                    return False
                return named[-1] in attempt.bound or self._waits(self._active_at + PATIENCE)
        return False

    def _is_awaited(self, request: Message) -> bool:
        return self._is_reserved(request) or (not is_on_demand(request) and self.attempt.answer_to(request) is not None)

    def _is_kept(self, request: Message) -> bool:
        if "SeqNum" not in request.fields or len(self.held) > MAX_HELD or not self._is_awaited(request):
            return False
        return self._is_reserved(request) or self._waits(self._active_at + PATIENCE)

    def _release(self, is_kept: Callable[[Message], bool]) -> bool:
        """Acts on the first message that need not wait. A session's business requests keep their order."""
        waiting = set()
        for message in self.held:
            if not (is_kept(message) or (message.session in waiting and "SeqNum" in message.fields)):
                self._act_on(message, lambda request: intake.act_on(self.exchange, request))
                return True
            waiting.add(message.session)
        return False

    def _release_all(self, is_kept: Callable[[Message], bool]) -> None:
        while self._release(is_kept):
            pass

    def _act_on(self, request: Message, act: Callable[[Message], None]) -> None:
        """A request that the gateway refuses for a fault of its own is no step, so the client can try again."""
        self.held.remove(request)
        answering = {attempt: attempt.answer_to(request) for attempt in self.attempts}
        act(request)
        for attempt, index in answering.items():
            if request.refused and index not in attempt.bound and (asked := attempt.index_of(request)) is not None:
                attempt.bound = {
                    at: each for at, each in attempt.bound.items() if asked not in {at, *attempt.atoms[at].after}
                }

    # The exchange's steps

    def _move(self) -> bool:
        """The next step; or else one that the definition lets go ahead, if it is an answer or about an order."""
        attempt = self.attempt
        pending = attempt.pending()
        askers = {attempt.answer_to(each): each for each in reversed(self.held) if not is_on_demand(each)}
        barred = min(self._due_givens(), default=inf)
        for index in pending:
            atom = attempt.atoms[index]
            if atom.from_client or atom.step >= barred or not attempt.is_ready(index):
                continue
            if index in askers:
                return self._answer(attempt, index, askers[index])
            if (index == pending[0] or tied_to(atom, "order")) and index not in attempt.played and self._play(index):
                return True
        return False

    def _due_givens(self) -> list[int]:
        """The steps whose `given` is still to be brought about, less those that this way leaves out."""
        return [step for step in self._givens if step in self.attempt.steps]

    def _answer(self, attempt: Attempt, index: int, request: Message) -> bool:
        earlier = self.held[: self.held.index(request)]
        if not self._release(lambda each: each not in earlier or self._is_reserved(each)):
            self._end_silence()
            with self._playing(attempt, index):
                self._act_on(request, lambda each: answers.answer(self.exchange, attempt, attempt.atoms[index], each))
        return True

    def _end_silence(self) -> None:
        if self.link:
            self.link.silent_until = 0

    def _play(self, index: int) -> bool:
        cue = self._cue(index)
        if cue is None or is_replayed(cue.atom):
            return False
        if _BEFORE_THE_ANSWER.isdisjoint(cue.atom.kinds) and self._release(self._is_awaited):
            return True
        link = cue.session.link
        if link is None or (link.silent_until and self._waits(link.spoke_at + link.interval * 3 // 2)):
            return False
        link.silent_until = 0
        with self._playing(cue.attempt, index):
            made = self._event(cue, link) if cue.atom.from_client is None else self._message(cue, link)
        if made:
            cue.attempt.played.add(index)
        return made

    def _message(self, cue: Cue, link: Link) -> bool:
        if cue.atom.kinds != ("not-applied",):
            return moves.make(cue)
        unapplied = [each for each in self.held if each.link is link and "SeqNum" in each.fields]
        if unapplied:
            self.held = [each for each in self.held if each not in unapplied]
            mishaps.leave_unapplied(self.exchange, link, cue.session.stream, unapplied[0])
        return bool(unapplied)

    def _event(self, cue: Cue, link: Link) -> bool:
        kind, session = cue.atom.kinds[0], cue.session
        if kind == "gap":
            self._release_all(lambda each: "SeqNum" in each.fields)
            if not (link.replay and mishaps.leave_hole(cue, link.replay)):
                before = set(session.undelivered)
                mishaps.open_gap(cue, lambda: self._release_all(self._is_reserved))
                self._gap |= session.undelivered - before
        elif kind == "gap-closed" and not self._gap.isdisjoint(session.undelivered):
            return False
        elif kind == "silence":
            mishaps.fall_silent(link)
        elif kind == "disconnect":
            if demands(cue.atom, "by_client"):
                return False
            self.note(Message(kind, {}, link, session))
            endings.close(self.exchange, link)
            return True
        self.note(Message(kind, {}, link, session))
        return True

    # What a step takes as given

    def _bring_about(self) -> bool:
        attempt, link, session = self.attempt, self.link, self.session
        reached = min((attempt.atoms[index].step for index in attempt.pending()), default=None)
        step = next((each for each in self._due_givens() if reached is None or each <= reached), None)
        if step is None or link is None or session is None:
            return False
        given = self._givens[step]
        if given == "new-week":
            return self._turn_week(step, link, session)
        if session.link is not link and given != "failover":
            return False
        del self._givens[step]
        if given == "failover":
            mishaps.fail_over(self.exchange, session, link)
        elif given == "disconnect":
            endings.close(self.exchange, link)
        else:
            mishaps.fall_silent(link)
        return True

    def _turn_week(self, step: int, link: Link, session: Session) -> bool:
        """The client may log off first, or simply negotiate again. If it does neither, the exchange logs it off."""
        if self._release(lambda each: each.kind == "negotiate"):
            return True
        if session.link is link and self.held:
            endings.unbind(self.exchange, link, Stage.CONNECTED, graceful=True)
        elif session.link:
            if self._waits(self._active_at + PATIENCE):
                return False
            endings.terminate(self.exchange, session.link, 0, "The week has ended")
        self._givens.pop(step, None)
        mishaps.turn_week(self.exchange, session)
        self._report_while_away(session)
        return True

    # Away from the exchange

    def leaving(self, session: Session, link: Link) -> None:
        """A run that still needs the connection starts again."""
        self.note(Message("disconnect", {}, link, session, marks=("by_client",)))
        published = session.stream.published
        self._release_all(lambda each: each.link is not link or "SeqNum" not in each.fields)
        attempt = self.attempt
        links = {attempt.atoms[index].connection: each.link for index, each in attempt.bound.items()}
        if not self.is_over and any(links.get(attempt.atoms[index].connection) is link for index in attempt.pending()):
            self._begin()
        elif session.stream.published == published:
            self._report_while_away(session)

    def _report_while_away(self, session: Session) -> None:
        """Publishes what the next steps will want replayed. Cancel on Disconnect sees to quote cancels."""
        attempt = self.attempt
        for index in attempt.pending():
            atom = attempt.atoms[index]
            if is_request(atom) or atom.kinds == ("gap",) or atom.step in self._givens:
                return
            if is_replayed(atom):
                if index not in attempt.played and atom.kinds != ("quote-cancel-ack",):
                    with self._playing(attempt, index):
                        if moves.make(Cue(self.exchange, attempt, index, session)):
                            attempt.played.add(index)
                return

    # Orders that cannot rest

    def needs(self, order: Order) -> bool:
        """Whether a gap or a replay that is still to come is to hold reports of the order."""
        attempt = self.attempt
        return any(order in attempt.orders_of(tied_to(attempt.atoms[index], "causes")) for index in attempt.pending())

    def _fill_immediates(self) -> bool:
        """The client may be waiting for the end of one order before it sends the next."""
        attempt = self.attempt
        pending = attempt.pending()
        kept = [order for order in self.exchange.immediate if order.leaves and self.needs(order)]
        if not kept or not is_request(attempt.atoms[pending[0]]) or self._waits(self._active_at + PATIENCE):
            return False
        trades.fill(self.exchange, kept[0], kept[0].leaves, kept[0].price, spread=False)
        return True

    def stop(self) -> None:
        self._release_all(lambda _: False)
        self._end_silence()
        if self.session:
            self.session.failed = None
