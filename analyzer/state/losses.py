"""Where one side's messages are missing, whatever they could have changed becomes unknown."""

from .link import Link, Phase
from .numbering import flow_of, write_off


def forget(link: Link, from_client: bool, serial: int) -> None:
    session = link.session
    link.calm_until, link.definitions, link.definitions_sure = 0, [], False
    link.negotiated = link.exchange_warning = link.silence = None
    if link.phase is not Phase.TERMINATED or from_client:
        link.phase = Phase.UNKNOWN
    session.book.doubt()
    session.request = session.protection = None
    session.doubted = session.has_lost_bytes = True
    write_off(session)
    if from_client:
        link.last_client, link.logon, link.client_lost_at = None, None, serial
    else:
        link.last_exchange, link.uuid_sure, link.backup = None, False, False
        link.logon_reply, session.gaps, session.last_uuid = link.logon, [], None
    for flow in (*session.flows.values(), flow_of(link)):
        flow.unapplied, flow.unused, flow.confirmed = None, False, 0
        flow.allow_rewind(serial)
        if from_client:
            flow.client_next = None
        else:
            flow.exchange_next = flow.received_from = None
