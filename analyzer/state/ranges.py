"""Sets of sequence numbers, kept as ranges."""

from collections.abc import Iterable


class Ranges:
    def __init__(self, ranges: Iterable[range] = ()) -> None:
        self.ranges = [each for each in ranges if each]

    def __bool__(self) -> bool:
        return bool(self.ranges)

    def __len__(self) -> int:
        return sum(map(len, self.ranges))

    def __str__(self) -> str:
        return ", ".join(map(in_words, self.ranges[:4])) + (" and more" if len(self.ranges) > 4 else "")

    def overlaps(self, other: range) -> bool:
        return any(overlap(each, other) for each in self.ranges)

    def count_within(self, other: range) -> int:
        return sum(len(range(max(each.start, other.start), min(each.stop, other.stop))) for each in self.ranges)

    def remove(self, other: range) -> None:
        pieces = (
            piece
            for each in self.ranges
            for piece in (range(each.start, min(each.stop, other.start)), range(max(each.start, other.stop), each.stop))
        )
        if other:
            self.ranges = [piece for piece in pieces if piece]


def overlap(one: range, other: range) -> bool:
    return max(one.start, other.start) < min(one.stop, other.stop)


def in_words(numbers: range) -> str:
    return str(numbers.start) if len(numbers) == 1 else f"{numbers.start} to {numbers.stop - 1}"
