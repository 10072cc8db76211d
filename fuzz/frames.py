"""SBE frames: any bytes decode, by every route, and the routes agree."""

from functools import lru_cache

from .harness import instrumented, run

with instrumented():
    from ilinkcert.sbe.catalog import Catalog
    from ilinkcert.sbe.decoder import Decoder
    from ilinkcert.sbe.encoder import encode
    from ilinkcert.sbe.layout import HEADER, HEADER_SIZE

CATALOG = Catalog()


@lru_cache(maxsize=1024)
def readers(template_id, version, block_length):
    """Kept between inputs, since compiling takes far longer than reading."""
    if (template := CATALOG.template(template_id, version)) is None:
        return None
    decoder, names = Decoder(template, version, block_length), [field.name for field in template.fields]
    return decoder, names, decoder.picker(names)


def decode(frame):
    if len(frame) < HEADER_SIZE:
        return
    _, _, block_length, template_id, _, version = HEADER.unpack_from(frame)
    if (found := readers(template_id, version, block_length)) is None:
        return
    decoder, names, pick = found
    fields, (spans, end, error) = decoder.decode(frame), decoder.walk(frame)
    assert end <= len(frame)
    assert error or all(at + length * count <= end for at, length, count in spans.values())
    if decoder.root_end <= len(frame):
        assert [value is None for value in pick(frame)] == [fields[name] is None for name in names]
        assert all(decoder.getters[name](frame) == fields[name] for name in names[frame[0] % 16 :: 16])
    for group in decoder.template.groups:
        members = tuple(field.name for field in group.fields)
        assert len(decoder.entries(frame, group.name, members)) == len(fields[group.name])


def seeds():
    for version, schema in CATALOG.schemas.items():
        for template in schema.templates.values():
            values = {group.name: [{}, {}] for group in template.groups} | {data.name: b"x" for data in template.data}
            yield encode(template, version, values)


if __name__ == "__main__":
    run("frames", decode, seeds(), 4096)
