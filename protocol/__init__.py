"""What iLink 3 is, with no state: kinds of message, codes, enum values, timers, limits and the signed text."""
