"""Order events as Arrow tables, which Parquet files and DataFrames are both made from."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice
from typing import Any

import pyarrow as pa

from ...analyzer.orders.event import OrderEvent
from ...sbe.decoder import Lazy
from ..tables.columns import MANTISSA_DIGITS
from ..tables.messages_arrow import BATCH_ROWS, schema_of
from .columns import COLUMNS, PRICE_SCALE, Symbols, origin_of, price_of, terms_in_words

_TYPES = {
    "text": pa.string(),
    "signed": pa.int64(),
    "unsigned": pa.uint64(),
    "flag": pa.bool_(),
    "time": pa.timestamp("ns", "UTC"),
    "price": pa.decimal128(MANTISSA_DIGITS, PRICE_SCALE),
}
SCHEMA = schema_of({name: _TYPES[kind] for name, kind in COLUMNS.items()})


def arrow_batches(events: Iterable[OrderEvent], symbols: Symbols) -> Iterator[Any]:
    terms_of, prices = Lazy(partial(terms_in_words, symbols=symbols)), Lazy(price_of)
    paths: Lazy[str, bytes] = Lazy(lambda path: path.encode(errors="backslashreplace"))

    def row(event: OrderEvent) -> tuple[Any, ...]:
        message, _, _, _, (order, _), clordid, id, terms, quantity, price, filled, left, reason, _ = event
        place = paths[message.file], message.frame, message.time_ns, message.time_ns
        amounts = quantity, prices[price], filled, left
        return *place, *origin_of(event), order, clordid, id, *terms_of[terms], *amounts, reason and str(reason)

    rows = map(row, events)
    while batch := list(islice(rows, BATCH_ROWS)):
        columns = zip(zip(*batch, strict=True), SCHEMA.types, strict=True)
        yield pa.RecordBatch.from_arrays([pa.array(values, type) for values, type in columns], schema=SCHEMA)
