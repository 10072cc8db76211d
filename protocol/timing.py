"""The protocol's time limits, in nanoseconds."""

MILLISECOND = 1_000_000
SECOND = 1000 * MILLISECOND
DAY_NS = 86_400 * SECOND

ESTABLISH_WITHIN_NS = 60 * SECOND
"""Of the NegotiationResponse."""
STALE_AFTER_NS = 5 * SECOND
"""The age at which a logon's RequestTimestamp is refused."""
LONGEST_INTERVAL_NS = 65_535 * MILLISECOND
"""KeepAliveInterval is a uint16 of milliseconds."""
