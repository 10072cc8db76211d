"""What a run has touched, so that runs over different files or sessions can be shown not to depend on each other."""

from collections.abc import Hashable
from dataclasses import dataclass, field


@dataclass
class History:
    """What one session has in common with its past and its future: the span of its times, UUIDs and timestamps."""

    opens_with_negotiate: bool
    first_week: int
    last_week: int
    uuids: tuple[int, int]
    timestamps: tuple[int, int]
    leans_on_past: bool = False
    """A finding turned on whether the session had been seen before."""

    def extend(self, week: int, uuid: int, timestamp: int) -> None:
        self.last_week = max(self.last_week, week)
        self.uuids = min(self.uuids[0], uuid), max(self.uuids[1], uuid)
        self.timestamps = min(self.timestamps[0], timestamp), max(self.timestamps[1], timestamp)

    def starts_afresh_after(self, earlier: "History") -> bool:
        return (
            self.opens_with_negotiate
            and not self.leans_on_past
            and self.first_week > earlier.last_week
            and self.uuids[0] > earlier.uuids[1]
            and self.timestamps[0] > earlier.timestamps[1]
        )


@dataclass
class Dependencies:
    sought: set[Hashable] = field(default_factory=set)
    """Things that the run looked for in its state, whether or not it found them."""
    sought_in_packets: set[Hashable] = field(default_factory=set)
    """Those that a run over the same files has found as they are, whichever sessions it followed."""
    offered: set[Hashable] = field(default_factory=set)
    sessions: dict[Hashable, History] = field(default_factory=dict)

    def is_independent_of(self, other: "Dependencies", same_files: bool = False) -> bool:
        """Whether each run would have come out the same with the other's packets or sessions merged in."""
        if not same_files and (self.sought_in_packets & other.offered or other.sought_in_packets & self.offered):
            return False
        shared = ((self.sessions[key], other.sessions[key]) for key in self.sessions.keys() & other.sessions.keys())
        return (
            self.sought.isdisjoint(other.offered)
            and other.sought.isdisjoint(self.offered)
            and all(ours.starts_afresh_after(theirs) or theirs.starts_afresh_after(ours) for ours, theirs in shared)
        )
