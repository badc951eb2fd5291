"""The log in memory. Posts and updates have several partitions, as in Kafka."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import AbstractAsyncContextManager, asynccontextmanager, nullcontext, suppress
from dataclasses import dataclass, field

from hubbub_workers.backends.log import READ_WAIT_SECONDS, Outgoing, Reader, Record, SharedReader, Span, Topic
from hubbub_workers.backends.memory.group import ConsumerGroup
from hubbub_workers.runtime.clock import Clock

MAX_READ_BYTES = 2**20


@dataclass
class _Partition:
    first: int = 0
    records: list[Record] = field(default_factory=list)

    @property
    def end(self) -> int:
        return self.first + len(self.records)

    def held_from(self, offset: int) -> list[Record]:
        return self.records[max(0, offset - self.first) :]


class _Topic:
    def __init__(self, partitions: int, wait_seconds: float) -> None:
        self.partitions = [_Partition() for _ in range(partitions)]
        self.appended = asyncio.Event()
        self._wait_seconds = wait_seconds

    async def wait_for_records(self, positions: dict[int, int]) -> None:
        if not any(self.partitions[number].held_from(offset) for number, offset in positions.items()):
            with suppress(TimeoutError):
                async with asyncio.timeout(self._wait_seconds):
                    await self.appended.wait()

    def take(self, positions: dict[int, int]) -> list[Record]:
        """The records from each partition's position on. The positions move past them."""
        taken, size = [], 0
        for number, offset in positions.items():
            for record in self.partitions[number].held_from(offset):
                taken.append(record)
                positions[number] = record.offset + 1
                if (size := size + len(record.value)) >= MAX_READ_BYTES:
                    return taken
        return taken


class MemoryLog:
    def __init__(self, clock: Clock, partitions: int = 3, wait_seconds: float = READ_WAIT_SECONDS) -> None:
        """`wait_seconds` is how long a read waits for records."""
        self._clock, self._group = clock, ConsumerGroup(partitions, clock)
        self._topics = {
            topic: _Topic(1 if topic is Topic.DEAD_LETTERS else partitions, wait_seconds) for topic in Topic
        }

    def name(self, topic: Topic) -> str:
        return topic.value

    def partitions(self, topic: Topic) -> int:
        return len(self._topics[topic].partitions)

    async def append(self, topic: Topic, records: Sequence[Outgoing]) -> list[int]:
        held, offsets = self._topics[topic], []
        for number, value in records:
            partition = held.partitions[number]
            offsets.append(partition.end)
            # Plain bytes are kept, since one from `encode_posts` would share its objects among the readers.
            partition.records.append(Record(number, partition.end, bytes(value), self._clock.time()))
        held.appended.set()
        held.appended.clear()
        return offsets

    @asynccontextmanager
    async def read_posts(self) -> AsyncIterator[SharedReader]:
        reader = _GroupReader(self._topics[Topic.POSTS], self._group)
        try:
            yield reader
        finally:
            self._group.leave(reader)

    def read(self, topic: Topic, partition: int, offset: int) -> AbstractAsyncContextManager[Reader]:
        return nullcontext(_PartitionReader(self._topics[topic], partition, offset))

    async def spans(self, topic: Topic) -> list[Span]:
        return [Span(partition.first, partition.end) for partition in self._topics[topic].partitions]

    async def committed(self) -> list[int]:
        return self._group.committed.copy()

    async def trim(self, topic: Topic, partition: int, before: int) -> None:
        held = self._topics[topic].partitions[partition]
        if (dropped := min(before, held.end) - held.first) > 0:
            held.first += dropped
            del held.records[:dropped]


class _PartitionReader:
    def __init__(self, topic: _Topic, partition: int, offset: int) -> None:
        self._topic, self._positions = topic, {partition: offset}

    async def read(self) -> list[Record]:
        await self._topic.wait_for_records(self._positions)
        return self._topic.take(self._positions)


class _GroupReader:
    def __init__(self, topic: _Topic, group: ConsumerGroup) -> None:
        self._topic, self._group = topic, group

    async def read(self) -> list[Record]:
        await self._topic.wait_for_records(self._group.poll(self))
        # The group may have rebalanced during the wait.
        return self._topic.take(self._group.poll(self))

    async def commit(self, records: Sequence[Record]) -> None:
        self._group.commit(self, records)
