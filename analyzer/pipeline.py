"""The stages joined up: files to packets to segments to messages to an observer."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain

from ..sbe.catalog import Catalog
from ..sbe.inputs import InputError
from .capture.batches import batched
from .capture.clocks import Clocks
from .capture.layers import Layers
from .capture.live import LiveSegments
from .capture.nat import Translations
from .capture.packet import Record, Segment
from .capture.sorting import in_time_order
from .capture.sources import Sources, one_by_one
from .notes import Notes
from .state.dependencies import Dependencies
from .state.settings import Settings
from .state.shares import Dealer, Share
from .state.tracker import Observer, Tracker
from .stream.framing import Framer, Receiver
from .stream.lookahead import Lookahead
from .stream.tcp import Reassembler

_DETAILS_LISTED = 5


class Segmenter:
    """Packets to segments in time order, with clocks corrected, and each connection under one pair of addresses."""

    def __init__(self, notes: Notes) -> None:
        self.layers = Layers(notes)
        self._clocks = Clocks(notes)
        self._translations = Translations(notes)

    def segments(self, records: Iterable[Record], goes_on: bool = False) -> Iterator[Segment]:
        """Holds nothing back once the packets run out, and may then be given the next ones."""
        batches = self._clocks.corrected(batched(self.layers.found(records, goes_on)))
        return chain.from_iterable(self._translations.undone(in_time_order(batches)))


class Analysis:
    """One pass over some captures."""

    def __init__(
        self,
        sources: Sources,
        observer: Observer,
        catalog: Catalog,
        settings: Settings,
        dependencies: Dependencies | None = None,
        share: Share | None = None,
    ) -> None:
        self.sources = sources
        notes = sources.notes
        self._is_first = share is None or share.is_first
        self.notes = notes if self._is_first else Notes(beside=notes)
        """What this pass has to report."""
        self.segmenter = Segmenter(notes)
        is_live, records = any(file.opened and not file.size for file in sources.files), sources.records()
        in_bursts = partial(self.segmenter.segments, goes_on=True)
        self.live = LiveSegments(one_by_one(records), in_bursts) if is_live else None
        ahead = Lookahead(self.live or self.segmenter.segments(records))
        self.tracker = Tracker(observer, self.notes, settings, dependencies)
        receiver: Receiver = Dealer(share, self.tracker, dependencies or Dependencies()) if share else self.tracker
        self.framer = Framer(catalog, ahead, receiver)
        self._reassembler = Reassembler(ahead, self.framer, notes)

    def run(self) -> Iterator[None]:
        """Pauses after every few thousand packets, and before it waits for a pipe."""
        if self.live is None:
            yield from self._reassembler.run()
            return
        with self.live:
            yield from self._reassembler.run()
        self.segmenter.layers.fragments.finish()
        for file in self.sources.files if not self.live.ended else ():
            if file.opened and file.sha256 is None:
                for kind, detail in {**file.remarks, "interrupted": "it was still open when reading stopped"}.items():
                    self.notes.add(kind, file.path, detail)

    @property
    def contents(self) -> dict[str, int]:
        """What the captures hold apart from iLink 3. A name may have a detail after a colon."""
        if not self._is_first:
            return {}
        packets = self.segmenter.layers.unread.contents(self.sources.files)
        return {f"connections of {name}": count for name, count in self.framer.others.items()} | packets


def _listed(contents: dict[str, int]) -> Iterator[str]:
    kinds: dict[str, Counter[str]] = {}
    for name, count in sorted(contents.items()):
        kind, _, detail = name.partition(": ")
        kinds.setdefault(kind, Counter())[detail] = count
    for kind, details in kinds.items():
        commonest = ", ".join(detail for detail, _ in details.most_common(_DETAILS_LISTED) if detail)
        commonest += " and others" * (len(details) > _DETAILS_LISTED)
        yield f"  {kind[0].upper()}{kind[1:]}: {details.total()}" + (f" ({commonest})" if commonest else "")


def nothing_found(paths: list[str], packets: int, contents: dict[str, int], notes: Notes) -> InputError:
    where = ", ".join(paths[:3]) + (f" and {len(paths) - 3} more" if len(paths) > 3 else "")
    lines = [f"{where}: no iLink 3 message {'could be read ' * notes.has_unread_packets}in {packets} packets"]
    lines += _listed(contents)
    if "unsupported-wrapping" not in notes:  # That is the cause, and guesses would only mislead.
        lines += [f"  {advice}" for name, advice in _ADVICE.items() if any(name in found for found in contents)]
    return InputError("\n".join(lines + [f"  {note.message}" for note in notes.sorted()[:5]]))


_ADVICE = {
    "iLink 2": "iLink 2 is a text protocol; only the binary iLink 3 can be judged.",
    "TLS": "TLS cannot be read; capture where the traffic is not yet encrypted.",
    "UDP": "Market data comes as UDP; order entry is the TCP traffic with the gateway.",
    "encrypted": "An encrypted link or tunnel cannot be read; capture on the client's side of it.",
    "snap length": "Capture whole packets (tcpdump -s 0).",
}
