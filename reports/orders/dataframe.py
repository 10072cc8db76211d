"""Order events as a pandas DataFrame."""

from collections.abc import Iterable

import pandas as pd
import pyarrow as pa

from ...analyzer.orders.event import OrderEvent
from ..tables.dataframes import of_table
from .arrow import SCHEMA, arrow_batches
from .columns import COLUMNS, Symbols


def of_orders(events: Iterable[OrderEvent], symbols: Symbols, readable: bool) -> pd.DataFrame:
    frame = of_table(pa.Table.from_batches(arrow_batches(events, symbols), SCHEMA))
    return frame.astype({name: float for name, kind in COLUMNS.items() if kind == "price" and readable})
