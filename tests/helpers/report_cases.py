"""Captures that the tests of the reports share."""

from functools import cache

from ilinkcert.api import audit, certify
from samples.scenarios.keepalive import silence_from_logon
from samples.script import Script
from samples.session import KEYS
from tests.cases.wrong.gaps import long_gap_asked_for_at_once

from .support import write

MARKUP = '<img src=x id="pwn">'
FORMULA = "=cmd|'/C calc'!A0"
ESCAPES = "\x1b[2J\x1b]0;x\x07\x9b\r\n"
NOT_XML = "\x01\x0b\x85]]>&#1;"
TEMPLATE = "{{7*7}}</script><!--"
ATTACHMENT = "[[ATTACHMENT|a.txt]]"
HOSTILE_TEXTS = (MARKUP, FORMULA, ESCAPES, NOT_XML, TEMPLATE, ATTACHMENT)

PROFILE = """
[interview]
order_entry = true
order_entry_modes = ["ats"]
party_details = ["pre-registered"]
[waivers]
message-split = "Known to the network team"
"cgw/reset-uuid" = "Certified last year"
"""


def trading(script, orders=3, **options):
    client = script.session(**options)
    client.logon()
    for _ in range(orders):
        client.acked(client.order())
    return client


@cache
def passing():
    return silence_from_logon.script()


@cache
def failing():
    """One test fails by breaking retransmit-too-large. Another session breaks location-invalid and message-split."""
    script = long_gap_asked_for_at_once.script()
    client = trading(script, name="DEF", host="198.51.100.8")
    client.acked(client.order(Location="USA"))
    client.acked(client.order(size=60))
    client.logoff()
    return script


@cache
def holed():
    script = Script()
    trading(script).logoff()
    del script.packets[9]
    return script


@cache
def hostile():
    """Each text is sent in every field that reaches a report. The logon is at fault too, so that it is cited."""
    script = Script()
    for number, text in enumerate(HOSTILE_TEXTS):
        client = script.session(name=text[:3], firm=text[-5:], host=f"198.51.100.{number + 1}")
        client.negotiate(RequestTimestamp=1)
        client.negotiated()
        client.establish(TradingSystemName=text, TradingSystemVersion=text[:10], TradingSystemVendor=text[-10:])
        client.established()
        client.business_rejected(client.order(ClOrdID=text, SenderID=text).sent, 100, Text=text * 8)
        client.terminated(ErrorCodes=19, Reason=text)
    return script


def certified(script, folder, profile=None, **options):
    profile = profile and write(folder / "profile.toml", profile)
    return certify(script.write(folder / "run.pcap"), profile=profile, summaries=True, **options)


def audited(script, folder, **options):
    return audit(script.write(folder / "run.pcap"), summaries=True, **options)


def credentials_of(script):
    """The access key ids, their secrets, and each signature in the script, in the forms that a report might give."""
    logons = [packet.payload for packet in script.packets if packet.payload[6:8] in (b"\xf4\x01", b"\xf7\x01")]
    signatures = [logon[12:44] for logon in logons]
    assert signatures
    return [*KEYS, *KEYS.values(), *(each.hex() for each in signatures), *(repr(each)[2:-1] for each in signatures)]


def has_only_printable_lines(text):
    return all(line.isprintable() for line in text.split("\n"))
