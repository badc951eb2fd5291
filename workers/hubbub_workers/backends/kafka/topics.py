"""The topics: their names, and how they are made."""

import asyncio
import logging
from collections.abc import Mapping
from typing import NamedTuple

from aiokafka import TopicPartition, errors
from aiokafka.admin import AIOKafkaAdminClient, NewTopic

from hubbub_schemas.cluster import KafkaSettings
from hubbub_schemas.errors import HubbubError
from hubbub_workers.backends.kafka.clients import Clients
from hubbub_workers.backends.log import Topic

_SEGMENTS_PER_RETENTION = 6
_MIN_SEGMENT_MS = 60_000
_POLL_SECONDS = 0.05
logger = logging.getLogger(__name__)


class KafkaTopic(NamedTuple):
    name: str
    partitions: int

    def parts(self) -> list[TopicPartition]:
        return [TopicPartition(self.name, partition) for partition in range(self.partitions)]


async def ensure_topics(clients: Clients) -> dict[Topic, KafkaTopic]:
    """Existing topics are used as they are, but the updates topic must have the configured partitions."""
    settings = clients.settings
    names = {topic: f"{settings.kafka_prefix}.{topic}" for topic in Topic}
    names[Topic.POSTS] = settings.kafka_posts_topic or names[Topic.POSTS]
    async with clients.admin.use() as admin:
        counts = await _partition_counts(admin)
        found = counts.get(names[Topic.UPDATES], settings.kafka_partitions)
        if found != settings.kafka_partitions:
            raise HubbubError(
                f"The topic {names[Topic.UPDATES]} has {found} partitions, but --kafka-partitions is "
                f"{settings.kafka_partitions}. Streams cannot move between partitions: set it to {found}, "
                "or start afresh under another --kafka-prefix and --redis-prefix."
            )
        if missing := {topic: name for topic, name in names.items() if name not in counts}:
            try:
                await _create(admin, missing, settings)
            except (errors.TopicAuthorizationFailedError, errors.PolicyViolationError):
                # Release 0.1 had no such topic, so its users' permissions may not cover it.
                if list(missing) != [Topic.CHANGES]:
                    raise
                logger.warning(
                    "the topic %s may not be created, so nothing is archived", names[Topic.CHANGES]
                )
                counts[names[Topic.CHANGES]] = 0
        # A broker learns of a new topic a little after the controller has made it.
        while not counts.keys() >= set(names.values()):
            await asyncio.sleep(_POLL_SECONDS)
            counts = await _partition_counts(admin)
    return {topic: KafkaTopic(name, counts[name]) for topic, name in names.items()}


async def _partition_counts(admin: AIOKafkaAdminClient) -> dict[str, int]:
    # Asking for a topic by name would let the broker create it, with its own defaults.
    described = await admin.describe_topics()
    return {topic["topic"]: len(topic["partitions"]) for topic in described if topic["partitions"]}


async def _create(admin: AIOKafkaAdminClient, names: Mapping[Topic, str], settings: KafkaSettings) -> None:
    response = await admin.create_topics(
        [
            NewTopic(
                name,
                num_partitions=1 if topic is Topic.DEAD_LETTERS else settings.kafka_partitions,
                replication_factor=settings.kafka_replication,
                topic_configs=_configuration(settings),
            )
            for topic, name in names.items()
        ]
    )
    for _, code, *_ in response.topic_errors:
        if (error := errors.for_code(code)) not in (errors.NoError, errors.TopicAlreadyExistsError):
            raise error


def _configuration(settings: KafkaSettings) -> dict[str, str]:
    retention_ms = round(settings.kafka_retention * 1000)
    # A write is acknowledged once a majority of its copies have it. Without a spare copy, that means on disk.
    majority = settings.kafka_replication // 2 + 1
    return {
        "cleanup.policy": "delete",
        "message.timestamp.type": "LogAppendTime",
        "retention.ms": str(retention_ms),
        # Kafka drops whole segments, so their age adds to how long deleted text stays.
        "segment.ms": str(max(retention_ms // _SEGMENTS_PER_RETENTION, _MIN_SEGMENT_MS)),
        "min.insync.replicas": str(majority),
        **({"flush.messages": "1"} if majority == 1 else {}),
    }
