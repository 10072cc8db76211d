"""A user's own schema file: it loads however it was saved, or is refused with its line and the cause."""

import codecs

import pytest

from ilinkcert.sbe.catalog import Catalog
from ilinkcert.sbe.decoder import Decoder
from ilinkcert.sbe.encoder import encode
from ilinkcert.sbe.inputs import InputError
from ilinkcert.sbe.layout import HEADER_SIZE
from ilinkcert.sbe.loader import MAX_MEMBERS, MAX_SCHEMA_BYTES, load_schema, parse_schema

GOOD = """<?xml version="1.0" encoding="UTF-8"?>
<sbe:messageSchema xmlns:sbe="http://www.fixprotocol.org/ns/simple/1.0" id="8" version="10">
<types>
<type name="Name" primitiveType="char" length="4" description="caf\xe9"/>
<enum name="Kind" encodingType="uint8"><validValue name="Plain">1</validValue></enum>
<set name="Flags" encodingType="uint8"><choice name="First">0</choice></set>
<composite name="size"><type name="length" primitiveType="uint16"/><type name="n" primitiveType="uint8"/></composite>
</types>
<sbe:message name="Hello" id="600">
<field name="Who" id="1" type="Name"/>
<field name="Kind" id="2" type="Kind"/>
<field name="Fixed" id="3" type="Kind" presence="constant" valueRef="Kind.Plain"/>
<field name="Flags" id="4" type="Flags"/>
<group name="Items" id="5" dimensionType="size">
<field name="Amount" id="6" type="uint32" presence="optional"/>
</group>
</sbe:message>
</sbe:messageSchema>
"""
HELLO = {"Who": "me", "Kind": 1, "Fixed": 1, "Flags": 1, "Items": [{"Amount": 7}, {"Amount": None}]}
SAVED_AS = {
    "utf-8": str.encode,
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16-le with a mark": lambda text: codecs.BOM_UTF16_LE + text.encode("utf-16-le"),
    "utf-16-be with a mark": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "bare utf-16-le": lambda text: text.encode("utf-16-le"),
    "bare utf-16-be": lambda text: text.encode("utf-16-be"),
    "latin-1": lambda text: text.encode("latin-1"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
}


def parse(text):
    return parse_schema(text.encode(), "own.xml")


def refusal(tmp_path, data):
    """What loading says, after the name of the file."""
    path = tmp_path / "own.xml"
    path.write_bytes(data)
    with pytest.raises(InputError) as caught:
        load_schema(path)
    assert str(caught.value).startswith(f"{path}: ")
    return str(caught.value).removeprefix(f"{path}: ")


def nested(levels, used):
    """A schema of composites that each hold the one before, with a field for each level in `used`."""
    types = "".join(f'<composite name="t{n + 1}"><ref name="in" type="t{n}"/></composite>' for n in range(levels))
    fields = "".join(f'<field name="f{n}" type="t{n}"/>' for n in used)
    types = f'<types><type name="t0" primitiveType="uint8"/>{types}</types>'
    return f'<messageSchema>{types}<message name="Deep" id="600">{fields}</message></messageSchema>'


def test_a_schema_without_offsets_or_block_lengths_joins_the_catalog():
    catalog = Catalog([parse(GOOD)])
    template = catalog.template(600, 10)
    frame = encode(template, 10, HELLO)
    assert frame[HEADER_SIZE:].hex(" ") == "6d 65 00 00 01 01 04 00 02 07 00 00 00 ff ff ff ff"
    assert Decoder(template, 10, 6).decode(frame) == HELLO
    assert catalog.template(514, 10) is Catalog().template(514, 9)


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_schema_loads_however_it_was_saved(tmp_path, form):
    path = tmp_path / "own.xml"
    path.write_bytes(SAVED_AS[form](GOOD))
    assert load_schema(path) == parse(GOOD)


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_fault_has_the_same_line_however_the_schema_was_saved(tmp_path, form):
    assert refusal(tmp_path, SAVED_AS[form](GOOD.replace('type="Name"', 'type="Nome"'))).startswith("line 10: ")


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("?>\n", '?>\n<!DOCTYPE x [<!ENTITY a "b">]>\n', 2, "DOCTYPE is not allowed"),
        ('name="Who"', 'name="&who;"', 10, "not well-formed"),
        ("</group>", "</grope>", 16, "not well-formed"),
        ("sbe:messageSchema", "html", 2, "not an SBE schema"),
        ('id="8"', 'id="1"', 2, "schema id 1"),
        ('id="8"', 'byteOrder="bigEndian"', 2, "little-endian"),
        ('version="10"', 'version="ten"', 2, "whole number"),
        (' id="600"', "", 9, "lacks the attribute 'id'"),
        (' name="Hello"', "", 9, "lacks the attribute 'name'"),
        (' name="Who"', "", 10, "lacks the attribute 'name'"),
        (' type="Name"', "", 10, "lacks the attribute 'type'"),
        (' primitiveType="char"', "", 4, "lacks the attribute 'primitiveType'"),
        (' valueRef="Kind.Plain"', "", 12, "lacks the attribute 'valueRef'"),
        ('type="Name"', 'type="Nome"', 10, "'Nome' is not declared"),
        ('"char"', '"float"', 4, "'float' is not supported"),
        ('<type name="Name"', '<typo name="Name"', 4, "not an SBE type"),
        ("Kind.Plain", "Kind.Fancy", 12, "'Fancy'"),
        ('"Kind" encodingType="uint8"', '"Kind" encodingType="Kind"', 5, "refer to themselves"),
        ('"Kind" encodingType="uint8"', '"Kind" encodingType="Name"', 5, "encodingType must be"),
        (">0</choice>", ">8</choice>", 6, "a bit that the set does not have"),
        ('id="600"', 'id="600" blockLength="5"', 9, "the fields need 6 bytes"),
        ('id="600"', 'id="65536"', 9, "from 0 to 65535"),
        ('id="2"', 'id="2" offset="3"', 11, "overlaps"),
        ('id="2"', 'id="2" offset="-1"', 11, "from 0 to 65535"),
        ('length="4"', 'length="65535"', 11, "beyond the 65535 bytes"),
        ('dimensionType="size"', 'dimensionType="Name"', 14, "two unsigned integers"),
        ("</group>", '<group name="Inner"/></group>', 14, "inside a group"),
        ("</group>", '</group><data name="Blob" type="Name"/>', 16, "unsigned length"),
        ('group name="Items"', 'group name="Who"', 14, "Who is used twice"),
        ("</sbe:message>", '</sbe:message>\n<message name="Again" id="600"/>', 18, "already belongs to Hello"),
    ],
)
def test_a_bad_schema_is_refused_with_its_file_and_line(tmp_path, old, new, line, cause):
    said = refusal(tmp_path, GOOD.replace(old, new).encode())
    assert said.startswith(f"line {line}: ")
    assert cause in said


def test_the_lines_of_the_declaration_are_counted(tmp_path):
    text = GOOD.replace(" encoding=", "\nencoding=").replace('type="Name"', 'type="Nome"')
    assert refusal(tmp_path, text.encode()).startswith("line 11: ")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        pytest.param("", "not well-formed", id="empty"),
        pytest.param("<messageSchema/>", "no <message>", id="no message"),
        pytest.param("<a>" * 5000 + "</a>" * 5000, "not well-formed", id="deep elements"),
        pytest.param(nested(2000, [2000]), "nest more than", id="deep types"),
        pytest.param(nested(25, range(25)), "nest more than", id="deep types, resolved from the inside out"),
        pytest.param(
            nested(0, []).replace(
                "</message>", "".join(f'<field name="f{n}" type="t0"/>' for n in range(MAX_MEMBERS + 1)) + "</message>"
            ),
            f"limit of {MAX_MEMBERS} fields",
            id="too many fields",
        ),
    ],
)
def test_an_empty_or_outsize_schema_is_refused(tmp_path, text, cause):
    said = refusal(tmp_path, text.encode())
    assert said.startswith("line 1: ")
    assert cause in said


def test_nested_composites_decode_as_nested_dicts():
    levels, value = 3, 7
    template = parse(nested(levels, [levels])).templates[600]
    for _ in range(levels):
        value = {"in": value}
    assert Decoder(template, 0, 1).decode(bytes(HEADER_SIZE) + b"\7") == {f"f{levels}": value}


def test_too_large_a_file_is_refused(tmp_path):
    assert "larger than the limit" in refusal(tmp_path, GOOD.encode().ljust(MAX_SCHEMA_BYTES + 1))


@pytest.mark.parametrize("name", ["absent.xml", "."])
def test_a_missing_file_or_a_folder_is_refused_by_name(tmp_path, name):
    with pytest.raises(InputError) as caught:
        load_schema(tmp_path / name)
    assert str(caught.value).startswith(f"{tmp_path / name}: ")


def test_a_name_that_looks_like_code_stays_a_name():
    name = "': 1/0, '"
    template = parse(GOOD.replace('name="Who"', f'name="{name}"')).templates[600]
    assert Decoder(template, 10, 6).decode(encode(template, 10, {name: "me"}))[name] == "me"
