"""The cluster's log, in Kafka."""

import logging
from collections.abc import AsyncIterator
from contextlib import aclosing, asynccontextmanager

from hubbub_schemas.cluster import KafkaSettings
from hubbub_workers.backends.kafka.clients import Clients
from hubbub_workers.backends.kafka.log import KafkaLog
from hubbub_workers.backends.kafka.topics import ensure_topics
from hubbub_workers.backends.log import Log
from hubbub_workers.runtime.clock import SYSTEM_CLOCK, Clock


@asynccontextmanager
async def open_kafka_log(settings: KafkaSettings, clock: Clock = SYSTEM_CLOCK) -> AsyncIterator[Log]:
    """Creates the topics that are missing. Raises `UnavailableError` while no broker answers."""
    # aiokafka logs whole requests, passwords among them, and ten lines a second while a broker is down.
    logging.getLogger("aiokafka").setLevel(logging.CRITICAL)
    async with aclosing(Clients(settings)) as clients:
        await clients.check_access()
        yield KafkaLog(clients, await ensure_topics(clients), clock)
