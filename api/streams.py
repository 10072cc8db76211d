"""A stream of results that a pass makes a batch at a time."""

from collections.abc import Callable, Generator, Iterable, Iterator
from itertools import chain
from typing import TypeVar

Item = TypeVar("Item")


class Stream(Iterator[Item]):
    """It has already read as far as its first item, so unusable input has raised its error by now."""

    def __init__(self, batches: Generator[list[Item], None, None]) -> None:
        first: list[Item] = next(filter(None, batches), [])
        self.empty = not first
        self.close = batches.close
        """Lets go of the files before the stream has run out."""
        self.on_pause: Callable[[], object] = lambda: None
        """Called when all that has been read was taken, and the next item may be long in coming."""
        self._items = chain.from_iterable(self._pausing(chain([first], filter(None, batches))))

    def _pausing(self, batches: Iterable[list[Item]]) -> Iterator[list[Item]]:
        for batch in batches:
            yield batch
            self.on_pause()

    def __iter__(self) -> Iterator[Item]:
        return self._items

    def __next__(self) -> Item:
        return next(self._items)
