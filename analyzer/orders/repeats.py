"""Telling a message that the capture has shown before: the exchange's replay, or the client's resend.

Session state knows what the client has received, which is another question: the capture may lack what the client had,
and have what the client never read. So the numbers seen are kept here, with a mark of the latest messages' content.
The marks tell a failover, which replays at another address, from a market segment with the same UUID and numbers.
"""

from array import array
from collections.abc import Callable

from ...sbe.compiler import packing
from ...sbe.decoder import Lazy
from ...sbe.layout import HEADER_SIZE
from ..message import Shape
from ..state.model import Message, Session
from ..state.ranges import Ranges

MARKS_KEPT = 8192
MAX_STREAMS = 1024

_NO_MARK, _VOID = 0, 2
"""The marks of messages are odd."""
_CHANGES_IN_A_COPY = ("SendingTimeEpoch", "PossRetransFlag")


def _lasting(key: tuple[Shape, int]) -> Callable[[bytes], tuple[bytes, ...]]:
    """For the frames of a shape and a length, the pieces that a copy leaves as they are."""
    (shape, length), pieces, at = key, {}, HEADER_SIZE
    names = (*_CHANGES_IN_A_COPY, "OrderRequestID") if shape.from_client else _CHANGES_IN_A_COPY
    changing = [(HEADER_SIZE + field.offset, field.type.size) for name in names if (field := shape.fields.get(name))]
    for start, size in sorted([*changing, (length, 0)]):
        if at < min(start, length):
            pieces[at] = f"{min(start, length) - at}s"
        at = start + size
    return packing(pieces).unpack_from


_LASTING = Lazy(_lasting)


def mark_of(message: Message) -> int:
    """Equal for a message and its copy, within one process."""
    raw = message.raw
    return hash(_LASTING[message.shape, len(raw)](raw)) & 0xFFFFFFFF | 1


class _Stream:
    """One side's numbers under one UUID, at one address."""

    def __init__(self, session: Session) -> None:
        self.session, self.week = session, session.week
        self.next = 0
        self.unseen = Ranges()
        self.marks = array("I")
        """Of the numbers just below `next`."""

    def seen(self, number: int) -> int | None:
        """That message's mark, if the capture has shown it."""
        if number >= self.next or self.unseen.overlaps(range(number, number + 1)):
            return None
        return self.marks[number - self.next] if self.next - number <= len(self.marks) else _NO_MARK

    def add(self, number: int, mark: int) -> None:
        if number < self.next:
            self.unseen.remove(range(number, number + 1))
            if self.next - number <= len(self.marks):
                self.marks[number - self.next] = mark
            return
        if number > self.next:
            self.unseen.ranges.append(range(self.next, number))
        self.marks.extend([_NO_MARK] * min(number - self.next, MARKS_KEPT) + [mark])
        self.next = number + 1
        del self.marks[:-MARKS_KEPT]

    def may_continue_in(self, session: Session) -> bool:
        identities = self.session.identity, session.identity
        return session is not self.session and (identities[0] == identities[1] or None in identities)


class Repeats:
    def __init__(self) -> None:
        self._streams: dict[tuple[Session, int | None], _Stream] = {}
        """By UUID; the client's are under None. The default UUID, 0, stands for another stream each week."""
        self._of_uuid: Lazy[int | None, list[_Stream]] = Lazy(
            lambda uuid: [stream for key, stream in self._streams.items() if key[1] == uuid]
        )

    def is_repeat(self, message: Message) -> bool:
        """Must see every business message once."""
        number, session, shape = message.seq, message.link.session, message.shape
        if number is None:
            return False
        if message.from_client:
            uuid, flagged = None, message.repeat
        else:
            _, uuid, flagged = shape.sequence_fields(message.raw)
            uuid = uuid or -session.week
        stream, mark = self._streams.get((session, uuid)) or self._start(session, uuid), mark_of(message)
        if number == stream.next and not flagged and len(stream.marks) < 2 * MARKS_KEPT:
            stream.next += 1
            stream.marks.append(mark)
            return False
        earlier = stream.seen(number)
        if earlier == mark or (flagged and earlier is not None and (earlier == _NO_MARK or uuid is not None)):
            return True
        if earlier is not None and uuid is not None:  # The numbers have begun again, by a logon that was not captured.
            stream = self._start(session, uuid)
        stream.add(number, mark)
        return bool(flagged) and self._came_elsewhere(session, uuid, number, mark)

    def _came_elsewhere(self, session: Session, uuid: int | None, number: int, mark: int) -> bool:
        others = ((each.seen(number), each) for each in self._of_uuid[uuid] if each.may_continue_in(session))
        return any(seen == mark or (seen == _NO_MARK and uuid and not each.session.live) for seen, each in others)

    def _start(self, session: Session, uuid: int | None) -> _Stream:
        current = [(key, each) for key, each in self._streams.items() if each.week >= session.week or each.session.live]
        if len(current) >= MAX_STREAMS:
            current = sorted(current, key=lambda item: item[1].session.live)[MAX_STREAMS // 4 :]
        self._streams = dict(current)
        self._of_uuid.clear()
        stream = self._streams[session, uuid] = _Stream(session)
        return stream

    def negotiated(self, reply: Message) -> None:
        """Both sides' numbers begin again, even if the UUID was used before."""
        for uuid in (None, reply["UUID"]):
            self._start(reply.link.session, uuid)

    def rejected(self, request: Message) -> None:
        """If the client sends the same again, that is a new request."""
        stream = self._streams.get((request.link.session, None))
        if stream and request.seq is not None and stream.seen(request.seq) == mark_of(request):
            stream.add(request.seq, _VOID)
