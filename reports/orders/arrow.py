"""Order events as Arrow tables, which Parquet files and DataFrames are both made from."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import count, islice
from typing import Any

import pyarrow as pa

from ...analyzer.capture.packet import FILE, FRAME, TIME
from ...analyzer.orders.event import OrderEvent, Terms
from ...sbe.decoder import Lazy
from ..tables.columns import MANTISSA_DIGITS
from ..tables.messages_arrow import BATCH_ROWS, schema_of
from .columns import COLUMNS, PRICE_SCALE, Symbols, origin_in_words, origin_key, price_of, terms_in_words

_TYPES = {
    "text": pa.string(),
    "signed": pa.int64(),
    "unsigned": pa.uint64(),
    "flag": pa.bool_(),
    "time": pa.timestamp("ns", "UTC"),
    "price": pa.decimal128(MANTISSA_DIGITS, PRICE_SCALE),
}
SCHEMA = schema_of({name: _TYPES[kind] for name, kind in COLUMNS.items()})


def _shared(first: str, keys: Iterable[Any], values_of: Callable[[Any], Iterable[Any]]) -> dict[str, Any]:
    """Some columns in a row, whose values many events share. Each value is converted once."""
    numbers: defaultdict[Any, int] = defaultdict(count().__next__)
    rows = pa.array(list(map(numbers.__getitem__, keys)), pa.int32())
    names = SCHEMA.names[SCHEMA.get_field_index(first) :]
    columns = zip(names, zip(*map(values_of, numbers), strict=True), strict=False)
    return {name: pa.array(values, SCHEMA.field(name).type).take(rows) for name, values in columns}


def _batch(events: list[OrderEvent], terms_of: Callable[[Terms], tuple[Any, ...]], prices: Lazy[Any, Any]) -> Any:
    members = dict(zip(OrderEvent._fields, zip(*events, strict=True), strict=True))
    segments = [message.segment for message in members["message"]]
    times = pa.array([segment[TIME] for segment in segments], pa.int64())
    origins = map(origin_key, members["message"], members["sender"], members["party_id"], members["party"])
    paths = [segment[FILE].path for segment in segments]
    columns = {
        **_shared("file", paths, lambda path: [path.encode(errors="backslashreplace")]),
        "frame": [segment[FRAME] for segment in segments],
        "time": times,
        "time_ns": times,
        **_shared("session", origins, origin_in_words),
        "order": [ids.own for ids in members["ids"]],
        "ClOrdID": members["clordid"],
        "OrderID": members["order_id"],
        **_shared("SecurityID", members["terms"], terms_of),
        **_shared("price", members["price"], lambda price: [prices[price]]),
        **{name: members[name] for name in ("quantity", "filled", "left")},
        **_shared("reason", members["reason"], lambda reason: [reason and str(reason)]),
    }
    return pa.RecordBatch.from_pydict(columns, SCHEMA)


def arrow_batches(events: Iterable[OrderEvent], symbols: Symbols) -> Iterator[Any]:
    terms_of, prices, coming = Lazy(partial(terms_in_words, symbols=symbols)), Lazy(price_of), iter(events)
    while batch := list(islice(coming, BATCH_ROWS)):
        yield _batch(batch, terms_of.__getitem__, prices)
