"""Wire values of the schema's enums, under the name of their field."""

# FaultToleranceIndicator
BACKUP, PRIMARY = 0, 1

# Side
BUY, SELL, CROSS_SIDE = 1, 2, 8

# OrdType
LIMIT, STOP, STOP_LIMIT = "2", "3", "4"

# TimeInForce
DAY, GTC, FAK, FOK, GTD, GOOD_FOR_SESSION = 0, 1, 3, 4, 6, 99
IMMEDIATE = (FAK, FOK)
"""Such an order never rests."""
GOOD_TILL = (GTC, GTD)
"""Cancel on Disconnect spares these."""

# OrdStatus, which is a number in a fill and a character elsewhere
FULLY_FILLED = 2
FILLED, CANCELLED, REJECTED, ELIMINATED, UNDEFINED = "2", "4", "8", "C", "U"
ENDED = (FILLED, CANCELLED, REJECTED, ELIMINATED, UNDEFINED)

# MassActionScope and MassStatusReqType: the field that names the target
MASS_ACTION_TARGETS = {1: "SecurityID", 9: "MarketSegmentID", 10: "SecurityGroup"}
MASS_STATUS_TARGETS = {1: "SecurityID", 100: "MarketSegmentID", 3: "SecurityGroup"}

# QuoteCancelType
BY_INSTRUMENT, BY_GROUP, ALL_QUOTES, BY_SET = 1, 3, 4, 100

# QuoteStatus
QUOTE_ACCEPTED, QUOTE_REJECTED = 0, 5

# UnsolicitedCancelType
PROTECTION = "F"
SOLICITED = (None, "", "0")
"""CME sends the character 0 for none."""

# PartyDetailRole
EXECUTING_FIRM, CUSTOMER_ACCOUNT, TAKE_UP_FIRM, TAKE_UP_ACCOUNT = 1, 24, 96, 1000
