"""The log in SQLite. Each topic has one partition."""

import asyncio
import sqlite3
from collections import deque
from collections.abc import Sequence
from contextlib import AbstractAsyncContextManager, nullcontext, suppress
from typing import Self

from hubbub_workers.backends.log import READ_WAIT_SECONDS, Outgoing, Reader, Record, SharedReader, Span, Topic
from hubbub_workers.backends.sqlite.database import Database, transaction
from hubbub_workers.runtime.clock import Clock

MAX_READ_RECORDS = 500
# A reader that decodes a whole batch at once slows down when that outgrows the processor's caches. The
# detector gets more, since it decodes one record at a time and waits for several writes after each batch.
MAX_READ_BYTES = dict.fromkeys(Topic, 2**18) | {Topic.UPDATES: 2**20}
MAX_UNREAD_BYTES = 2**22
# Nothing else trims the dead letters, or the changes while the archive is down.
MAX_RECORDS = {Topic.DEAD_LETTERS: 10_000, Topic.CHANGES: 1_000_000}
# Trimming overwrites megabytes, so it is done in steps, between which posts can be written.
TRIM_STEPS = 8


class SqliteLog:
    def __init__(self, database: Database, spans: dict[str, Span], clock: Clock) -> None:
        self._database, self._clock = database, clock
        self._spans = spans  # changed only by the writing thread, once the file has the change
        self._appended = {topic: asyncio.Event() for topic in Topic}
        self._unread = {topic: _Unread() for topic in Topic}

    @classmethod
    async def open(cls, database: Database, clock: Clock) -> Self:
        rows = await database.rows("SELECT topic, first, end FROM topics")
        return cls(database, {topic: Span(first, end) for topic, first, end in rows}, clock)

    def name(self, topic: Topic) -> str:
        return topic.value

    def partitions(self, topic: Topic) -> int:
        return 1

    async def append(self, topic: Topic, records: Sequence[Outgoing]) -> list[int]:
        now = self._clock.time()

        def insert(connection: sqlite3.Connection) -> list[int]:
            first, start = self._spans[topic]
            rows = [(topic, offset, now, record.value) for offset, record in enumerate(records, start)]
            with transaction(connection) if len(rows) > 1 else nullcontext():
                connection.executemany("INSERT INTO records VALUES (?, ?, ?, ?)", rows)
            self._spans[topic] = Span(first, start + len(rows))
            return list(range(start, start + len(rows)))

        offsets = await self._database.in_turn(insert)
        for offset, record in zip(offsets, records, strict=True):
            self._unread[topic].add(Record(0, offset, record.value, now))
        self._appended[topic].set()
        self._appended[topic] = asyncio.Event()
        first, end = self._spans[topic]
        if end - first > MAX_RECORDS.get(topic, end):
            await self.drop(topic, end - MAX_RECORDS[topic])
        return offsets

    def read_posts(self) -> AbstractAsyncContextManager[SharedReader]:
        # Committed posts are dropped at once, so reading starts at the oldest that is held.
        return nullcontext(SqliteReader(self, Topic.POSTS, 0))

    def read(self, topic: Topic, partition: int, offset: int) -> AbstractAsyncContextManager[Reader]:
        return nullcontext(SqliteReader(self, topic, offset))

    async def spans(self, topic: Topic) -> list[Span]:
        return [self._spans[topic]]

    async def committed(self) -> list[int]:
        return [span.first for span in await self.spans(Topic.POSTS)]

    async def trim(self, topic: Topic, partition: int, before: int) -> None:
        first = self._spans[topic].first
        for step in range(1, TRIM_STEPS + 1):
            await self.drop(topic, first + (before - first) * step // TRIM_STEPS)

    async def drop(self, topic: Topic, before: int) -> None:
        def raise_first(connection: sqlite3.Connection) -> None:
            first, end = self._spans[topic]
            if (kept := min(before, end)) > first:
                connection.execute("UPDATE topics SET first = ? WHERE topic = ?", (kept, topic))
                self._spans[topic] = Span(kept, end)

        self._unread[topic].forget(before)
        await self._database.in_turn(raise_first)

    async def fetch(self, topic: Topic, offset: int) -> list[Record]:
        appended = self._appended[topic]
        if records := await self._held_from(topic, offset):
            return records
        with suppress(TimeoutError):
            async with asyncio.timeout(READ_WAIT_SECONDS):
                await appended.wait()
            return await self._held_from(topic, offset)
        return []

    async def _held_from(self, topic: Topic, offset: int) -> list[Record]:
        if offset >= self._spans[topic].end:
            return []
        in_memory = self._unread[topic].take(offset, MAX_READ_BYTES[topic])
        return in_memory or await self._database.read(lambda connection: _select(connection, topic, offset))


class _Unread:
    """The latest records, as the objects that were appended, so a reader that keeps up runs no query."""

    def __init__(self) -> None:
        self._records: deque[Record] = deque()
        self._bytes = 0

    def add(self, record: Record) -> None:
        self._records.append(record)
        self._bytes += len(record.value)
        while self._bytes > MAX_UNREAD_BYTES:
            self._pop()

    def forget(self, before: int) -> None:
        while self._records and self._records[0].offset < before:
            self._pop()

    def take(self, offset: int, max_bytes: int) -> list[Record]:
        self.forget(offset)
        taken: list[Record] = []
        stop_at_bytes = self._bytes - max_bytes
        while (
            self._bytes > stop_at_bytes and self._records and self._records[0].offset == offset + len(taken)
        ):
            taken.append(self._pop())
        return taken

    def _pop(self) -> Record:
        self._bytes -= len(self._records[0].value)
        return self._records.popleft()


class SqliteReader:
    def __init__(self, log: SqliteLog, topic: Topic, offset: int) -> None:
        self._log, self._topic, self._offset = log, topic, offset

    async def read(self) -> list[Record]:
        if records := await self._log.fetch(self._topic, self._offset):
            self._offset = records[-1].offset + 1
        return records

    async def commit(self, records: Sequence[Record]) -> None:
        if records:
            await self._log.drop(self._topic, records[-1].offset + 1)


def _select(connection: sqlite3.Connection, topic: Topic, start: int) -> list[Record]:
    rows = connection.execute(
        "SELECT offset, value, time FROM records WHERE topic = ? AND offset >= ? ORDER BY offset LIMIT ?",
        (topic, start, MAX_READ_RECORDS),
    )
    records, size = [], 0
    for row in rows:
        records.append(Record(0, *row))
        size += len(records[-1].value)
        if size >= MAX_READ_BYTES[topic]:
            break
    # An unfinished statement would hold its view of the file, and hide later writes.
    rows.close()
    return records
