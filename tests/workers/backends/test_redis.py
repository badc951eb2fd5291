"""What is particular to Redis: its format, outages, configuration and access."""

import asyncio
import logging
from contextlib import aclosing, asynccontextmanager, closing, suppress
from urllib.parse import quote

import pytest

from hubbub_schemas.cluster import RedisSettings
from hubbub_schemas.errors import HubbubError, NewerFormatError
from hubbub_workers.backends.redis import connection, open_redis_store
from hubbub_workers.backends.redis.connection import Connection
from hubbub_workers.backends.redis.store import CHUNK_BYTES
from hubbub_workers.backends.store import Event, Lease, Publication
from hubbub_workers.runtime.errors import DeposedError, UnavailableError
from tests.support.daemon import frozen
from tests.support.processes import PATIENCE_SECONDS, free_port
from tests.support.redis_server import DURABLE, RedisServer
from tests.support.services import require

pytestmark = [pytest.mark.anyio, pytest.mark.cluster]

OWNER = Lease(0, "owner")
FIRST_EVENT = [Publication("news", [Event(1, b"first")])]
PASSWORD = "s3cret/with@marks"


@pytest.fixture
def settings(redis_server):
    return redis_server.settings(redis_timeout=60)


@pytest.fixture
async def store(settings):
    async with open_redis_store(settings) as opened:
        await opened.claim(OWNER, 600)
        yield opened


async def enter(settings):
    async with open_redis_store(settings) as store:
        return await store.streams()


def dump(client):
    return {key: client.dump(key) for key in client.scan_iter()}


async def test_the_same_store_works_again_after_a_crash(redis_server, settings, store):
    await store.publish(OWNER, 1, FIRST_EVENT)
    span = await store.feed_span("news")
    with redis_server.down():
        for call in (store.streams(), store.renew(OWNER, 600), enter(settings)):
            with pytest.raises(UnavailableError, match=f"Redis at 127.0.0.1:{redis_server.port}"):
                await call
    await store.renew(OWNER, 600)
    assert await store.feed_span("news") == span


@asynccontextmanager
async def moving_address(ports):
    """As a hosted service's address: each new connection goes to the last of the ports."""

    async def copy(reader, writer):
        with closing(writer), suppress(ConnectionError):
            while data := await reader.read(2**16):
                writer.write(data)

    async def forward(reader, writer):
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", ports[-1])
        await asyncio.gather(copy(reader, far_writer), copy(far_reader, writer))

    async with await asyncio.start_server(forward, "127.0.0.1", 0) as server:
        yield f"redis://127.0.0.1:{server.sockets[0].getsockname()[1]}"


@pytest.fixture
def successor(tmp_path):
    with RedisServer(tmp_path) as running:
        yield running


@pytest.mark.parametrize("serves_stale_data", ["yes", "no"])
async def test_one_refusal_after_a_failover_moves_every_connection(
    redis_server, successor, serves_stale_data
):
    ports = [redis_server.port]
    async with (
        moving_address(ports) as url,
        open_redis_store(redis_server.settings(redis_url=url, redis_timeout=60)) as store,
    ):
        await asyncio.gather(*(store.register_stream("old", 9) for _ in range(8)))
        redis_server.client.config_set("replica-serve-stale-data", serves_stale_data)
        redis_server.client.replicaof("127.0.0.1", successor.port)
        ports.append(successor.port)
        with pytest.raises(UnavailableError, match="is a replica"):
            await store.register_stream("new", 9)
        await asyncio.gather(*(store.register_stream(str(number), 9) for number in range(8)))
        assert await store.streams() == list("01234567")


async def test_a_process_that_only_reads_follows_a_failover_too(redis_server, successor, monkeypatch):
    monkeypatch.setattr(connection, "RECONNECT_SECONDS", 0.1)
    ports = [redis_server.port]
    async with moving_address(ports) as url:
        settings = redis_server.settings(redis_url=url, redis_timeout=60)
        async with open_redis_store(settings) as store, asyncio.timeout(PATIENCE_SECONDS):
            successor.client.sadd(f"{settings.redis_prefix}:streams", "new")
            ports.append(successor.port)
            while await store.streams() != ["new"]:
                await asyncio.sleep(0.02)


@pytest.mark.parametrize(
    ("rights", "named"),
    [
        (["-time"], "TIME"),
        (["-@sortedset"], "ZADD"),
        (["-evalsha"], "EVALSHA"),
        (["resetkeys", "~*:meta"], ":*"),
    ],
)
async def test_a_right_that_the_script_lacks_is_named_and_not_waited_out(redis_server, store, rights, named):
    redis_server.client.execute_command("ACL SETUSER", "default", *rights)
    with pytest.raises(HubbubError, match="lacks rights") as raised:
        await store.heartbeat("detector", 6)
    assert named in str(raised.value)
    assert not isinstance(raised.value, UnavailableError)


async def test_the_commands_that_a_refusal_lists_are_enough(redis_server, settings):
    redis_server.client.execute_command("ACL SETUSER", "desk", "on", ">pw", f"~{settings.redis_prefix}:*")
    limited = redis_server.settings(
        redis_url=f"redis://desk:pw@127.0.0.1:{redis_server.port}/2", redis_prefix=settings.redis_prefix
    )
    with pytest.raises(HubbubError, match="lacks rights") as raised:
        await enter(limited)
    commands = str(raised.value).rpartition("commands ")[2].rstrip(".").split(", ")
    redis_server.client.execute_command("ACL SETUSER", "desk", *(f"+{each}" for each in commands))
    async with open_redis_store(limited) as store:
        await store.claim(OWNER, 600)
        await store.publish(OWNER, 1, FIRST_EVENT)
        await store.save_checkpoint(OWNER, b"state")
        assert await store.checkpoints(0) == [b"state"]


async def test_a_database_or_key_that_cannot_be_used_is_named_and_not_waited_out(redis_server, settings):
    redis_server.client.set(f"{settings.redis_prefix}:meta", "another program's")
    beyond = redis_server.settings(redis_url=f"{redis_server.url}/99")
    for wrong, remedy in ((settings, "--redis-prefix"), (beyond, "--redis-url")):
        with pytest.raises(HubbubError, match=f"cannot be used.*{remedy}"):
            await enter(wrong)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--cluster-enabled", "yes"], "Redis Cluster"),
        (["--rename-command", "EVALSHA", ""], "does not run scripts"),
    ],
)
async def test_a_server_of_another_kind_is_named_and_not_waited_out(tmp_path, options, cause):
    require("redis-server")
    # A cluster's second port would be 10,000 above the first, which may be taken.
    server = RedisServer(tmp_path, [*options, "--cluster-port", free_port()])
    with server, pytest.raises(HubbubError, match=f"cannot be used.*{cause}"):
        await enter(server.settings())


async def test_a_server_that_hangs_counts_as_down(redis_server):
    with frozen(redis_server.process), pytest.raises(UnavailableError):
        await enter(redis_server.settings(redis_timeout=0.2))


async def test_a_full_server_refuses_a_write_whole_and_can_still_be_read(redis_server, store):
    redis_server.client.config_set("maxmemory", 1)
    with pytest.raises(UnavailableError, match="maxmemory"):
        await store.publish(OWNER, 1, FIRST_EVENT)
    assert await store.positions() == {}


async def test_an_emptied_server_deposes_its_owners_and_starts_a_new_epoch(redis_server, store):
    before = await store.feed_span("news")
    redis_server.client.flushall()
    with pytest.raises(DeposedError):
        await store.publish(OWNER, 1, FIRST_EVENT)
    assert (await store.feed_span("news")).epoch != before.epoch


async def test_a_checkpoint_cut_short_leaves_the_two_before_it(settings, store):
    await store.save_checkpoint(OWNER, b"older")
    await store.save_checkpoint(OWNER, b"newer")
    async with aclosing(Connection(settings)) as dying:
        for index in range(3):
            await dying.run("save_chunk", *OWNER, "unfinished", index, bytes(CHUNK_BYTES))
    assert await store.checkpoints(0) == [b"newer", b"older"]
    await store.save_checkpoint(OWNER, b"next")
    assert await store.checkpoints(0) == [b"next", b"newer"]


async def test_a_newer_format_is_refused_untouched(redis_server, settings, store):
    redis_server.client.hset(f"{settings.redis_prefix}:meta", "format", 2)
    before = dump(redis_server.client)
    for call in (enter(settings), store.publish(OWNER, 1, FIRST_EVENT)):
        with pytest.raises(NewerFormatError, match="format version 2"):
            await call
    assert dump(redis_server.client) == before


async def test_a_changed_partition_count_is_refused(store):
    await store.fix_partitions(8)
    await store.fix_partitions(8)
    with pytest.raises(HubbubError, match="made for 8 partitions, but Kafka now has 12"):
        await store.fix_partitions(12)


async def test_prefixes_and_databases_keep_clusters_apart(redis_server, settings, store):
    await store.publish(OWNER, 1, FIRST_EVENT)
    assert await enter(settings) == ["news"]
    assert await enter(redis_server.settings()) == []
    elsewhere = RedisSettings(redis_url=f"{redis_server.url}/3", redis_prefix=settings.redis_prefix)
    assert await enter(elsewhere) == []


@pytest.mark.parametrize(
    ("name", "value", "warning"),
    [("appendfsync", "everysec", "does not sync"), ("maxmemory-policy", "allkeys-lru", "may evict")],
)
async def test_a_server_that_may_lose_data_gets_a_warning(
    redis_server, settings, caplog, name, value, warning
):
    await enter(settings)
    assert caplog.text == ""
    redis_server.client.config_set(name, value)
    await enter(settings)
    assert warning in caplog.text


@pytest.fixture(scope="module")
def secure(tmp_path_factory, certificates):
    """Makes settings for a server that takes TLS, a client certificate and a user with few rights."""
    require("redis-server")
    port, pem = free_port(), certificates.key_and_certificate
    tls = ["--tls-port", port, "--tls-cert-file", pem, "--tls-key-file", pem]
    options = [*DURABLE, *tls, "--tls-ca-cert-file", certificates.authority, "--requirepass", PASSWORD]
    right = {
        "redis_url": f"rediss://127.0.0.1:{port}",
        "redis_ca_file": certificates.authority,
        "redis_cert_file": pem,
        "redis_password": PASSWORD,
        "redis_timeout": 60,
    }
    with RedisServer(tmp_path_factory.mktemp("redis"), options, PASSWORD) as server:
        rights = "~hubbub:*", "+@all", "-@admin", "-@dangerous"
        server.client.execute_command("ACL SETUSER", "desk", "on", f">{PASSWORD}", *rights)
        yield lambda **changes: RedisSettings(**{**right, **changes})


async def test_tls_and_credentials_work_and_log_no_password(secure, caplog):
    caplog.set_level(logging.DEBUG)
    url = secure().redis_url.get_secret_value().replace("//", f"//desk:{quote(PASSWORD, safe='')}@")
    for settings in (secure(), secure(redis_username="desk"), secure(redis_url=url, redis_password=None)):
        assert await enter(settings) == []
        assert "s3cret" not in caplog.text + repr(settings)


@pytest.mark.parametrize(
    ("changes", "remedy"),
    [
        ({"redis_password": "s3cret-mistyped"}, "--redis-password"),
        ({"redis_password": None}, "--redis-password"),
        ({"redis_ca_file": None}, "--redis-ca-file"),
        ({"redis_username": "desk", "redis_prefix": "other"}, "the keys other:"),
    ],
)
async def test_wrong_access_settings_are_named_and_not_waited_out(secure, changes, remedy):
    with pytest.raises(HubbubError, match=remedy) as raised:
        await enter(secure(**changes))
    assert not isinstance(raised.value, UnavailableError)
    assert "s3cret" not in str(raised.value)
