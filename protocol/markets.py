"""CME's markets, and the limits that differ between them."""

FUTURES, BROKERTEC, EBS = MARKETS = ("futures", "brokertec", "ebs")

MAX_FUTURES_QUANTITY = 99_999
EBS_SENDER_LENGTH = 3
