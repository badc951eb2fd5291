"""What is particular to Kafka: topics, groups, outages, others' records and access."""

import asyncio
import itertools
import logging
import secrets

import pytest
from aiokafka import AIOKafkaProducer, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient, NewTopic, RecordsToDelete
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType
from aiokafka.protocol.admin import CreateAclsRequest

from hubbub_schemas.cluster import KafkaSettings
from hubbub_schemas.errors import HubbubError, InputError
from hubbub_workers.backends.kafka import open_kafka_log
from hubbub_workers.backends.log import Outgoing, Span, Topic
from hubbub_workers.runtime.errors import UnavailableError
from tests.support.daemon import frozen
from tests.support.kafka import LIMITED_USERNAME, USERNAME
from tests.support.logs import kafka_log, read_at_least, retried, values_of, write
from tests.support.processes import free_port

pytestmark = pytest.mark.anyio

# The codes of Kafka's ACLs.
TOPIC, GROUP = 2, 3
READ, WRITE, CREATE, DESCRIBE = 3, 4, 5, 8
LITERAL = ALLOW = 3
RELEASED_TOPICS = (Topic.POSTS, Topic.UPDATES, Topic.DEAD_LETTERS)


@pytest.fixture
def settings(broker):
    return broker.settings(kafka_timeout=60)


@pytest.fixture
async def admin(broker):
    client = AIOKafkaAdminClient(bootstrap_servers=broker.address)
    await client.start()
    yield client
    await client.close()


async def refusal(settings):
    with pytest.raises(HubbubError) as raised:
        async with kafka_log(settings):
            pass
    return str(raised.value)


async def read_until_it_fails(reader):
    while True:
        assert await reader.read() == []


async def test_a_lone_broker_syncs_every_write_and_keeps_the_retention(broker, admin):
    async with kafka_log(broker.settings(kafka_retention="2h")) as log:
        resource = ConfigResource(ConfigResourceType.TOPIC, log.name(Topic.POSTS))
    (response,) = await admin.describe_configs([resource])
    configuration = {name: value for name, value, *_ in response.resources[0][-1]}
    assert configuration["flush.messages"] == "1"
    assert (configuration["retention.ms"], configuration["segment.ms"]) == ("7200000", "1200000")


async def test_a_changed_partition_count_is_refused(settings):
    async with kafka_log(settings):
        message = await refusal(settings.model_copy(update={"kafka_partitions": 3}))
    assert "has 2 partitions, but --kafka-partitions is 3" in message


async def test_more_copies_than_brokers_are_refused(broker):
    assert "--kafka-replication" in await refusal(broker.settings(kafka_replication=3))


async def test_anothers_topic_is_read_as_it_is(broker, admin):
    await admin.create_topics([NewTopic("raw-tweets", 3, 1)])
    async with kafka_log(broker.settings(kafka_posts_topic="raw-tweets", kafka_timeout=60)) as log:
        assert (log.partitions(Topic.POSTS), log.partitions(Topic.UPDATES)) == (3, 2)
        options = {"bootstrap_servers": broker.address, "compression_type": "zstd"}
        async with AIOKafkaProducer(**options, transactional_id="scraper") as producer:
            async with producer.transaction():
                await producer.send("raw-tweets", b"tweet", partition=2)
                await producer.send("raw-tweets", None, key=b"tombstone", partition=2)
            await producer.begin_transaction()
            await producer.send_and_wait("raw-tweets", b"withdrawn", partition=2)
            await producer.abort_transaction()
        async with log.read_posts() as reader:
            records = await read_at_least(reader, 2)
            await reader.commit(records)
            # The two markers and the aborted record must not stay behind as lag.
            while await log.committed() != [0, 0, 5]:
                assert await reader.read() == []
    assert values_of(records) == [b"tweet", b""]


async def test_a_named_posts_topic_is_made_but_warned_of_until_it_has_a_record(broker, admin, caplog):
    await admin.create_topics([NewTopic("newsroom-firehose", 1, 1)])
    settings = broker.settings(kafka_posts_topic="newsroom-firehsoe", kafka_timeout=60)
    for state in ("did not exist, and was created", "has never had a record"):
        caplog.clear()
        async with kafka_log(settings):
            assert f"newsroom-firehsoe {state}" in caplog.text
            assert "Did you mean newsroom-firehose?" in caplog.text
    async with kafka_log(settings) as log:
        await write(log, Topic.POSTS, b"first")
    caplog.clear()
    async with kafka_log(settings):
        assert caplog.text == ""


@pytest.mark.parametrize("policy", ["compact", "compact,delete"])
async def test_a_compacted_topic_is_read_and_a_write_to_it_names_the_cause(broker, admin, policy):
    name = f"latest-{policy.replace(',', '-')}"
    await admin.create_topics([NewTopic(name, 1, 1, topic_configs={"cleanup.policy": policy})])
    async with AIOKafkaProducer(bootstrap_servers=broker.address) as producer:
        await producer.send_and_wait(name, b"tweet", key=b"7")
    async with kafka_log(broker.settings(kafka_posts_topic=name, kafka_timeout=60)) as log:
        async with log.read_posts() as reader:
            assert values_of(await read_at_least(reader, 1)) == [b"tweet"]
        with pytest.raises(UnavailableError, match=f"{name} is compacted.*cleanup.policy=delete"):
            await write(log, Topic.POSTS, b"refused")
        resource = ConfigResource(ConfigResourceType.TOPIC, name, {"cleanup.policy": "delete"})
        await admin.alter_configs([resource])
        assert await retried(lambda: write(log, Topic.POSTS, b"taken")) == [1]


async def test_readers_go_on_at_the_oldest_record_that_is_held(settings, admin, caplog):
    async with kafka_log(settings) as log:
        await write(log, Topic.POSTS, b"done")
        async with log.read_posts() as reader:
            await reader.commit(await read_at_least(reader, 1))
        await write(log, Topic.POSTS, b"dropped", b"dropped too", b"held")
        await admin.delete_records({TopicPartition(log.name(Topic.POSTS), 0): RecordsToDelete(3)})
        assert (await log.spans(Topic.POSTS))[0] == Span(3, 4)
        assert await log.committed() == [3, 0]
        for reading in (log.read(Topic.POSTS, 0, 1), log.read_posts()):
            async with reading as reader:
                assert values_of(await read_at_least(reader, 1)) == [b"held"]
    assert "dropped 2 unread records" in caplog.text


async def test_a_log_that_ends_before_the_readers_offset_is_refused(settings):
    async with kafka_log(settings) as log, log.read(Topic.UPDATES, 0, 7) as reader:
        with pytest.raises(HubbubError, match="ends at offset 0, but was read up to 7"):
            await read_at_least(reader, 1)


async def test_group_members_share_partitions_and_skip_commits_for_those_that_moved(settings):
    async with kafka_log(settings) as log, log.read_posts() as first, log.read_posts() as second:
        await log.append(Topic.POSTS, [Outgoing(0, b"a"), Outgoing(1, b"b")])
        before = await read_at_least(first, 2)
        (taken_over,) = await read_at_least(second, 1)
        (kept,) = await read_at_least(first, 1)
        assert {kept.partition, taken_over.partition} == {0, 1}
        await first.commit(before)
        assert await log.committed() == [int(partition == kept.partition) for partition in (0, 1)]


async def test_the_same_log_and_readers_work_again_after_an_outage(broker):
    async with (
        kafka_log(broker.settings()) as log,
        log.read(Topic.POSTS, 0, 0) as reader,
        log.read_posts() as member,
    ):
        await retried(lambda: write(log, Topic.POSTS, b"before"))
        await read_at_least(reader, 1)
        uncommitted = await read_at_least(member, 1)
        with broker.down():
            failures = await asyncio.gather(
                write(log, Topic.POSTS, b"refused"),
                log.spans(Topic.POSTS),
                log.committed(),
                read_until_it_fails(reader),
                member.commit(uncommitted),
                return_exceptions=True,
            )
        assert [type(failure) for failure in failures] == [UnavailableError] * 5
        await retried(lambda: write(log, Topic.POSTS, b"after"))
        # A write that timed out may be repeated, but the one that was refused must never turn up.
        for source, expected in ((reader, {b"after"}), (member, {b"before", b"after"})):
            seen = set()
            while b"after" not in seen:
                seen.update(values_of(await read_at_least(source, 1)))
            assert seen == expected


async def test_a_broker_that_hangs_counts_as_down(broker):
    async with kafka_log(broker.settings(kafka_timeout=2)) as log:
        await retried(lambda: write(log, Topic.POSTS, b"before"))
        with frozen(broker.process), pytest.raises(UnavailableError):
            await write(log, Topic.POSTS, b"unanswered")


async def test_opening_needs_one_broker_that_answers(broker):
    nobody = f"127.0.0.1:{free_port()}"
    with pytest.raises(UnavailableError, match=f"Kafka at {nobody} does not answer"):
        async with open_kafka_log(KafkaSettings(kafka_servers=[nobody])):
            pass
    async with kafka_log(broker.settings(kafka_servers=[nobody, broker.address])) as log:
        assert log.partitions(Topic.UPDATES) == 2


@pytest.fixture
def secure(broker, certificates):
    """Makes settings for the listener that takes TLS and SASL."""
    right = {
        "kafka_servers": [broker.secure_address],
        "kafka_ca_file": certificates.authority,
        "kafka_username": USERNAME,
        "kafka_password": broker.password,
        "kafka_timeout": 60,
    }
    return lambda **changes: broker.settings(**{**right, **changes})


@pytest.mark.parametrize("mechanism", ["PLAIN", "SCRAM-SHA-512"])
async def test_tls_and_sasl_work_and_log_no_password(broker, secure, mechanism, caplog):
    caplog.set_level(logging.DEBUG)
    settings = secure(kafka_sasl_mechanism=mechanism)
    async with kafka_log(settings) as log, log.read_posts() as reader:
        await write(log, Topic.POSTS, b"private")
        assert values_of(await read_at_least(reader, 1)) == [b"private"]
    assert broker.password not in caplog.text + repr(settings)


@pytest.mark.parametrize(
    ("changes", "remedy"),
    [
        ({"kafka_password": "mistyped-secret"}, "--kafka-password"),
        ({"kafka_password": "mistyped-secret", "kafka_sasl_mechanism": "SCRAM-SHA-512"}, "--kafka-password"),
        ({"kafka_sasl_mechanism": "SCRAM-SHA-256"}, "--kafka-sasl-mechanism"),
        ({"kafka_ca_file": None, "kafka_tls": True}, "--kafka-ca-file"),
    ],
)
async def test_wrong_access_settings_are_named_and_not_waited_out(secure, changes, remedy):
    settings = secure(**changes)
    message = await refusal(settings)
    assert remedy in message
    assert settings.kafka_password.get_secret_value() not in message


@pytest.fixture
def limited(secure):
    return secure(kafka_username=LIMITED_USERNAME)


@pytest.fixture
def grant(admin, limited):
    """Gives the limited user rights on topics or the group, named without their prefix."""

    async def allow(kind, names, *operations):
        for name, operation in itertools.product(names, operations):
            resource = f"{limited.kafka_prefix}.{name}"
            rule = kind, resource, LITERAL, f"User:{LIMITED_USERNAME}", "*", operation, ALLOW
            (result,) = (await admin._send_request(CreateAclsRequest(*rule))).creation_responses
            assert result[0] == 0
        # The broker applies its metadata in order, so once it knows a later topic it knows these rules.
        await admin.create_topics([NewTopic(marker := secrets.token_hex(8), 1, 1)])
        while marker not in await admin.list_topics():
            await asyncio.sleep(0.01)

    return allow


@pytest.mark.parametrize("on_changes", [(), (CREATE,)], ids=["no right", "may create but not see"])
async def test_a_user_with_the_first_releases_rights_works_without_changes(
    limited, grant, caplog, on_changes
):
    await grant(TOPIC, RELEASED_TOPICS, CREATE, READ, WRITE)
    await grant(TOPIC, [Topic.CHANGES], *on_changes)
    await grant(GROUP, ["extractors"], READ)
    # The first start makes the other topics, and the second finds them.
    for value in (b"first", b"second"):
        caplog.clear()
        async with kafka_log(limited) as log, log.read_posts() as reader:
            assert "so nothing is archived" in caplog.text
            assert (log.partitions(Topic.CHANGES), await log.spans(Topic.CHANGES)) == (0, [])
            await write(log, Topic.POSTS, value)
            await reader.commit(records := await read_at_least(reader, 1))
            assert values_of(records) == [value]


@pytest.mark.parametrize(
    ("on_posts", "on_group", "named"),
    [
        ((), (READ,), "posts"),
        ((CREATE,), (READ,), "posts"),
        ((CREATE, READ), (READ,), "posts"),
        ((CREATE, WRITE), (READ,), "posts"),
        ((CREATE, READ, WRITE), (), "extractors"),
        ((CREATE, READ, WRITE), (DESCRIBE,), "extractors"),
    ],
)
async def test_a_missing_right_is_named_and_not_waited_out(limited, grant, on_posts, on_group, named):
    await grant(TOPIC, set(Topic) - {Topic.POSTS}, CREATE, READ, WRITE)
    await grant(TOPIC, [Topic.POSTS], *on_posts)
    await grant(GROUP, ["extractors"], *on_group)

    async def use():
        async with kafka_log(limited) as log, log.read_posts() as reader:
            await retried(lambda: write(log, Topic.POSTS, b"post"))
            await retried(log.committed)
            await read_at_least(reader, 1)

    with pytest.raises(HubbubError, match=rf"{limited.kafka_prefix}\.{named}.*Let the user"):
        await use()


async def test_a_file_that_is_no_certificate_is_named(tmp_path):
    (notes := tmp_path / "notes.txt").write_text("not PEM")
    with pytest.raises(InputError, match=r"notes\.txt cannot be used"):
        async with open_kafka_log(
            KafkaSettings(kafka_servers=[f"127.0.0.1:{free_port()}"], kafka_ca_file=notes)
        ):
            pass
