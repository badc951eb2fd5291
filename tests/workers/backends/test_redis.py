"""What is particular to Redis: its format, outages, configuration and access."""

import logging
from contextlib import aclosing
from urllib.parse import quote

import pytest

from hubbub_schemas.cluster import RedisSettings
from hubbub_schemas.errors import HubbubError, NewerFormatError
from hubbub_workers.backends.redis import open_redis_store
from hubbub_workers.backends.redis.connection import Connection
from hubbub_workers.backends.redis.store import CHUNK_BYTES
from hubbub_workers.backends.store import Event, Lease, Publication
from hubbub_workers.runtime.errors import DeposedError, UnavailableError
from tests.support.daemon import frozen
from tests.support.processes import free_port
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
