"""What a firm says about itself: its answers to the interview, its waivers and its tolerances."""

from dataclasses import dataclass, field

from ..protocol.markets import BROKERTEC, FUTURES

DEFAULT_SUITE = "cgw"
MODES = ("manual", "ats", "semi-automated")
PRE_REGISTERED, ON_DEMAND = FORMATS = ("pre-registered", "on-demand")


Answer = bool | tuple[str, ...]


@dataclass(frozen=True)
class Profile:
    origin: str | None = None
    """The file that it came from; None where the user gave no profile."""
    suite: str | None = None
    interview: dict[str, Answer] = field(default_factory=dict)
    sender_modes: dict[str, str] = field(default_factory=dict)
    waivers: dict[str, str] = field(default_factory=dict)
    """For a rule or test, the reason that it does not count."""
    tolerance_ms: float | None = None
    r_cross: dict[str, tuple[float, float]] = field(default_factory=dict)
    """For "equity" and "other" products, the shortest and longest wait in seconds."""
    segments: dict[str, tuple[str, ...]] = field(default_factory=dict)
    market: str | None = None
    """As the file states it."""

    @property
    def assumed_market(self) -> str | None:
        """The stated market, or else the suite's; None if nobody has said."""
        return self.market or (self.suite and (BROKERTEC if self.suite == BROKERTEC else FUTURES))

    @property
    def futures(self) -> bool | None:
        """Whether the market is futures and options; None if nobody has said."""
        return None if self.assumed_market is None else self.assumed_market == FUTURES

    def choices(self, question: str) -> tuple[str, ...]:
        answer = self.interview.get(question)
        return answer if isinstance(answer, tuple) else ()

    def modes_of(self, sender_id: str) -> tuple[str, ...]:
        mode = self.sender_modes.get(sender_id.upper())
        return (mode,) if mode else self.choices("order_entry_modes")
