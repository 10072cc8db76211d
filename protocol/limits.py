"""How much one message may hold or ask for, and how fast messages may come."""

MAX_RETRANSMIT = 2500
