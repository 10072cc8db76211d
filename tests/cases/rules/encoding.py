"""Frames, enums, text, and messages that span packets."""

from ilinkcert.sbe.layout import HEADER, HEADER_SIZE
from samples.wire import CLIENT, EXCHANGE

from . import spares, trips
from .moves import (
    BROKERTEC,
    logged_on,
    lost,
    refuse,
    reject,
    request_quote,
    throw_out,
    trading,
    working,
)

HEADER_NAMES = "length", "encoding", "block_length", "template", "schema", "version"


def unsent(client, send):
    """The bytes of the message that `send` would send. A business message still uses up its number."""
    client.script.omitting = True
    sent = send()
    client.script.omitting = False
    client.next_seq += "SeqNum" in sent
    return client.frame(sent.template, sent)[0]


def order_bytes(client, **fields):
    return unsent(client, lambda: client.order(**fields).sent)


def with_header(data, **values):
    """The frame with these header values, and otherwise a length that fits it."""
    header = dict(zip(HEADER_NAMES, HEADER.unpack_from(data), strict=True)) | {"length": len(data)} | values
    return HEADER.pack(*header.values()) + data[HEADER_SIZE:]


def order_with_header(client, **values):
    return client.transmit(CLIENT, with_header(order_bytes(client), **values))


def establishing(script, **fields):
    client = script.session()
    client.negotiate()
    client.negotiated()
    return client, client.establish(**fields)


@trips("frame-malformed")
def swaps_the_bytes_of_the_encoding_type_and_is_terminated(script):
    client = trading(script)
    frame = order_with_header(client, encoding=0xFECA)
    throw_out(client, 18)
    return frame


@trips("frame-malformed")
def gives_a_length_shorter_than_the_headers(script):
    return order_with_header(trading(script), length=4)


@trips("frame-malformed")
def gives_a_block_length_beyond_the_frame(script):
    return order_with_header(trading(script), block_length=144)


@trips("frame-malformed")
def puts_the_version_in_the_schema_id(script):
    return order_with_header(trading(script), schema=9)


@trips("terminated-by-exchange")
def sends_an_unknown_template_and_is_terminated(script):
    client = trading(script)
    frame = order_with_header(client, template=599)
    throw_out(client, 19)
    return frame


@trips("frame-malformed")
def sends_a_block_that_ends_before_required_fields(script):
    client = trading(script)
    return client.transmit(CLIENT, with_header(order_bytes(client)[: HEADER_SIZE + 41], block_length=41))


@trips("frame-malformed")
def leaves_out_the_header_of_an_empty_group_and_is_rejected(script):
    client = trading(script)
    data = unsent(client, lambda: client.define_party(PartyDetailsListReqID=7002))
    frame = client.transmit(CLIENT, with_header(data[:-3]))
    client.answer(521, BusinessRejectReason=109, RefMsgType="CX", RefSeqNum=None)
    client.next_seq -= 1
    working(client)
    return frame


@trips("frame-malformed")
def counts_more_group_entries_than_it_sends(script):
    client = trading(script)
    return client.transmit(CLIENT, with_header(unsent(client, client.quote)[:-38]))


@trips("frame-malformed")
def leaves_out_the_length_of_the_credentials(script):
    client = script.session()
    return client.transmit(CLIENT, with_header(unsent(client, client.negotiate)[:-2]))


@trips("frame-malformed")
def sends_credentials(script):
    return script.session().negotiate(Credentials=b"password").frame


@trips("frame-malformed")
def sends_stray_bytes_between_frames(script):
    client = trading(script)
    frame = client.transmit(CLIENT, bytes(16))
    client.sequence()
    return frame


@spares("frame-malformed")
def sends_a_longer_block_under_a_newer_version(script):
    client = trading(script)
    client.transmit(CLIENT, with_header(order_bytes(client) + b"\xff" * 8, block_length=140, version=10))
    working(client)


@spares("frame-malformed")
def sends_an_unknown_template_under_a_newer_version(script):
    client = trading(script)
    order_with_header(client, template=572, version=10)
    working(client)


@spares("frame-malformed")
def speaks_version_8_to_an_exchange_that_answers_in_9(script):
    client = logged_on(script)
    script.version = 8
    order = client.order()
    script.version = 9
    client.acked(order)


@spares("frame-malformed")
def speaks_version_2(script):
    script.version = 2
    client = trading(script)
    client.quote_acked(client.quote())
    client.logoff()


@spares("frame-malformed")
def gives_an_empty_group_an_entry_length_of_zero(script):
    client = trading(script)
    data = unsent(client, lambda: client.define_party(PartyDetailsListReqID=7002))
    client.transmit(CLIENT, data[:-3] + bytes(3))


@spares("frame-malformed")
def its_frames_arrive_seven_bytes_at_a_time(script):
    client = trading(script)
    client.transmit(CLIENT, order_bytes(client) + order_bytes(client), size=7)


@spares("frame-malformed")
def the_capture_starts_inside_a_frame(script):
    client = trading(script)
    order = client.order(size=100)
    del script.packets[:-1]
    client.acked(order)
    working(client)


@spares("frame-malformed")
def the_capture_ends_inside_a_frame(script):
    trading(script).order(size=100)
    del script.packets[-1]


@spares("frame-malformed")
def the_capture_lacks_the_middle_of_a_frame(script):
    client = trading(script)
    order = client.order(size=50)
    del script.packets[-2]
    client.acked(order)
    working(client)


@spares("frame-malformed")
def the_exchange_resets_the_connection_inside_a_frame(script):
    client = trading(script)
    client.transmit(CLIENT, order_bytes(client)[:100])
    client.disconnect(EXCHANGE, reset=True)


@spares("frame-malformed")
def the_malformed_frame_comes_from_the_exchange(script):
    client = trading(script)
    client.transmit(EXCHANGE, with_header(client.frame(506, {"UUID": client.uuid, "NextSeqNo": 4})[0], block_length=40))


@trips("enum-invalid")
def writes_the_side_as_text_and_is_rejected(script):
    client = logged_on(script)
    return reject(client, client.order(Side=ord("1")).sent, 115, RefTagID=54)


@trips("enum-invalid")
def writes_the_order_type_as_a_number(script):
    return logged_on(script).order(OrdType="\x02").sent.frame


@trips("enum-invalid")
def uses_a_time_in_force_that_only_fix_has(script):
    return logged_on(script).order(TimeInForce=2).sent.frame


@spares("enum-invalid", profile=BROKERTEC)
def uses_a_time_in_force_that_its_version_lacks(script):
    script.version = 5
    return logged_on(script).order(TimeInForce=99).sent.frame


@trips("enum-invalid")
def writes_the_digit_zero_for_a_null_character(script):
    return logged_on(script).order(ExecutionMode="0").sent.frame


@trips("enum-invalid")
def gives_the_self_match_instruction_as_a_digit(script):
    prevention = {"SelfMatchPreventionID": 1234567, "SelfMatchPreventionInstruction": "1"}
    return logged_on(script).define_party(PartyDetailsListReqID=7002, **prevention).frame


@trips("enum-invalid")
def has_an_unknown_side_inside_a_group(script):
    return request_quote(logged_on(script), side=5).frame


@trips("enum-invalid")
def has_an_unknown_value_in_a_heartbeat(script):
    return logged_on(script).sequence(FaultToleranceIndicator=2).frame


@spares("enum-invalid")
def leaves_every_optional_enum_null(script):
    client = logged_on(script)
    working(client, TimeInForce=None)
    client.sequence(FaultToleranceIndicator=None)


@spares("enum-invalid", profile=BROKERTEC)
def uses_good_for_session_in_the_versions_that_have_it(script):
    client = logged_on(script)
    for script.version in (6, 7, 8, 9):
        working(client, TimeInForce=99)
        working(client, TimeInForce=None)


@spares("enum-invalid")
def uses_an_unknown_value_under_a_newer_version(script):
    script.version = 10
    working(logged_on(script), TimeInForce=7)


@spares("enum-invalid")
def the_unknown_value_comes_from_the_exchange(script):
    client = logged_on(script)
    client.cancelled(working(client), ExecRestatementReason=199)


@trips("text-invalid")
def has_an_accent_in_a_clordid_and_is_rejected(script):
    client = logged_on(script)
    return reject(client, client.order(ClOrdID="CAF\xc9-1").sent, 101, RefTagID=11)


@trips("text-invalid")
def has_a_newline_in_a_memo(script):
    return logged_on(script).define_party(PartyDetailsListReqID=7002, Memo="hedge\n").frame


@trips("text-invalid")
def has_a_delete_character_inside_a_group(script):
    client = logged_on(script)
    parties = client.parties()
    parties[1]["PartyDetailID"] = "ACCOUNT\x7f"
    return client.define_party(PartyDetailsListReqID=7002, NoPartyDetails=parties).frame


@trips("text-invalid")
def has_an_unprintable_vendor_and_is_refused(script):
    client, request = establishing(script, TradingSystemVendor="Acme\xae")
    refuse(client, request, 25)
    return request.frame


@trips("text-invalid")
def leaves_the_name_of_its_system_empty(script):
    return establishing(script, TradingSystemName="")[1].frame


@spares("text-invalid")
def fills_fields_to_their_last_byte_with_the_first_and_last_printable_characters(script):
    client = logged_on(script, firm="12345")
    working(client, ClOrdID="~ !\"#$%&'()*,;<=>?[]")
    client.define_party(PartyDetailsListReqID=7002, Memo="~ " * 37 + "~")


@spares("text-invalid")
def has_leftovers_behind_the_nul_that_ends_a_field(script):
    working(logged_on(script), ClOrdID=b"A1\0\xff\x01old")


@spares("text-invalid")
def its_signature_is_not_text(script):
    script.session().logon(HMACSignature=bytes(range(1, 256, 8)))


@spares("text-invalid")
def the_unprintable_text_comes_from_the_exchange(script):
    client = logged_on(script)
    reject(client, client.order().sent, 2, Text="Unknown security\t\xa7")


@trips("message-split")
def splits_an_order_and_is_told_so(script):
    client = logged_on(script)
    order = client.order(size=100)
    client.acked(order, SplitMsg=0, DelayToTime=3000)
    return order.sent.frame


@trips("message-split")
def writes_the_framing_header_in_a_packet_of_its_own(script):
    client = logged_on(script)
    data = order_bytes(client)
    client.transmit(CLIENT, data[:4])
    return client.transmit(CLIENT, data[4:])


@spares("message-split")
def only_the_acknowledgement_shows_that_the_order_was_split(script):
    client = logged_on(script)
    client.acked(client.order(), SplitMsg=0, DelayToTime=3000)


@spares("message-split")
def packs_whole_orders_into_one_packet(script):
    client = logged_on(script)
    client.transmit(CLIENT, b"".join(order_bytes(client) for _ in range(9)))


@spares("message-split")
def the_exchange_splits_its_own_messages(script):
    client = logged_on(script)
    client.transmit(EXCHANGE, client.frame(506, {"UUID": client.uuid, "NextSeqNo": 1})[0], size=10)


@spares("message-split")
def tcp_sends_half_of_a_whole_order_again(script):
    client = logged_on(script)
    order = client.order()
    whole = script.packets[-1]
    script.packets.append(whole._replace(seq=whole.seq + 72, payload=whole.payload[72:]))
    client.acked(order)


@spares("message-split")
def the_capture_lacks_a_packet_between_whole_orders(script):
    client = trading(script)
    with lost(script):
        working(client)
    working(client)


@spares("text-invalid")
def copies_a_garbled_reason_into_its_reply(script):
    client = logged_on(script)
    client.terminated(Reason="end\x16")
    client.terminate(Reason="end\x16")


@trips("text-invalid")
def copies_a_garbled_reason_and_later_sends_it_unprompted(script):
    copies_a_garbled_reason_into_its_reply.play(script)
    client = script.sessions[0]
    client.disconnect()
    client.rebind()
    return client.terminate(Reason="end\x16").frame
