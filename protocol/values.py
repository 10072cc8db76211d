"""Wire values of the schema's enums, under the name of their field."""

# FaultToleranceIndicator
BACKUP, PRIMARY = 0, 1

# TimeInForce
DAY, GTC, FAK, FOK, GTD, GOOD_FOR_SESSION = 0, 1, 3, 4, 6, 99

# PartyDetailRole
EXECUTING_FIRM = 1
