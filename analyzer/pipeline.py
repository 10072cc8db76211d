"""The stages joined up: files to packets to segments to messages to an observer."""

from collections.abc import Iterator

from ..sbe.catalog import Catalog
from ..sbe.inputs import InputError
from .capture.layers import Layers
from .capture.sorting import in_time_order
from .capture.sources import Sources
from .notes import Notes
from .state.footprint import Footprint
from .state.link import Settings
from .state.tracker import Observer, Tracker
from .stream.framing import Framer
from .stream.lookahead import Lookahead
from .stream.tcp import Reassembler


class Analysis:
    """One pass over some captures."""

    def __init__(
        self,
        sources: Sources,
        observer: Observer,
        catalog: Catalog,
        settings: Settings,
        footprint: Footprint | None = None,
    ) -> None:
        self.sources = sources
        self.notes = notes = sources.notes
        self.layers = Layers(notes)
        ahead = Lookahead(in_time_order(self.layers.segments(sources.packets())))
        self.tracker = Tracker(observer, notes, settings, footprint)
        self.framer = Framer(catalog, ahead, self.tracker, notes)
        self._reassembler = Reassembler(ahead, self.framer, notes)

    def run(self) -> Iterator[None]:
        """Pauses after every few thousand packets."""
        return self._reassembler.run()

    @property
    def contents(self) -> dict[str, int]:
        """What the captures hold apart from iLink 3."""
        packets = {f"{name} packets": count for name, count in self.layers.others.items()}
        return {f"connections of {name}": count for name, count in self.framer.others.items()} | packets


def nothing_found(paths: list[str], packets: int, contents: dict[str, int], notes: Notes) -> InputError:
    where = ", ".join(paths[:3]) + (f" and {len(paths) - 3} more" if len(paths) > 3 else "")
    lines = [f"{where}: no iLink 3 message in {packets} packets"]
    lines += [f"  {name[0].upper()}{name[1:]}: {count}" for name, count in sorted(contents.items())]
    lines += [f"  {advice}" for name, advice in _ADVICE.items() if any(name in found for found in contents)]
    return InputError("\n".join(lines + [f"  {note.message}" for note in notes.sorted()[:5]]))


_ADVICE = {
    "iLink 2": "iLink 2 is a text protocol; only the binary iLink 3 can be judged.",
    "TLS": "TLS cannot be read; capture where the traffic is not yet encrypted.",
    "UDP": "Market data comes as UDP; order entry is the TCP traffic with the gateway.",
    "snap length": "Capture whole packets (tcpdump -s 0).",
}
