"""Packs many posts into few log records, since a record costs far more than a post."""

from collections.abc import Callable, Iterator
from typing import TypeVar

Item = TypeVar("Item")
MAX_RECORD_ITEMS = 500
TARGET_RECORD_BYTES = 500_000


def pack(items: list[Item], encode: Callable[[list[Item]], bytes]) -> Iterator[bytes]:
    """Records that hold the items in order. The limits on a post let any one fit a record."""
    for start in range(0, len(items), MAX_RECORD_ITEMS):
        yield from _halve_until_small(items[start : start + MAX_RECORD_ITEMS], encode)


def _halve_until_small(items: list[Item], encode: Callable[[list[Item]], bytes]) -> Iterator[bytes]:
    value = encode(items)
    if len(value) <= TARGET_RECORD_BYTES or len(items) == 1:
        yield value
        return
    middle = len(items) // 2
    yield from _halve_until_small(items[:middle], encode)
    yield from _halve_until_small(items[middle:], encode)
