"""The geometry of a session's charts, in percent of their width and height."""

from typing import NamedTuple

from ...analyzer.summary import Milestone, SessionSummary
from ...protocol.timing import SECOND

_MOST_CONNECTION_LANES = 4
_LANE_OF = {
    "negotiated": "New UUID",
    "established": "Established",
    "refused": "Refused",
    "terminate": "Terminate",
    "gap": "Gap",
    "request": "Replay request",
    "not-applied": "NotApplied",
    "lapse": "Lapse",
    "hole": "Lost packets",
}
_TROUBLE = ("refused", "gap", "not-applied", "lapse", "hole")


class Span(NamedTuple):
    left: float
    width: float
    connection: str


class Lane(NamedTuple):
    name: str
    trouble: bool
    marks: list[tuple[float, Milestone]]


class Rate(NamedTuple):
    name: str
    peak: float
    """Messages a second in the busiest bucket, which is the chart's full height."""
    path: str


class Charts:
    """The timeline and the message rates share one axis of time."""

    def __init__(self, summary: SessionSummary) -> None:
        self.summary = summary
        times = [summary.first_ns, summary.last_ns, *(each.place.time_ns for each in summary.timeline)]
        self.start, self.end = min(times), max(times)

    def _x(self, time_ns: int) -> float:
        return round(min(max(100 * (time_ns - self.start) / max(self.end - self.start, 1), 0), 100), 2)

    def _spans(self) -> list[Span]:
        """A connection that was not seen to end runs to the end of what the timeline knows."""
        timeline = self.summary.timeline
        known_until = self.end if len(timeline) == self.summary.milestones else timeline[-1].place.time_ns
        ends: dict[str, int] = {}
        spans = []
        for each in reversed(timeline):
            if each.kind == "disconnect":
                ends[each.connection] = each.place.time_ns
            elif each.kind == "connect":
                left, right = self._x(each.place.time_ns), self._x(ends.pop(each.connection, known_until))
                spans.append(Span(left, round(max(right - left, 0.3), 2), each.connection))
        return spans[::-1]

    def connection_lanes(self) -> list[list[Span]]:
        """Connections that were open together get lanes of their own, while there are lanes."""
        lanes: list[list[Span]] = []
        for span in self._spans():
            free = next((lane for lane in lanes if lane[-1].left + lane[-1].width < span.left), None)
            if free is None and len(lanes) < _MOST_CONNECTION_LANES:
                lanes.append([])
            (free or lanes[-1]).append(span)
        return lanes

    def lanes(self) -> list[Lane]:
        timeline = self.summary.timeline
        lanes = (
            Lane(name, kind in _TROUBLE, [(self._x(m.place.time_ns), m) for m in timeline if m.kind == kind])
            for kind, name in _LANE_OF.items()
        )
        return [lane for lane in lanes if lane.marks]

    def rates(self) -> list[Rate]:
        buckets, seconds = sorted(self.summary.rate.items()), self.summary.rate_seconds
        peak = max((max(counts) for _, counts in buckets), default=0)

        def bars(side: int) -> str:
            return "".join(
                f"M{self._x(start * SECOND):g} 100v-{100 * counts[side] / peak:.3g}"
                f"H{self._x((start + seconds) * SECOND):g}V100z"
                for start, counts in buckets
                if counts[side]
            )

        return [Rate(name, peak / seconds, bars(side)) for side, name in enumerate(("Sent", "Received")) if peak]

    def latencies(self) -> list[tuple[int, int, float]]:
        """Each percentile, with its time and the length of its bar."""
        times = self.summary.latency_ns
        slowest = max([1, *times.values()])
        return [(rank, time, round(max(100 * time / slowest, 0.3), 1)) for rank, time in times.items()]
