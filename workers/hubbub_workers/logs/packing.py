"""Packs many posts into few log records, since a record costs far more than a post."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from hubbub_schemas.records import Encoded, LogRecord

Item = TypeVar("Item")
MAX_RECORD_ITEMS = 500
TARGET_RECORD_BYTES = 500_000


def pack(items: list[Item], record_of: Callable[[list[Item]], LogRecord]) -> Iterator[bytes]:
    """Encoded records that hold the items in order. The limits on a post let any one fit a record."""
    for start in range(0, len(items), MAX_RECORD_ITEMS):
        yield from _halve_until_small(items[start : start + MAX_RECORD_ITEMS], record_of)


def _halve_until_small(items: list[Item], record_of: Callable[[list[Item]], LogRecord]) -> Iterator[bytes]:
    record = record_of(items)
    value = Encoded(record.encode())
    value.record = record
    if len(value) <= TARGET_RECORD_BYTES or len(items) == 1:
        yield value
        return
    middle = len(items) // 2
    yield from _halve_until_small(items[:middle], record_of)
    yield from _halve_until_small(items[middle:], record_of)
