"""The gateway without I/O: bytes and the time go in, and bytes and the next deadline come out.

Times are nanoseconds since 1970. After each call, drain `outputs` and look at `deadline`.
"""

from collections.abc import Iterator
from itertools import count
from random import Random

from ..protocol.markets import BROKERTEC
from ..protocol.timing import ESTABLISH_WITHIN_NS
from ..rules.matcher.definition import Test
from ..rules.matcher.when import Answers
from .business import book
from .exchange import Exchange
from .listing import Listed
from .play.director import Director, Progress
from .session import endings, intake, numbers, replay
from .settings import Close, Role, Send, Settings
from .state import Link, Stage

__all__ = ["Close", "Gateway", "Listed", "Progress", "Role", "Send", "Settings"]


class Gateway:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._exchange = Exchange(settings)
        self._next_connection = count(1).__next__
        self._cutter = Random(settings.seed)
        self._director: Director | None = None

    @property
    def progress(self) -> Progress | None:
        """None between tests."""
        return self._director.progress if self._director else None

    @property
    def instruments(self) -> list[Listed]:
        """The user's, or else the made-up ones."""
        return self._exchange.listing.rows()

    @property
    def deadline(self) -> int | None:
        """When `tick` is next needed."""
        waits = self._director.deadlines() if self._director else ()
        return min((*map(numbers.due, self._exchange.links.values()), *waits), default=None)

    def connect(self, role: Role, now: int) -> int:
        """Returns the connection's id."""
        exchange = self._at(now)
        link = Link(self._next_connection(), role, exchange.now + ESTABLISH_WITHIN_NS)
        exchange.links[link.id] = link
        if len(exchange.links) > self.settings.max_connections:
            endings.close(exchange, next(each for each in exchange.links.values() if not each.is_up))
        return link.id

    def receive(self, connection: int, data: bytes, now: int) -> None:
        exchange = self._at(now)
        if (link := exchange.links.get(connection)) is None:
            return
        for frame in intake.frames(exchange, link, data):
            message = intake.admit(exchange, link, frame)
            if message and not (self._director and self._director.take(message)):
                intake.act_on(exchange, message)
            self._settle()
            if link.unsent_bytes > self.settings.max_unsent_bytes:
                link.unsent.clear()
                endings.close(exchange, link, reset=True)

    def closed(self, connection: int, now: int) -> None:
        """The client has gone away, or has been dropped."""
        exchange = self._at(now)
        if link := exchange.links.get(connection):
            exchange.writers.pop(link, None)
            endings.forget(exchange, link)
            self._settle()

    def tick(self, now: int) -> None:
        exchange = self._at(now)
        for link in list(exchange.links.values()):
            if link.stage is Stage.CLOSED or numbers.due(link) > exchange.now:
                continue
            if link.replay:
                replay.go_on(exchange, link, link.replay)
            else:
                numbers.keep_alive(exchange, link)
        self._settle()

    def outputs(self) -> list[Send | Close]:
        """Drains what is to be done to the sockets, in order."""
        writers, self._exchange.writers = self._exchange.writers, {}
        outputs: list[Send | Close] = []
        for link, closing in writers.items():
            outputs += (Send(link.id, data) for data in self._writes(link.unsent))
            link.unsent, link.unsent_bytes = [], 0
            if closing:
                outputs.append(closing)
        return outputs

    def start(self, test: Test, answers: Answers, format: str, now: int) -> None:
        """Starts or restarts a test."""
        exchange = self._at(now)
        self.stop()
        exchange.random.seed(self.settings.seed)
        exchange.market = self.settings.market or (BROKERTEC if test.suite and test.suite.name == BROKERTEC else None)
        self._director = exchange.observer = Director(exchange, test, answers, format)
        self._settle()

    def stop(self) -> None:
        """A plain gateway again."""
        director, self._director, self._exchange.observer = self._director, None, None
        if director:
            director.stop()
        self._settle()
        self._exchange.market = self.settings.market

    def _at(self, now: int) -> Exchange:
        self._exchange.now = now
        return self._exchange

    def _settle(self) -> None:
        """Makes the moves that are due. With no market to trade in, an order that cannot rest is then eliminated."""
        exchange, director = self._exchange, self._director
        if director:
            director.advance()
        if not exchange.immediate:
            return
        orders, exchange.immediate = exchange.immediate, []
        for order in orders:
            if order.leaves and director and director.needs(order):
                exchange.immediate.append(order)
            elif order.leaves:
                book.eliminate(exchange, order)
        if director:
            director.advance()

    def _writes(self, frames: list[bytes]) -> Iterator[bytes]:
        """All in one; or with a seed, frame by frame, or cut at a few places."""
        data = b"".join(frames)
        style = self._cutter.randrange(3) if self.settings.seed and data else 0
        if style == 1 and len(frames) < 20:
            yield from frames
        elif style:
            cuts = sorted(self._cutter.sample(range(1, len(data)), self._cutter.randint(1, 3)))
            yield from (data[start:end] for start, end in zip([0, *cuts], [*cuts, len(data)], strict=True))
        elif data:
            yield data
