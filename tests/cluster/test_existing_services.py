"""A cluster on services that others run: TLS and passwords, a slow start, and a topic of raw tweets."""

import asyncio
import json

import pytest
from aiokafka import AIOKafkaProducer

from hubbub_workers.backends.log import Topic
from tests.support.cluster import Cluster
from tests.support.kafka import USERNAME
from tests.support.posts import FLOOD, burst, story_about
from tests.support.processes import PATIENCE_SECONDS, eventually, free_port
from tests.support.redis_server import DURABLE, RedisServer
from tests.support.services import require
from tests.support.wire_formats import json_lines, v1_tweet, v2_tweet

TOPIC = "scraped-tweets"
REDIS_PASSWORD, ADMIN_TOKEN = "redis-s3cret", "admin-s3cret"
MAX_DEAD_LETTERS = 3


@pytest.fixture
def cluster(broker, certificates, tmp_path):
    """With Redis not yet started."""
    require("redis-server")
    port, pem = free_port(), certificates.key_and_certificate
    tls = ["--tls-port", port, "--tls-cert-file", pem, "--tls-key-file", pem, "--tls-auth-clients", "no"]
    redis = RedisServer(tmp_path, [*DURABLE, *tls, "--requirepass", REDIS_PASSWORD], REDIS_PASSWORD)
    variables = {
        "HUBBUB_KAFKA_SERVERS": broker.secure_address,
        "HUBBUB_KAFKA_CA_FILE": str(certificates.authority),
        "HUBBUB_KAFKA_USERNAME": USERNAME,
        "HUBBUB_KAFKA_PASSWORD": broker.password,
        "HUBBUB_KAFKA_POSTS_TOPIC": TOPIC,
        "HUBBUB_REDIS_URL": f"rediss://:{REDIS_PASSWORD}@127.0.0.1:{port}",
        "HUBBUB_REDIS_CA_FILE": str(certificates.authority),
        "HUBBUB_ADMIN_TOKEN": ADMIN_TOKEN,
        "HUBBUB_MAX_DEAD_LETTERS": str(MAX_DEAD_LETTERS),
        "HUBBUB_LOG_LEVEL": "debug",
    }
    with Cluster(broker, redis, **variables) as cluster:
        cluster.callback(redis.kill)
        yield cluster


def produce(broker, values):
    async def send():
        async with AIOKafkaProducer(bootstrap_servers=broker.address, compression_type="lz4") as producer:
            await asyncio.gather(*[await producer.send(TOPIC, value, partition=0) for value in values])

    asyncio.run(send())


def with_some_prefixes(values):
    """Every third is as Confluent's JSON Schema serializer writes it."""
    return [value if index % 3 else b"\0\0\0\0\x2a" + value for index, value in enumerate(values)]


def test_it_waits_for_redis_then_reads_raw_tweets_and_tells_no_secret(cluster, broker):
    processes = cluster.launch()
    for process in processes:
        process.ready("/healthz")
        eventually(lambda process=process: "Redis" in process.http.get("/readyz").text)
    refused = cluster.api.http.post("/v1/posts", json={"text": "too early"})
    assert (refused.status_code, "Retry-After" in refused.headers) == (503, True)
    assert "Redis" in cluster.api.http.get("/").json()["message"]
    cluster.redis.start()

    texts = [post["text"] for post in burst(FLOOD)]
    tweets = [
        v1_tweet(number, text, user={"id_str": str(number), "screen_name": f"reader_{number}"})
        if number % 2
        else {"data": v2_tweet(number, text, author_id=str(number))}
        for number, text in enumerate(texts, 1)
    ]
    unusable = [b"\xff\xfe not JSON", b'{"id": "7", "colour": "red"}']
    produce(broker, [*unusable, *with_some_prefixes(map(json_lines, tweets))])
    assert cluster.api.ready().settled()["posts"] == len(tweets)
    assert story_about(cluster.api.get("/v1/stories")["stories"], FLOOD)
    letters = [json.loads(record.value) for record in cluster.records(Topic.DEAD_LETTERS, 0)]
    assert {(letter["source"], letter["offset"]) for letter in letters} == {
        (f"{TOPIC}:0", 0),
        (f"{TOPIC}:0", 1),
    }
    assert letters[-1]["value"] == unusable[1].decode()
    assert "text" in letters[-1]["reason"]

    produce(broker, [b"{"] * (MAX_DEAD_LETTERS + 1))
    assert cluster.extractor.process.wait(PATIENCE_SECONDS) == 1
    assert "raise --max-dead-letters" in cluster.extractor.output.splitlines()[-1]
    assert cluster.api.get("/v1/status")["lag_records"] > 0

    output = [refused.text, *(process.output for process in processes)]
    output += [cluster.api.http.get(route).text for route in ("/metrics", "/v1/status", "/openapi.json")]
    for secret in (broker.password, REDIS_PASSWORD, ADMIN_TOKEN):
        assert secret not in "".join(output)
