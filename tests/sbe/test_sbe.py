"""The SBE layer: the built-in table, and the encoder and decoder that work from it."""

import decimal
import struct
from decimal import Decimal
from itertools import count
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ilinkcert.sbe.catalog import Catalog
from ilinkcert.sbe.decoder import Decoder
from ilinkcert.sbe.encoder import encode
from ilinkcert.sbe.layout import HEADER, HEADER_SIZE
from ilinkcert.sbe.loader import load_schema
from ilinkcert.sbe.table import TABLE_PATH, builtin_schemas, render

SCHEMAS = Path(__file__).resolve().parents[3] / "shared" / "schemas"
needs_schemas = pytest.mark.skipif(not SCHEMAS.is_dir(), reason="CME's schema files are not in ../shared/schemas")

CATALOG = Catalog()
VERSIONS = range(2, 10)
ORDER, MASS_QUOTE = CATALOG.template(514, 9), CATALOG.template(517, 9)
every_version = pytest.mark.parametrize("version", VERSIONS)
quick = settings(derandomize=True, database=None, deadline=None, max_examples=100)


def templates(version):
    return CATALOG.schemas[version].templates.values()


def decoder_for(frame):
    _, _, block_length, template_id, _, version = HEADER.unpack_from(frame)
    return Decoder(CATALOG.template(template_id, version), version, block_length)


def decode(frame):
    return decoder_for(frame).decode(frame)


def distinct(type, numbers):
    """A value that fills the field and differs from its neighbours, so that a wrong offset or width shows."""
    number = next(numbers)
    match type.form:
        case "constant":
            return type.constant
        case "composite":
            return {part.name: distinct(part.type, numbers) for part in type.parts}
        case "decimal":
            return Decimal(f"{distinct(type.parts[0].type, numbers)}e{type.parts[1].type.constant or -(number % 7)}")
        case "bytes":
            return bytes((number * at) % 256 for at in range(type.size))
        case "text" | "char":
            return "".join(chr(33 + (number * 7 + at) % 94) for at in range(type.size))
    value = int.from_bytes(bytes(1 + (number * 8 + at) % 125 for at in range(type.size)), "little")
    return -value if type.code.islower() and number % 2 else value


def null(type, numbers):
    """None where the field can be absent, and a distinct value elsewhere."""
    optional = (type.parts[0].type if type.parts else type).null is not None
    return None if optional else distinct(type, numbers)


def message(template, value=distinct, entries=2):
    numbers = count(template.id)

    def block(fields):
        return {field.name: value(field.type, numbers) for field in fields}

    groups = {group.name: [block(group.fields) for _ in range(entries)] for group in template.groups}
    data = {field.name: b"\0data" if entries else None for field in template.data}
    return block(template.fields) | groups | data


def any_value(type):
    match type.form:
        case "constant":
            return st.just(type.constant)
        case "composite":
            parts = st.fixed_dictionaries({part.name: any_value(part.type) for part in type.parts})
            return parts.map(lambda found: found if any(value is not None for value in found.values()) else None)
        case "decimal":
            fixed = type.parts[1].type.constant
            pairs = st.tuples(any_value(type.parts[0].type), st.just(fixed) if fixed else st.integers(-128, 0))
            return pairs.map(lambda pair: None if pair[0] is None else Decimal("{}e{}".format(*pair)))
        case "bytes":
            return st.binary(min_size=type.size, max_size=type.size)
        case "text" | "char":
            text = st.text(st.characters(min_codepoint=1, max_codepoint=255), max_size=type.size)
            return text if type.form == "text" and type.null is None else text.map(lambda found: found or None)
    lowest = -(256**type.size) // 2 if type.code.islower() else 0
    highest = lowest + 256**type.size - 1
    numbers = st.sampled_from([lowest, highest]) | st.integers(lowest, highest)
    return numbers.map(lambda number: None if number == type.null else number)


@st.composite
def any_message(draw):
    version = draw(st.sampled_from(VERSIONS))
    template = draw(st.sampled_from(list(templates(version))))
    return template, version, message(template, lambda type, _: draw(any_value(type)), draw(st.integers(0, 2)))


def resized(template, change):
    """The template with each block `change` bytes longer, less the fields that no longer fit."""

    def resize(block):
        length = block.block_length + change
        fields = tuple(field for field in block.fields if field.offset + field.type.size <= length)
        return block._replace(block_length=length, fields=fields)

    return resize(template)._replace(groups=tuple(map(resize, template.groups)))


# The built-in table


def test_the_table_has_versions_2_to_9():
    assert list(builtin_schemas()) == list(VERSIONS)


@needs_schemas
@every_version
def test_the_table_equals_what_the_loader_reads(version):
    assert load_schema(SCHEMAS / f"ilinkbinary-v{version}.xml") == builtin_schemas()[version]


def test_the_table_renders_to_its_own_file():
    assert render(builtin_schemas().values()) == TABLE_PATH.read_text()


@pytest.mark.parametrize(
    ("template_id", "version", "chosen"), [(514, 5, 5), (514, 10, 9), (514, 1, 2), (547, 9, 4), (567, 8, 9)]
)
def test_a_frame_gets_the_layout_of_the_nearest_version(template_id, version, chosen):
    assert CATALOG.template(template_id, version) is CATALOG.schemas[chosen].templates[template_id]


def test_an_unknown_template_has_no_layout():
    assert CATALOG.template(599, 9) is None


# Round trips


@every_version
@pytest.mark.parametrize(("value", "entries"), [(distinct, 3), (null, 1), (null, 0)])
def test_every_template_round_trips(version, value, entries):
    for template in templates(version):
        values = message(template, value, entries)
        frame = encode(template, version, values)
        assert HEADER.unpack_from(frame) == (len(frame), 0xCAFE, template.block_length, template.id, 8, version)
        assert decode(frame) == values, template.name
        assert decoder_for(frame).walk(frame)[1:] == (len(frame), None), template.name


@quick
@given(any_message())
def test_any_values_round_trip(drawn):
    assert decode(encode(*drawn)) == drawn[2]


def test_getters_pickers_and_entries_agree_with_the_whole_decoder():
    for template in templates(9):
        values = message(template)
        frame = encode(template, 9, values)
        decoder = decoder_for(frame)
        assert all(decoder.getters[field.name](frame) == values[field.name] for field in template.fields)
        names = [field.name for field in reversed(template.fields) if field.type.form != "decimal"]
        assert decoder.picker(names)(frame) == tuple(values[name] for name in names)
        for group in template.groups:
            names = tuple(field.name for field in group.fields if field.type.form != "decimal")
            expected = [tuple(entry[name] for name in names) for entry in values[group.name]]
            assert decoder.entries(frame, group.name, names) == expected


def test_pickers_give_prices_as_mantissas_and_unknown_fields_as_none():
    frame = encode(ORDER, 9, {"Price": "-1.5"})
    assert decoder_for(frame).picker(["Price", "StopPx", "QuoteID"])(frame) == (-1_500_000_000, None, None)


# Known bytes


def test_a_real_sequence_decodes_and_encodes():
    frame = bytes.fromhex("1a00 feca 0e00 fa01 0800 0500 1ff3d7f74fa20500 03000000 01 00")
    values = {"UUID": 1585839227794207, "NextSeqNo": 3, "FaultToleranceIndicator": 1, "KeepAliveIntervalLapsed": 0}
    assert decode(frame) == values
    assert encode(CATALOG.template(506, 5), 5, values) == frame


@pytest.mark.parametrize(("template_id", "size"), [(500, 90), (503, 146)])
def test_a_logon_ends_in_empty_credentials_and_its_constants_take_no_bytes(template_id, size):
    frame = encode(CATALOG.template(template_id, 9), 9, {})
    assert (len(frame), frame[-2:]) == (size, b"\0\0")
    assert decode(frame)["HMACVersion"] == "CME-1-SHA-256"


@pytest.mark.parametrize(
    ("name", "value", "wire"),
    [
        ("Price", None, "ffffffffffffff7f"),
        ("Price", Decimal("-0.000000001"), "ffffffffffffffff"),
        ("Price", Decimal(1), "00ca9a3b00000000"),
        ("MinQty", None, "ffffffff"),
        ("MinQty", 0, "00000000"),
        ("OrderQty", 2**32 - 1, "ffffffff"),
        ("TimeInForce", None, "ff"),
        ("ExecutionMode", None, "00"),
        ("OrdType", "2", "32"),
        ("Side", 1, "01"),
        ("ExecInst", 0b101, "05"),
        ("Location", "US", "5553000000"),
    ],
)
def test_a_value_has_these_bytes(name, value, wire):
    frame, field = encode(ORDER, 9, {name: value}), ORDER.field(name)
    assert frame[HEADER_SIZE + field.offset :][: field.type.size].hex() == wire
    assert decode(frame)[name] == value


def test_bits_are_numbered_from_the_lowest():
    assert ORDER.field("ExecInst").type.names[:3] == ((0, "AON"), (1, "OB"), (2, "NH"))


def test_text_ends_at_its_first_nul_but_a_signature_does_not():
    values = decode(encode(CATALOG.template(500, 9), 9, {"Firm": b"12\0xy", "HMACSignature": bytes(range(32))}))
    assert (values["Firm"], values["HMACSignature"]) == ("12", bytes(range(32)))


@pytest.mark.parametrize("price", ["0", "4500", "4500.25", "-0.1", "9223372036.854775806", "-9223372036.854775808"])
def test_a_price_is_exact_whatever_the_decimal_context(price):
    with decimal.localcontext(prec=3):
        assert str(decode(encode(ORDER, 9, {"Price": price}))["Price"]) == price


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"Prise": 1}, "no field Prise; did you mean 'Price'"),
        ({"Price": "0.0000000001"}, "9 decimal places"),
        ({"Price": "1." + "0" * 30 + "1"}, "9 decimal places"),
        ({"Price": "1e10"}, "Price cannot hold"),
        ({"Price": "NaN"}, "Price cannot hold"),
        ({"OrderQty": -1}, "OrderQty cannot hold -1"),
        ({"Location": "US,ILL"}, "5 bytes"),
    ],
)
def test_the_encoder_refuses_what_does_not_fit(values, cause):
    with pytest.raises(ValueError, match=cause):
        encode(ORDER, 9, values)


# Other versions


def test_longer_blocks_and_entries_of_a_newer_version_still_decode():
    for template in templates(9):
        values = message(template)
        frame = encode(resized(template, 5), 10, values)
        assert decode(frame) == values, template.name
        assert decoder_for(frame).walk(frame)[1:] == (len(frame), None), template.name


def test_a_field_beyond_a_shorter_block_or_entry_reads_as_null():
    def padded(values, block):
        return dict.fromkeys(field.name for field in block.fields) | values

    for template in templates(9):
        shorter = resized(template, -1)
        values = message(shorter)
        groups = {group.name: [padded(entry, group) for entry in values[group.name]] for group in template.groups}
        assert decode(encode(shorter, 9, values)) == padded(values, template) | groups, template.name


def test_a_group_that_a_newer_version_appends_is_left_unread():
    values = message(MASS_QUOTE)
    known = encode(MASS_QUOTE, 10, values)
    frame = known + struct.pack("<HB", 2, 1) + b"xy"
    assert decode(frame) == values
    assert decoder_for(frame).walk(frame)[1:] == (len(known), None)


def test_a_newer_layout_reads_an_older_frame_without_its_later_fields_and_groups():
    old, new = CATALOG.template(560, 7), CATALOG.template(560, 9)
    values = message(old)
    frame = encode(old, 7, values)
    decoder = Decoder(new, 7, old.block_length)
    assert decoder.decode(frame) == values | {"BrokenDateTermType": None, "NoBrokenDates": []}
    assert decoder.walk(frame)[2] is None


def test_padding_is_not_taken_for_a_field_of_a_later_version():
    frame = encode(ORDER, 7, {"ReservationPrice": "1"})
    decoder = Decoder(ORDER, 7, ORDER.block_length)
    assert decoder.decode(frame)["ReservationPrice"] is None
    assert decoder.getters["ReservationPrice"](frame) is None


# Cut and damaged frames


@pytest.mark.parametrize("template_id", [500, 506, 514, 518, 526, 561])
def test_a_frame_cut_anywhere_reports_a_fault_and_keeps_what_is_whole(template_id):
    template = CATALOG.template(template_id, 9)
    values = message(template)
    whole = encode(template, 9, values)
    decoder = decoder_for(whole)
    for size in range(len(whole)):
        frame = whole[:size]
        assert "the frame ends" in decoder.walk(frame)[2]
        found = decoder.decode(frame)
        for field in template.fields:
            if field.type.size:
                fits = HEADER_SIZE + field.offset + field.type.size <= size
                assert found[field.name] == (values[field.name] if fits else None)
        for group in template.groups:
            assert found[group.name] == values[group.name][: len(found[group.name])]


def test_getters_and_pickers_read_a_cut_frame():
    frame = encode(ORDER, 9, {"OrderQty": 5, "Location": "US"})[:30]
    decoder = decoder_for(frame)
    assert decoder.getters["Location"](frame) is None
    assert decoder.picker(["OrderQty", "Location"])(frame) == (5, None)


@pytest.mark.parametrize(
    ("template_id", "cut", "fault"),
    [
        (506, 1, "ends inside its root block"),
        (517, 1, "ends inside the group NoQuoteEntries (2 entries of 38 bytes)"),
        (517, 77, "ends before the header of the group NoQuoteEntries"),
        (500, 1, "ends inside Credentials"),
        (500, 6, "ends before the length of Credentials"),
    ],
)
def test_the_fault_says_where_the_frame_ends(template_id, cut, fault):
    template = CATALOG.template(template_id, 9)
    frame = encode(template, 9, message(template))[:-cut]
    assert fault in decoder_for(frame).walk(frame)[2]


def test_the_whole_entries_of_a_cut_group_are_kept():
    values = message(MASS_QUOTE, entries=3)
    assert decode(encode(MASS_QUOTE, 9, values)[:-1])["NoQuoteEntries"] == values["NoQuoteEntries"][:2]


@pytest.mark.parametrize(("entries", "faulty"), [(0, False), (255, True)])
def test_an_entry_length_of_zero_is_a_fault_unless_the_group_is_empty(entries, faulty):
    frame = encode(MASS_QUOTE, 9, {})[:-3] + struct.pack("<HB", 0, entries)
    assert bool(decoder_for(frame).walk(frame)[2]) == faulty
    assert decode(frame)["NoQuoteEntries"] == []


@quick
@given(st.sampled_from(list(templates(9))), st.integers(0, 11), st.integers(0, 600), st.binary(max_size=600))
def test_no_bytes_make_the_decoder_raise(template, version, block_length, body):
    frame, decoder = bytes(HEADER_SIZE) + body, Decoder(template, version, block_length)
    assert decoder.walk(frame)[1] <= len(frame)
    assert decoder.decode(frame).keys() == message(template).keys()
