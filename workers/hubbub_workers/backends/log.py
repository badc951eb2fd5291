"""The log: durable, ordered records in partitions."""

import zlib
from collections.abc import Sequence
from contextlib import AbstractAsyncContextManager
from enum import StrEnum
from typing import NamedTuple, Protocol

# A Kafka broker refuses a record of over a megabyte by default.
MAX_RECORD_BYTES = 900_000
READ_WAIT_SECONDS = 0.1


class Topic(StrEnum):
    POSTS = "posts"
    UPDATES = "updates"
    CHANGES = "changes"
    DEAD_LETTERS = "dead-letters"


class Outgoing(NamedTuple):
    partition: int
    value: bytes


class Record(NamedTuple):
    partition: int
    offset: int
    value: bytes
    time: float
    """When it was appended, in epoch seconds."""


class Span(NamedTuple):
    """The offsets that a partition still holds; `end` is the next one to be written."""

    first: int
    end: int


class Reader(Protocol):
    async def read(self) -> list[Record]:
        """The next records, in order within a partition and at most a few megabytes.

        Gives none if none come within `READ_WAIT_SECONDS`. If the log has dropped the next records,
        reading goes on at the oldest that it holds.
        """


class SharedReader(Reader, Protocol):
    """Reads this process's share of the posts. What is not committed is read again by its successor."""

    async def commit(self, records: Sequence[Record]) -> None:
        """Marks these, and all before them, as done. A partition that has moved elsewhere is skipped."""


class Log(Protocol):
    """Every method raises `UnavailableError` rather than wait long."""

    def name(self, topic: Topic) -> str:
        """The topic's name in the service, which is part of generated post ids and of high-water marks."""

    def partitions(self, topic: Topic) -> int:
        """0 for the changes, if that topic is missing and may not be created."""

    async def append(self, topic: Topic, records: Sequence[Outgoing]) -> list[int]:
        """Returns the offsets once all records are durable.

        After a failure, each partition may hold the first few of the records that were meant for it.
        """

    def read_posts(self) -> AbstractAsyncContextManager[SharedReader]: ...

    def read(self, topic: Topic, partition: int, offset: int) -> AbstractAsyncContextManager[Reader]:
        """Reads one partition from `offset` on."""

    async def spans(self, topic: Topic) -> list[Span]:
        """One for each partition."""

    async def committed(self) -> list[int]:
        """For each partition of the posts, the first offset that is not done."""

    async def trim(self, topic: Topic, partition: int, before: int) -> None:
        """Lets the log drop the records before an offset. It may keep them longer."""


def partition_of(stream: str, partitions: int) -> int:
    return zlib.crc32(stream.encode()) % partitions
