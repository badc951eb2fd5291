"""What the cluster's commands share: their flags for Kafka and Redis, and the wait for both."""

import argparse
import logging
from functools import partial

from hubbub_schemas.cluster import KafkaSettings, RedisSettings
from hubbub_service.cli.flags import settings_from
from hubbub_service.process import Process
from hubbub_workers.backends.kafka import open_kafka_log
from hubbub_workers.backends.log import Log, Topic
from hubbub_workers.backends.redis import open_redis_store
from hubbub_workers.backends.store import Store
from hubbub_workers.runtime.retry import retry_while_unavailable

logger = logging.getLogger(__name__)


class Cluster:
    SETTINGS = (KafkaSettings, RedisSettings)

    def __init__(self, arguments: argparse.Namespace) -> None:
        self._kafka = settings_from(arguments, KafkaSettings)
        self._redis = settings_from(arguments, RedisSettings)

    async def join(self, process: Process) -> tuple[Log, Store]:
        """Until Kafka and Redis are up, the process answers only its probes, which say what it waits for."""
        process.serve()
        log = await process.connect("log", partial(open_kafka_log, self._kafka, process.clock))
        store = await process.connect("store", partial(open_redis_store, self._redis))
        process.health.waiting("store", "connecting")
        await retry_while_unavailable(
            partial(store.fix_partitions, log.partitions(Topic.UPDATES)), process.health, "store"
        )
        process.health.finished("store")
        logger.info("connected to Kafka and Redis; posts are in the topic %s", log.name(Topic.POSTS))
        return log, store
