"""Sparing Python's garbage collector, for passes that keep many objects alive."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def rare_collections() -> Iterator[None]:
    """The collector would walk over a journal or a ledger again and again, and find next to nothing to free."""
    usual = gc.get_threshold()
    gc.set_threshold(200_000, 50, 50)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
