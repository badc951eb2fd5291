"""Reading and writing a log in tests, however slow the machine."""

import asyncio
from contextlib import AsyncExitStack, asynccontextmanager

from hubbub_workers.backends.kafka import open_kafka_log
from hubbub_workers.backends.log import Outgoing
from hubbub_workers.runtime.clock import SYSTEM_CLOCK
from hubbub_workers.runtime.health import Health
from hubbub_workers.runtime.retry import retry_while_unavailable
from tests.support.processes import PATIENCE_SECONDS


async def retried(call):
    """Waits out `UnavailableError`, as the workers do."""
    async with asyncio.timeout(PATIENCE_SECONDS):
        return await retry_while_unavailable(call, Health(SYSTEM_CLOCK), "test")


@asynccontextmanager
async def kafka_log(settings):
    async with AsyncExitStack() as stack:
        yield await retried(lambda: stack.enter_async_context(open_kafka_log(settings)))


async def write(log, topic, *values, partition=0):
    return await log.append(topic, [Outgoing(partition, value) for value in values])


async def read_at_least(reader, count):
    records = []
    async with asyncio.timeout(PATIENCE_SECONDS):
        while len(records) < count:
            records += await retried(reader.read)
    return records


def values_of(records):
    return [record.value for record in records]
