"""The topics: their names, and how they are made."""

import asyncio
import logging
from collections.abc import Mapping
from difflib import get_close_matches
from typing import NamedTuple

from aiokafka import TopicPartition, errors
from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.protocol.metadata import MetadataRequest

from hubbub_schemas.cluster import KafkaSettings
from hubbub_schemas.errors import HubbubError
from hubbub_workers.backends.kafka.clients import Clients
from hubbub_workers.backends.log import Topic

_SEGMENTS_PER_RETENTION = 6
_MIN_SEGMENT_MS = 60_000
_POLL_SECONDS = 0.05
_FORBIDDEN = (errors.TopicAuthorizationFailedError, errors.PolicyViolationError)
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
        counts = await _partition_counts(admin, names)
        found = counts.get(Topic.UPDATES, settings.kafka_partitions)
        if found != settings.kafka_partitions:
            raise HubbubError(
                f"The topic {names[Topic.UPDATES]} has {found} partitions, but --kafka-partitions is "
                f"{settings.kafka_partitions}. Streams cannot move between partitions: set it to {found}, "
                "or start afresh under another --kafka-prefix and --redis-prefix."
            )
        if missing := {topic: name for topic, name in names.items() if topic not in counts}:
            counts |= await _create(admin, missing, settings)
        # A broker learns of a new topic a little after the controller has made it.
        while len(counts) < len(names):
            await asyncio.sleep(_POLL_SECONDS)
            counts |= await _partition_counts(admin, names)
    topics = {topic: KafkaTopic(name, counts[topic]) for topic, name in names.items()}
    if not counts[Topic.CHANGES]:
        logger.warning(
            "the Kafka user may not create or use the topic %s, so nothing is archived", names[Topic.CHANGES]
        )
    if settings.kafka_posts_topic:
        await _warn_if_unused(clients, topics[Topic.POSTS], is_new=Topic.POSTS in missing)
    return topics


async def _partition_counts(admin: AIOKafkaAdminClient, names: Mapping[Topic, str]) -> dict[Topic, int]:
    """Topics that do not exist are left out."""
    # aiokafka's own `describe_topics` would let the broker create them, with the broker's defaults.
    request = MetadataRequest(list(names.values()), allow_auto_topic_creation=False)
    described = {each["topic"]: each for each in (await admin._send_request(request)).to_object()["topics"]}
    counts = {}
    for topic, name in names.items():
        if (error := errors.for_code(described[name]["error_code"])) is errors.TopicAuthorizationFailedError:
            counts[topic] = _zero_if_optional(topic, error(name))
        elif partitions := described[name]["partitions"]:
            counts[topic] = len(partitions)
    return counts


async def _create(
    admin: AIOKafkaAdminClient, names: Mapping[Topic, str], settings: KafkaSettings
) -> dict[Topic, int]:
    """Creates the topics. Returns a partition count of 0 for any that was refused and is optional."""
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
    outcomes = {name: errors.for_code(code) for name, code, *_ in response.topic_errors}
    return {
        topic: _zero_if_optional(topic, outcomes[name](name))
        for topic, name in names.items()
        if outcomes[name] not in (errors.NoError, errors.TopicAlreadyExistsError)
    }


def _zero_if_optional(topic: Topic, error: Exception) -> int:
    """A refused topic's partition count. Rights granted for release 0.1 may not cover the changes topic."""
    if topic is Topic.CHANGES and isinstance(error, _FORBIDDEN):
        return 0
    raise error


async def _warn_if_unused(clients: Clients, topic: KafkaTopic, *, is_new: bool) -> None:
    """The name may be mistyped. It is not refused, since a cluster may also start before its producer."""
    if not is_new:
        async with clients.offsets.use() as consumer:
            if any((await consumer.end_offsets(topic.parts())).values()):
                return
    async with clients.admin.use() as admin:
        others = {name.lower(): name for name in await admin.list_topics() if name != topic.name}
    alike = [others[name] for name in get_close_matches(topic.name.lower(), others, n=1, cutoff=0.75)]
    logger.warning(
        "the topic %s %s. If another program should be writing to it, check --kafka-posts-topic.%s",
        topic.name,
        "did not exist, and was created" if is_new else "has never had a record",
        f" Did you mean {alike[0]}?" if alike else "",
    )


def _configuration(settings: KafkaSettings) -> dict[str, str]:
    retention_ms = round(settings.kafka_retention * 1000)
    # A write is acknowledged once a majority of its copies have it. A single copy must be on disk first.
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
