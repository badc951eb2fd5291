"""What the workers rely on from a log, asked of the one in memory, SQLite and Kafka."""

import asyncio
import random
import time
from contextlib import asynccontextmanager, nullcontext

import pytest

from hubbub_workers.backends.log import MAX_RECORD_BYTES, Outgoing, Span, Topic
from hubbub_workers.backends.memory import MemoryLog
from hubbub_workers.backends.sqlite import open_sqlite
from hubbub_workers.runtime.clock import SYSTEM_CLOCK
from tests.support.cancelling import obeys_every_cancellation
from tests.support.logs import kafka_log, read_at_least, retried, values_of, write

pytestmark = pytest.mark.anyio


@pytest.fixture(params=["memory", "sqlite", pytest.param("kafka", marks=pytest.mark.cluster)])
def open_log(request, tmp_path):
    """Opens the same log each time it is called."""
    if request.param == "kafka":
        settings = request.getfixturevalue("broker").settings(kafka_timeout=60)
        return lambda: kafka_log(settings)
    if request.param == "memory":
        log = MemoryLog(SYSTEM_CLOCK)
        return lambda: nullcontext(log)
    return lambda: sqlite_log(tmp_path)


@asynccontextmanager
async def sqlite_log(folder):
    async with open_sqlite(folder) as (log, _):
        yield log


@pytest.fixture
async def log(open_log):
    async with open_log() as opened:
        yield opened


async def test_a_new_log_is_empty(log):
    assert len({log.name(topic) for topic in Topic}) == len(Topic)
    for topic in Topic:
        assert await log.spans(topic) == [Span(0, 0)] * log.partitions(topic)
    assert await retried(log.committed) == [0] * log.partitions(Topic.POSTS)
    assert await log.append(Topic.UPDATES, []) == []
    async with log.read(Topic.UPDATES, 0, 0) as reader:
        assert await reader.read() == []


@pytest.mark.parametrize("topic", Topic)
async def test_records_come_back_as_written_and_only_in_their_topic(log, topic):
    values = [b"first", b"", b"\x00\xff not text", "naïve 🌊".encode()]
    before = time.time()
    offsets = await write(log, topic, *values)
    async with log.read(topic, 0, 0) as reader:
        records = await read_at_least(reader, 4)
    assert offsets == [record.offset for record in records] == [0, 1, 2, 3]
    assert values_of(records) == values
    assert all(before - 0.01 <= record.time <= time.time() for record in records)
    assert [(await log.spans(other))[0].end for other in Topic] == [4 * (other is topic) for other in Topic]


async def test_each_partition_keeps_its_order_across_batches(log):
    rng, partitions = random.Random(1), log.partitions(Topic.UPDATES)
    sent = [Outgoing(rng.randrange(partitions), rng.randbytes(1_000)) for _ in range(3_000)]
    offsets = await log.append(Topic.UPDATES, sent)
    for partition in range(partitions):
        expected = [
            (*record, offset) for record, offset in zip(sent, offsets, strict=True) if record[0] == partition
        ]
        async with log.read(Topic.UPDATES, partition, 0) as reader:
            records = await read_at_least(reader, len(expected))
        assert [(record.partition, record.value, record.offset) for record in records] == expected


async def test_appends_at_the_same_time_each_learn_their_own_offsets(log):
    batches = [[b"%d.%d" % (writer, index) for index in range(5)] for writer in range(20)]
    offsets = await asyncio.gather(*(write(log, Topic.UPDATES, *batch) for batch in batches))
    async with log.read(Topic.UPDATES, 0, 0) as reader:
        held = {record.offset: record.value for record in await read_at_least(reader, 100)}
    assert [[held[offset] for offset in own] for own in offsets] == batches


async def test_the_largest_records_pass_and_a_read_stays_small(log):
    values = [bytes([index]) * MAX_RECORD_BYTES for index in range(12)]
    await write(log, Topic.UPDATES, b"small", *values)
    async with log.read(Topic.UPDATES, 0, 1) as reader:
        first = await read_at_least(reader, 1)
        rest = await read_at_least(reader, len(values) - len(first))
    assert len(first) <= 5
    assert values_of(first + rest) == values


async def test_a_reader_starts_at_its_offset_and_follows(log):
    await write(log, Topic.UPDATES, b"a", b"b", b"c")
    async with log.read(Topic.UPDATES, 0, 2) as reader:
        assert values_of(await read_at_least(reader, 1)) == [b"c"]
        assert await reader.read() == []
        await write(log, Topic.UPDATES, b"d")
        assert values_of(await read_at_least(reader, 1)) == [b"d"]


async def test_a_read_that_is_cancelled_loses_nothing(log):
    async with log.read(Topic.UPDATES, 0, 0) as reader:
        reading = asyncio.create_task(read_at_least(reader, 1))
        await asyncio.sleep(0.15)
        reading.cancel()
        await asyncio.wait([reading])
        await write(log, Topic.UPDATES, b"kept")
        assert values_of(await read_at_least(reader, 1)) == [b"kept"]


async def test_trimming_keeps_what_follows_and_never_reuses_an_offset(log):
    await write(log, Topic.UPDATES, b"a", b"b", b"c")
    await log.trim(Topic.UPDATES, 0, 2)
    first, end = (await log.spans(Topic.UPDATES))[0]
    assert first <= 2
    assert end == 3
    async with log.read(Topic.UPDATES, 0, 0) as reader:
        assert values_of(await read_at_least(reader, end - first)) == [b"a", b"b", b"c"][first:]
    await log.trim(Topic.UPDATES, 0, 3)
    assert await write(log, Topic.UPDATES, b"d") == [3]


async def test_a_reader_whose_records_were_all_trimmed_lets_other_tasks_run(log):
    await write(log, Topic.UPDATES, b"a")
    await log.trim(Topic.UPDATES, 0, 1)
    async with log.read(Topic.UPDATES, 0, 0) as reader:
        other = asyncio.create_task(asyncio.sleep(0))
        assert await reader.read() or other.done()


async def test_the_shared_reader_reads_every_partition(log):
    sent = [Outgoing(partition, b"%d" % partition) for partition in range(log.partitions(Topic.POSTS))]
    await log.append(Topic.POSTS, sent)
    async with log.read_posts() as reader:
        records = await read_at_least(reader, len(sent))
        await reader.commit([])
        assert await log.committed() == [0] * len(sent)
        await reader.commit(records)
    assert sorted((record.partition, record.value) for record in records) == sent
    assert await log.committed() == [1] * len(sent)


async def test_a_successor_reads_again_what_was_not_committed(open_log):
    async with open_log() as log, log.read_posts() as reader:
        await write(log, Topic.POSTS, b"a", b"b", b"c")
        records = await read_at_least(reader, 3)
        await reader.commit(records[:1])
        # Reading on must not pass for having finished.
        assert [await reader.read() for _ in range(8)] == [[]] * 8
    async with open_log() as log, log.read_posts() as reader:
        assert (await log.committed())[0] == 1
        assert await read_at_least(reader, 2) == records[1:]


async def test_no_cancellation_is_lost(log):
    await retried(log.committed)
    async with log.read(Topic.UPDATES, 0, 0) as reader, log.read_posts() as member:
        for call in (log.committed, lambda: write(log, Topic.UPDATES, b"update"), reader.read, member.read):
            await call()
            assert await obeys_every_cancellation(call)
