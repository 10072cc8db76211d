"""Schema XML: it is refused with an InputError, or else its layouts decode any frame."""

import random
from copy import deepcopy

import atheris
from lxml import etree

from .harness import instrumented, run

with instrumented():
    from ilinkcert.analyzer.message import Shape
    from ilinkcert.sbe.inputs import InputError
    from ilinkcert.sbe.loader import parse_schema

SEED = """<?xml version="1.0" encoding="UTF-8"?>
<s:messageSchema xmlns:s="urn:sbe" id="8" version="10" byteOrder="littleEndian"><types>
<type name="Text" primitiveType="char" length="5" presence="optional"/>
<type name="Count" primitiveType="uint32" presence="optional" nullValue="4294967295"/>
<type name="Fixed" primitiveType="char" presence="constant">X</type>
<composite name="Price"><type name="mantissa" primitiveType="int64" presence="optional"/>
<type name="exponent" primitiveType="int8" presence="constant">-9</type></composite>
<composite name="Pair"><ref name="price" type="Price"/><type name="day" primitiveType="uint8" offset="9"/></composite>
<composite name="Size"><type name="blockLength" primitiveType="uint16"/><type name="n" primitiveType="uint8"/>
</composite>
<composite name="Data"><type name="length" primitiveType="uint16"/><type name="d" primitiveType="char" length="0"/>
</composite>
<enum name="Side" encodingType="uint8"><validValue name="Buy">1</validValue><validValue name="Null">255</validValue>
</enum>
<set name="Flags" encodingType="uint8"><choice name="First">0</choice></set>
</types><s:message name="Order" id="600" blockLength="40" semanticType="D">
<field name="SeqNum" id="1" type="Count" offset="0"/><field name="UUID" id="2" type="Text" sinceVersion="3"/>
<field name="Pair" type="Pair"/><field name="Flags" type="Flags"/><field name="Fixed" type="Fixed"/>
<field name="Side" type="Side" presence="constant" valueRef="Side.Buy"/>
<group name="Legs" id="3" dimensionType="Size"><field name="Price" type="Price" presence="optional"/></group>
<data name="Memo" id="4" type="Data"/></s:message></s:messageSchema>"""
ELEMENTS = list(etree.fromstring(SEED.encode()).iter())
ATTRIBUTES = sorted({name for element in ELEMENTS for name in element.attrib})
VALUES = sorted({value for element in ELEMENTS for value in element.attrib.values()})
VALUES += ["", "-1", "2", "127", "65535", "65536", "9" * 20, "HMACSignature", "'\"\\{}", "double"]
FILLERS = (b"\x00", b"\x01", b"\x01\x00", b"\x7f", b"\xff")


def mutate(data, max_size, seed):
    """Mostly edits of the tree, since random bytes seldom leave XML well-formed."""
    choose = random.Random(seed).choice
    try:
        root = etree.fromstring(data, etree.XMLParser(resolve_entities=False, no_network=True))
    except etree.XMLSyntaxError:
        return atheris.Mutate(data, max_size)
    element = choose(list(root.iter(etree.Element)))
    match choose(("bytes", "set", "set", "set", "unset", "text", "graft", "prune")):
        case "bytes":
            return atheris.Mutate(data, max_size)
        case "set":
            element.set(choose(choose((ATTRIBUTES, element.keys() or ATTRIBUTES))), choose(VALUES))
        case "unset":
            element.attrib.pop(choose(element.keys() or ATTRIBUTES), None)
        case "text":
            element.text = choose(VALUES)
        case "graft":
            element.insert(choose(range(len(element) + 1)), deepcopy(choose(ELEMENTS[2:])))
        case "prune" if len(element):
            element.remove(choose(element))
    return etree.tostring(root)[:max_size]


def load(data):
    try:
        schema = parse_schema(data, "fuzz.xml")
    except InputError:
        return
    for template in schema.templates.values():
        shape = Shape(template, template.id, schema.version, template.block_length)
        for filler in FILLERS:
            frame = filler * (shape.root_end + 40)
            shape.decode(frame)
            shape.decode(frame[: shape.root_end // 2])
            shape.sequence_fields(frame)


if __name__ == "__main__":
    seeds = [SEED.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-32")]
    run("schema", load, seeds, 8192, [b"<!DOCTYPE a>", b"<![CDATA[1]]>", b"&amp;", b"&#0;", b"<?a?>"], mutate)
