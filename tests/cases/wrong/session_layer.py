"""Faulty stand-ins for `recover`, shared by the session-layer and failover runs."""

BEYOND_RANGE, TOO_MANY, REPLAY_RUNNING = 0, 2, 3


def linger(client):
    """Stays logged on for long enough to have had every chance."""
    client.idle(3 * client.interval)


def reject(client, request, code):
    client.receive(510, request, ErrorCodes=code, Reason="Request refused")


def ignore_gap(client, gap, *steps):
    linger(client)


def ask_under_current_uuid(client, gap, *steps):
    reject(client, client.request(gap.numbers.start, len(gap.numbers)), BEYOND_RANGE)
    linger(client)
