"""The log in Kafka."""

import asyncio
from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from contextlib import AbstractAsyncContextManager, aclosing

from hubbub_workers.backends.kafka.clients import Clients, Producer
from hubbub_workers.backends.kafka.readers import GroupReader, PartitionReader
from hubbub_workers.backends.kafka.topics import KafkaTopic
from hubbub_workers.backends.log import Outgoing, Reader, SharedReader, Span, Topic
from hubbub_workers.runtime.clock import Clock


class KafkaLog:
    def __init__(self, clients: Clients, topics: Mapping[Topic, KafkaTopic], clock: Clock) -> None:
        self._clients, self._topics, self._clock = clients, topics, clock

    def name(self, topic: Topic) -> str:
        return self._topics[topic].name

    def partitions(self, topic: Topic) -> int:
        return self._topics[topic].partitions

    async def append(self, topic: Topic, records: Sequence[Outgoing]) -> list[int]:
        unsent: dict[int, deque[bytes]] = defaultdict(deque)
        for record in records:
            unsent[record.partition].append(record.value)
        offsets: dict[int, deque[int]] = defaultdict(deque)
        # A partition's next batch waits until the last is acknowledged, so a failure leaves no hole.
        while partitions := [partition for partition, values in unsent.items() if values]:
            async with self._clients.producer.use(writing=self.name(topic)) as producer:
                sent = await asyncio.gather(
                    *(_send_batch(producer, self.name(topic), part, unsent[part]) for part in partitions)
                )
            for partition, written in zip(partitions, sent, strict=True):
                offsets[partition].extend(written)
        return [offsets[record.partition].popleft() for record in records]

    def read_posts(self) -> AbstractAsyncContextManager[SharedReader]:
        return aclosing(GroupReader(self._clients, self._clock, self.name(Topic.POSTS), self._clients.group))

    def read(self, topic: Topic, partition: int, offset: int) -> AbstractAsyncContextManager[Reader]:
        return aclosing(PartitionReader(self._clients, self._clock, self.name(topic), partition, offset))

    async def spans(self, topic: Topic) -> list[Span]:
        if not (parts := self._topics[topic].parts()):
            return []
        async with self._clients.offsets.use() as consumer:
            firsts = await consumer.beginning_offsets(parts)
            ends = await consumer.end_offsets(parts)
        return [Span(firsts[part], ends[part]) for part in parts]

    async def committed(self) -> list[int]:
        parts = self._topics[Topic.POSTS].parts()
        async with self._clients.admin.use() as admin:
            done = await admin.list_consumer_group_offsets(self._clients.group, partitions=parts)
        async with self._clients.offsets.use() as consumer:
            firsts = await consumer.beginning_offsets(parts)
        return [max(firsts[part], done[part].offset if part in done else 0) for part in parts]

    async def trim(self, topic: Topic, partition: int, before: int) -> None:
        """Does nothing: the topic's retention drops records, and until then they can rebuild a lost store."""


async def _send_batch(producer: Producer, topic: str, partition: int, values: deque[bytes]) -> range:
    """Takes as many values as fit in one batch, at least one, and returns their offsets."""
    batch = producer.create_batch()
    while values and batch.append(key=None, value=values[0], timestamp=None):
        values.popleft()
    acknowledgement = await producer.send_batch(batch, topic, partition=partition)
    first = (await acknowledgement).offset
    return range(first, first + batch.record_count())
