"""Where one side's messages are missing, whatever they could have changed becomes unknown."""

from .model import Link, Phase
from .sequencing import numbering_of, write_off


def forget(link: Link, from_client: bool, serial: int) -> None:
    session = link.session
    link.calm_until, link.definitions, link.definitions_sure = 0, [], False
    link.negotiated = link.exchange_warning = link.silence = None
    if link.phase is not Phase.TERMINATED or from_client:
        link.phase = Phase.UNKNOWN
    session.book.doubt()
    session.retransmit = session.protection = None
    session.doubted = session.has_lost_bytes = True
    write_off(session)
    if from_client:
        link.last_client, link.logon, link.client_lost_at = None, None, serial
    else:
        link.last_exchange, link.uuid_sure, link.backup = None, False, False
        link.logon_reply, session.gaps, session.last_uuid = link.logon, [], None
    for numbering in (*session.numberings.values(), numbering_of(link)):
        numbering.unapplied, numbering.unused, numbering.confirmed = None, False, 0
        numbering.allow_rewind(serial)
        if from_client:
            numbering.client_next = None
        else:
            numbering.exchange_next = numbering.received_from = None
