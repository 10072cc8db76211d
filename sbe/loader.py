"""SBE schema XML to layouts."""

import re
import struct

from lxml import etree

from .inputs import InputError, StrPath, read_bytes, to_text
from .layout import SCHEMA_ID, Field, Group, Schema, Template, Type

MAX_SCHEMA_BYTES = 8 << 20
MAX_TYPE_DEPTH = 8
MAX_BLOCK_LENGTH = 0xFFFF
MAX_MEMBERS = 500
"""Fields in one message, group or composite, a composite's parts counted."""

_CODES = {
    "char": "c",
    "int8": "b",
    "uint8": "B",
    "int16": "h",
    "uint16": "H",
    "int32": "i",
    "uint32": "I",
    "int64": "q",
    "uint64": "Q",
}
_BINARY_FIELDS = {"HMACSignature"}
"""Declared as text, but raw bytes in which a NUL is data."""

Element = etree._Element


def load_schema(path: StrPath) -> Schema:
    return parse_schema(read_bytes(path, MAX_SCHEMA_BYTES), str(path))


def parse_schema(data: bytes, origin: str) -> Schema:
    # CME's version 2 has a byte that is not UTF-8, in prose that is not read here.
    text = to_text(data, origin, errors="replace")
    text = re.sub(r"\A\s*<\?xml[^>]*>", lambda declaration: "\n" * declaration[0].count("\n"), text)
    if "<!DOCTYPE" in text:
        line = text.count("\n", 0, text.index("<!DOCTYPE")) + 1
        raise InputError(f"{origin}: line {line}: a DOCTYPE is not allowed in a schema, since it can declare entities")
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    try:
        root = etree.fromstring(text.encode(), parser)
    except etree.XMLSyntaxError as error:
        raise InputError(f"{origin}: line {error.lineno}: not well-formed XML: {error.msg}") from None
    return _Loader(root, origin).schema()


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _weight(type: Type) -> int:
    return 1 + sum(_weight(part.type) for part in type.parts)


def _height(type: Type) -> int:
    return 1 + max((_height(part.type) for part in type.parts), default=0)


class _Loader:
    def __init__(self, root: Element, origin: str) -> None:
        self.root = root
        self.origin = origin
        self.declared = {item.get("name"): item for types in root if _tag(types) == "types" for item in types}
        self.resolved: dict[str, Type] = {}

    def fault(self, element: Element, cause: str) -> InputError:
        return InputError(f"{self.origin}: line {element.sourceline}: {cause}")

    def text(self, element: Element, attribute: str) -> str:
        value = element.get(attribute)
        if value is None:
            raise self.fault(element, f"<{_tag(element)}> lacks the attribute '{attribute}'")
        return value

    def integer(self, element: Element, text: str | None, what: str) -> int:
        if not re.fullmatch(r"\s*-?[0-9]{1,20}\s*", text or ""):
            raise self.fault(element, f"{what} must be a whole number, not {(text or '')[:40]!r}")
        return int(text or "")

    def count(self, element: Element, attribute: str, default: int | None = None, most: int = MAX_BLOCK_LENGTH) -> int:
        if default is not None and element.get(attribute) is None:
            return default
        value = self.integer(element, self.text(element, attribute), attribute)
        if not 0 <= value <= most:
            raise self.fault(element, f"{attribute} must be from 0 to {most}, not {value}")
        return value

    def schema(self) -> Schema:
        root = self.root
        if _tag(root) != "messageSchema":
            raise self.fault(root, f"not an SBE schema: the root element is <{_tag(root)}>, not <messageSchema>")
        if self.count(root, "id", SCHEMA_ID) != SCHEMA_ID:
            raise self.fault(root, f"schema id {root.get('id')} is not iLink 3's, which is {SCHEMA_ID}")
        if root.get("byteOrder", "littleEndian") != "littleEndian":
            raise self.fault(root, "iLink 3 is little-endian, and this schema is not")
        templates: dict[int, Template] = {}
        for element in root.iter("{*}message"):
            template = self.template(element)
            if templates.setdefault(template.id, template) is not template:
                raise self.fault(element, f"the id {template.id} already belongs to {templates[template.id].name}")
        if not templates:
            raise self.fault(root, "the schema has no <message>")
        return Schema(self.count(root, "version", 0), templates)

    def template(self, element: Element) -> Template:
        fields, length = self.block(element)
        return Template(
            self.count(element, "id"),
            self.text(element, "name"),
            element.get("semanticType", ""),
            length,
            fields,
            tuple(self.group(child) for child in element if _tag(child) == "group"),
            tuple(self.data(child) for child in element if _tag(child) == "data"),
        )

    def group(self, element: Element) -> Group:
        if any(_tag(child) in ("group", "data") for child in element):
            raise self.fault(element, "groups and data inside a group are not supported; iLink 3 has none")
        parts = self.named_type(element, element.get("dimensionType", "groupSizeEncoding")).parts
        dimension = "".join(part.type.code for part in parts)
        if not re.fullmatch("[BHI]{2}", dimension):
            raise self.fault(element, "a group's dimension type must be two unsigned integers")
        fields, length = self.block(element)
        name, tag, since = self.identity(element)
        return Group(name, tag, length, dimension, fields, since)

    def data(self, element: Element) -> Field:
        parts = self.named_type(element, self.text(element, "type")).parts
        if not parts or parts[0].type.code not in ("B", "H", "I"):
            raise self.fault(element, "a data field's type must begin with an unsigned length")
        name, tag, since = self.identity(element)
        return Field(name, tag, 0, parts[0].type, since)

    def identity(self, element: Element) -> tuple[str, int, int]:
        return self.text(element, "name"), self.count(element, "id", 0, 1 << 31), self.count(element, "sinceVersion", 0)

    def block(self, element: Element) -> tuple[tuple[Field, ...], int]:
        names: set[str] = set()
        for child in element:
            if _tag(child) in ("field", "group", "data"):
                if (name := self.text(child, "name")) in names:
                    raise self.fault(child, f"the name {name} is used twice")
                names.add(name)
        members = [(child, self.field_type(child)) for child in element if _tag(child) == "field"]
        fields, end = self.place(element, members)
        length = self.count(element, "blockLength", end)
        if length < end:
            raise self.fault(element, f"blockLength is {length}, but the fields need {end} bytes")
        return fields, length

    def place(self, parent: Element, members: list[tuple[Element, Type]]) -> tuple[tuple[Field, ...], int]:
        if sum(_weight(type) for _, type in members) > MAX_MEMBERS:
            raise self.fault(parent, f"more than the limit of {MAX_MEMBERS} fields")
        fields, end = [], 0
        for element, type in members:
            name, tag, since = self.identity(element)
            offset = self.count(element, "offset", end) if type.size else end
            if offset < end:
                raise self.fault(element, f"{name} at offset {offset} overlaps the field before it")
            end = offset + type.size
            if end > MAX_BLOCK_LENGTH:
                raise self.fault(element, f"{name} ends beyond the {MAX_BLOCK_LENGTH} bytes that a frame can hold")
            fields.append(Field(name, tag, offset, type, since))
        return tuple(fields), end

    def field_type(self, element: Element) -> Type:
        type = self.named_type(element, self.text(element, "type"))
        presence = element.get("presence")
        if presence == "constant" and type.form != "constant":
            wanted = self.text(element, "valueRef").rpartition(".")[2]
            values = [value for value, name in type.names if name == wanted]
            if not values:
                raise self.fault(element, f"valueRef names '{wanted}', which the field's type lacks")
            return Type("constant", constant=values[0])
        if element.get("name") in _BINARY_FIELDS and type.form == "text":
            return Type("bytes", type.code)
        if presence == "optional" and type.null is None and type.code:
            return type._replace(null=_default_null(type.code))
        return type

    def named_type(self, user: Element, name: str, depth: int = 0) -> Type:
        if name in _CODES and name not in self.declared:
            return Type("char" if name == "char" else "int", _CODES[name])
        if name not in self.declared:
            raise self.fault(user, f"the type '{name}' is not declared")
        if name not in self.resolved:
            self.resolved[name] = self.type(self.declared[name], depth + 1)
        return self.resolved[name]

    def type(self, element: Element, depth: int) -> Type:
        if depth > MAX_TYPE_DEPTH:
            raise self.fault(element, f"types refer to themselves, or nest more than {MAX_TYPE_DEPTH} deep")
        match _tag(element):
            case "type":
                return self.simple(element)
            case "ref":
                return self.named_type(element, self.text(element, "type"), depth)
            case "enum" | "set":
                return self.choices(element, self.named_type(element, self.text(element, "encodingType"), depth))
            case "composite":
                return self.composite(element, depth)
        raise self.fault(element, f"<{_tag(element)}> is not an SBE type")

    def simple(self, element: Element) -> Type:
        primitive = self.text(element, "primitiveType")
        if primitive not in _CODES:
            raise self.fault(element, f"the primitive type '{primitive}' is not supported")
        code, length, presence = _CODES[primitive], self.count(element, "length", 1), element.get("presence")
        if presence == "constant":
            text = (element.text or "").strip()
            return Type("constant", constant=text if code == "c" else self.integer(element, text, "a constant"))
        if code == "c":
            null = 0 if presence == "optional" else None
            return Type("char", code, null) if length == 1 else Type("text", f"{length}s", null)
        if length != 1:
            return Type("bytes", f"{length * struct.calcsize('<' + code)}s")
        if presence != "optional":
            return Type("int", code)
        declared = element.get("nullValue")
        return Type("int", code, self.integer(element, declared, "nullValue") if declared else _default_null(code))

    def choices(self, element: Element, base: Type) -> Type:
        is_set = _tag(element) == "set"
        if base.form not in (("int",) if is_set else ("int", "char")):
            raise self.fault(element, "encodingType must be one integer, or one character for an enum")
        names: list[tuple[int | str, str]] = []
        for choice in element:
            name, text = self.text(choice, "name"), (choice.text or "").strip()
            if name == "Null":  # Version 6 declares null by listing it among the values.
                base = base._replace(null=0 if base.form == "char" else self.integer(choice, text, name))
            else:
                names.append((text if base.form == "char" else self.integer(choice, text, name), name))
        if is_set and any(bit not in range(8 * base.size) for bit, _ in names):
            raise self.fault(element, "a choice names a bit that the set does not have")
        return base._replace(form="set" if is_set else base.form, names=tuple(names))

    def composite(self, element: Element, depth: int) -> Type:
        parts, _ = self.place(element, [(child, self.type(child, depth + 1)) for child in element])
        if not parts:
            raise self.fault(element, "a composite needs at least one member")
        # `depth` does not count the levels inside a type that was resolved earlier.
        if any(_height(part.type) >= MAX_TYPE_DEPTH for part in parts):
            raise self.fault(element, f"types nest more than {MAX_TYPE_DEPTH} deep")
        if [part.name for part in parts] != ["mantissa", "exponent"]:
            return Type("composite", parts=parts)
        mantissa, exponent = (part.type for part in parts)
        if mantissa.form != "int" or not (exponent.code == "b" or exponent.constant in range(-128, 128)):
            raise self.fault(element, "a decimal needs an integer mantissa and an int8 exponent")
        return Type("decimal", parts=parts)


def _default_null(code: str) -> int:
    if code[-1] in "cs":
        return 0
    bits = 8 * struct.calcsize("<" + code)
    return (1 << bits) - 1 if code.isupper() else -(1 << bits - 1)
