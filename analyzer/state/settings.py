"""What the tracker is told before a run."""

from dataclasses import dataclass, field

from ..selection import Selection


@dataclass(frozen=True)
class Settings:
    tolerance_ns: int | None = None
    segments: dict[str, str] = field(default_factory=dict)
    """For a gateway's address, the name of its market segment."""
    files_missing: bool = False
    """Some file could not be read, so whole connections may be absent."""
    selection: Selection = field(default_factory=Selection)
    pair_replies: bool = False
    """Set `Message.request`, which tests need and rules do not."""
