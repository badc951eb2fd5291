"""A replicated Kafka loses a broker under a steady flow."""

import asyncio

import pytest
from aiokafka.admin import AIOKafkaAdminClient

from hubbub_workers.backends.log import Topic
from tests.support.cluster import PARTITIONS, Cluster, stream_in
from tests.support.flow import Flow
from tests.support.kafka import three_brokers
from tests.support.processes import eventually
from tests.support.services import require_kafka


@pytest.fixture
def brokers(tmp_path, certificates):
    require_kafka()
    with three_brokers(tmp_path, certificates) as running:
        yield running


def partitions_of(cluster, topic):
    """By number, each with its `leader` and the replicas in sync, `isr`."""

    async def describe():
        admin = AIOKafkaAdminClient(bootstrap_servers=cluster.broker.address)
        await admin.start()
        try:
            return await admin.describe_topics([f"{cluster.kafka.kafka_prefix}.{topic}"])
        finally:
            await admin.close()

    (described,) = asyncio.run(describe())
    return {each["partition"]: each for each in described["partitions"]}


def test_the_leader_is_killed_and_nothing_is_lost_or_counted_twice(brokers, redis_server):
    # The tests' own reading goes through this one, so it is never the one that is killed.
    observer = brokers[1]
    servers = ",".join(broker.address for broker in brokers.values())
    with Cluster(
        observer, redis_server, HUBBUB_KAFKA_SERVERS=servers, HUBBUB_KAFKA_REPLICATION="3"
    ) as cluster:
        cluster.start()
        # Every broker leads a partition of each topic, so whichever dies is the leader for some stream.
        with Flow(cluster, [stream_in(partition, "replicated") for partition in range(PARTITIONS)]) as flow:
            flow.goes_on()
            eventually(
                lambda: all(len(each["isr"]) == 3 for each in partitions_of(cluster, Topic.UPDATES).values())
            )
            before = partitions_of(cluster, Topic.UPDATES)
            number, leader = next(
                (number, each["leader"]) for number, each in before.items() if each["leader"] != 1
            )
            brokers[leader].kill()
            flow.verify()
        assert partitions_of(cluster, Topic.UPDATES)[number]["leader"] in brokers.keys() - {leader}
        for process in (cluster.extractor, cluster.detector, cluster.api):
            assert "Traceback" not in process.ready().output
