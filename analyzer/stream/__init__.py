"""TCP segments to iLink 3 messages."""
