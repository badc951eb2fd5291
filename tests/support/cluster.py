"""Hubbub's processes on a real Kafka and Redis, each cluster under names of its own."""

import asyncio
from contextlib import ExitStack

from aiokafka import TopicPartition
from aiokafka.admin import AIOKafkaAdminClient, RecordsToDelete
from prometheus_client.parser import text_string_to_metric_families

from hubbub_workers.backends.log import partition_of
from tests.support.logs import kafka_log, read_at_least, retried
from tests.support.processes import HUBBUB, HubbubProcess, run_hubbub

PARTITIONS = 4


class Cluster(ExitStack):
    def __init__(self, broker, redis_server, **variables):
        super().__init__()
        self.broker, self.redis = broker, redis_server
        self.program = HUBBUB
        self.kafka = broker.settings(kafka_partitions=PARTITIONS)
        self.env = {
            "HUBBUB_KAFKA_SERVERS": broker.address,
            "HUBBUB_KAFKA_PREFIX": self.kafka.kafka_prefix,
            "HUBBUB_KAFKA_PARTITIONS": str(PARTITIONS),
            "HUBBUB_REDIS_URL": redis_server.url,
            "HUBBUB_CHECKPOINT_EVERY": "1s",
            **variables,
        }

    def process(self, *arguments):
        return HubbubProcess(*arguments, env=self.env, program=self.program)

    def publish(self, *arguments):
        """Runs `hubbub publish` to its end, and returns what it said."""
        published = run_hubbub("publish", *arguments, env=self.env)
        assert published.returncode == 0, published.stderr
        return published.stderr

    def launch(self):
        """One process of each kind, until the cluster is left."""
        self.extractor, self.detector, self.api = processes = [
            self.enter_context(self.process(command)) for command in ("extractor", "detector", "api")
        ]
        return processes

    def start(self):
        for process in self.launch():
            process.ready()
        return self

    def records(self, topic, partition):
        """All that the partition holds."""

        async def read():
            async with kafka_log(self.kafka) as log:
                first, end = (await retried(lambda: log.spans(topic)))[partition]
                async with log.read(topic, partition, first) as reader:
                    return await read_at_least(reader, end - first)

        return asyncio.run(read())

    def drop(self, topic, partition, before):
        """Does what retention would."""

        async def drop():
            admin = AIOKafkaAdminClient(bootstrap_servers=self.broker.address)
            await admin.start()
            part = TopicPartition(f"{self.kafka.kafka_prefix}.{topic}", partition)
            await admin.delete_records({part: RecordsToDelete(before)})
            await admin.close()

        asyncio.run(drop())


def stream_in(partition, name):
    """A stream's name that is hashed to that partition."""
    names = (f"{name}-{number}" for number in range(1_000))
    return next(stream for stream in names if partition_of(stream, PARTITIONS) == partition)


def metric(process, name, **labels):
    """The sum of its samples that have these labels."""
    families = text_string_to_metric_families(process.http.get("/metrics").text)
    samples = (sample for family in families for sample in family.samples if sample.name == name)
    return sum(sample.value for sample in samples if sample.labels.items() >= labels.items())
