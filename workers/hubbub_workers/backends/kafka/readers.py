"""Reading one partition from a known offset, and reading the posts as a member of the extractors' group."""

import asyncio
import logging
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition, errors

from hubbub_schemas.errors import HubbubError
from hubbub_workers.backends.kafka.clients import Clients, Connection
from hubbub_workers.backends.log import READ_WAIT_SECONDS, Record
from hubbub_workers.runtime import metrics
from hubbub_workers.runtime.clock import Clock

# Silence is counted in empty reads, not seconds, so that a caller who was busy raises no false alarm.
SILENT_READS_BEFORE_ASKING = 20
SILENT_READS_BEFORE_RECONNECTING = 300
_GROUP_OPTIONS = {
    # This is the least that a broker allows by default. A dead extractor's partitions wait this long.
    "session_timeout_ms": 6_000,
    "rebalance_timeout_ms": 10_000,
    "heartbeat_interval_ms": 1_000,
    # A request to join is answered only when the others have joined too, or have timed out.
    "request_timeout_ms": 30_000,
}
_SET_BY_BROKER = 1
logger = logging.getLogger(__name__)


class _Reader(ABC):
    def __init__(self, clients: Clients, clock: Clock, **options: object) -> None:
        self._connection = Connection(clients, lambda: clients.consumer(**options), self._start)
        self._clock = clock
        self._last_answer = self._silent_reads = 0

    @abstractmethod
    def _start(self, consumer: AIOKafkaConsumer) -> None:
        """Tells a new consumer what to read."""

    @abstractmethod
    def _skip(self, part: TopicPartition, count: int) -> None:
        """Called when Kafka has dropped the next records before they were read."""

    async def aclose(self) -> None:
        self._connection.drop()

    async def _poll(self, consumer: AIOKafkaConsumer) -> list[Record]:
        batches = {}
        try:
            # `getmany` can overrun its own timeout while the group is being rebalanced.
            with suppress(TimeoutError):
                async with asyncio.timeout(2 * READ_WAIT_SECONDS):
                    batches = await consumer.getmany(timeout_ms=READ_WAIT_SECONDS * 1000)
        except errors.NoOffsetForPartitionError as error:
            await self._seek(consumer, error.args[0], None)
        except errors.OffsetOutOfRangeError as error:
            for part, wanted in error.args[0].items():
                await self._seek(consumer, part, wanted)
        if batches:
            self._silent_reads = 0
        else:
            await self._check_silence(consumer)
        now = self._clock.time()
        return [_record(message, now) for messages in batches.values() for message in messages]

    async def _seek(self, consumer: AIOKafkaConsumer, part: TopicPartition, wanted: int | None) -> None:
        first = (await consumer.beginning_offsets([part]))[part]
        end = (await consumer.end_offsets([part]))[part]
        wanted = first if wanted is None else wanted
        if wanted > end:
            # Offsets are about to be used a second time, and new posts would be taken for repeats.
            raise HubbubError(
                f"Partition {part.partition} of {part.topic} ends at offset {end}, but was read up to "
                f"{wanted}: Kafka has lost data, or the topic was made again. Start this process again; if "
                "that does not help, start afresh under another --kafka-prefix and --redis-prefix."
            )
        if part in consumer.assignment():
            if wanted < first:
                self._skip(part, first - wanted)
            consumer.seek(part, max(wanted, first))

    async def _check_silence(self, consumer: AIOKafkaConsumer) -> None:
        """An idle partition still answers fetches. aiokafka does not say when the answers stop."""
        parts = consumer.assignment()
        last_answer = min((consumer.last_poll_timestamp(part) or 0 for part in parts), default=0)
        self._silent_reads = self._silent_reads + 1 if last_answer == self._last_answer else 1
        self._last_answer = last_answer
        if parts and self._silent_reads >= SILENT_READS_BEFORE_RECONNECTING:
            self._silent_reads = 0
            raise errors.KafkaTimeoutError
        if self._silent_reads % SILENT_READS_BEFORE_ASKING == 0:
            # This call fails if no broker is reachable.
            await consumer.topics()


class PartitionReader(_Reader):
    def __init__(self, clients: Clients, clock: Clock, topic: str, partition: int, offset: int) -> None:
        super().__init__(clients, clock)
        self._part, self._offset = TopicPartition(topic, partition), offset

    async def read(self) -> list[Record]:
        async with self._connection.use() as consumer:
            records = await self._poll(consumer)
        if records:
            self._offset = records[-1].offset + 1
        return records

    def _start(self, consumer: AIOKafkaConsumer) -> None:
        consumer.assign([self._part])
        consumer.seek(self._part, self._offset)

    def _skip(self, part: TopicPartition, count: int) -> None:
        """The caller sees the jump in the offsets, and reports it."""


class GroupReader(_Reader):
    def __init__(self, clients: Clients, clock: Clock, topic: str, group: str) -> None:
        super().__init__(clients, clock, group_id=group, **_GROUP_OPTIONS)
        self._topic = topic
        self._last_uncommitted: dict[int, int] = {}
        self._committed: dict[TopicPartition, int] = {}

    async def read(self) -> list[Record]:
        async with self._connection.use() as consumer:
            if records := await self._poll(consumer):
                self._last_uncommitted.update((record.partition, record.offset) for record in records)
            else:
                await self._commit_positions(consumer)
        return records

    async def commit(self, records: Sequence[Record]) -> None:
        last = {record.partition: record.offset for record in records}
        async with self._connection.use() as consumer:
            await self._commit(
                consumer, {TopicPartition(self._topic, part): offset + 1 for part, offset in last.items()}
            )
        for partition, offset in last.items():
            if self._last_uncommitted.get(partition) == offset:
                del self._last_uncommitted[partition]

    async def _commit_positions(self, consumer: AIOKafkaConsumer) -> None:
        """Other producers' transactions leave offsets that are never delivered, and would stay as lag."""
        fetched = [part for part in consumer.assignment() if consumer.last_poll_timestamp(part)]
        with suppress(errors.IllegalStateError):
            positions = {
                part: position
                for part in fetched
                if part.partition not in self._last_uncommitted
                and (position := await consumer.position(part)) > self._committed.get(part, 0)
            }
            await self._commit(consumer, positions)

    async def _commit(self, consumer: AIOKafkaConsumer, offsets: dict[TopicPartition, int]) -> None:
        owned = consumer.assignment()
        if offsets := {part: offset for part, offset in offsets.items() if part in owned}:
            # After a rebalance the records are read again, and the detector drops the repeats.
            with suppress(errors.CommitFailedError):
                await consumer.commit(offsets)
                self._committed.update(offsets)

    def _start(self, consumer: AIOKafkaConsumer) -> None:
        consumer.subscribe([self._topic])

    def _skip(self, part: TopicPartition, count: int) -> None:
        metrics.RECORDS_LOST.inc(count)
        logger.error("Kafka dropped %d unread records of %s, partition %d; raise its retention", count, *part)


def _record(message: ConsumerRecord, now: float) -> Record:
    appended = message.timestamp / 1000
    # In someone else's topic the time may be the sender's own, or absent.
    if message.timestamp_type != _SET_BY_BROKER and not 0 < appended <= now:
        appended = now
    return Record(message.partition, message.offset, message.value or b"", appended)
