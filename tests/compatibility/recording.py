"""What each version of the stored formats looked like, kept under stored/.

After changing a format, `python -m tests.compatibility.recording v3` records the new version.
Older recordings are never rewritten.
"""

import asyncio
import json
import shutil
import sys
import tempfile
from base64 import b64decode, b64encode
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from hubbub_workers.backends.log import Topic
from hubbub_workers.intake.cursors import CursorFile
from tests.support import kafka
from tests.support.certificates import issue_certificates
from tests.support.cluster import PARTITIONS, Cluster
from tests.support.logs import kafka_log, retried, write
from tests.support.posts import COMET, FLOOD, START, STRIKE, burst, three_stories
from tests.support.processes import HubbubProcess
from tests.support.redis_server import RedisServer

STORED = Path(__file__).parent / "stored"
STREAMS = ("default", "harbour")
CURSOR = ("example source", "1700000000")
# The idle clock is off so that stream time stays at the posts' old dates. Checkpoints are rare so that
# the log ends with records that no checkpoint covers.
STILL = {"HUBBUB_IDLE_CLOCK": "off", "HUBBUB_CHECKPOINT_EVERY": "1h"}


def shown(api):
    """All that a reader sees, for each stream."""
    return {
        stream: {
            "events": api.events(stream),
            "status": api.get("/v1/status", stream=stream),
            "stories": api.get("/v1/stories", stream=stream, state="all")["stories"],
        }
        for stream in STREAMS
    }


def live_through(api, detector):
    """Restarts the detector to leave a checkpoint, and sends the same commands before and after it."""
    api.send(three_stories())
    api.send(burst(STRIKE), stream="harbour")
    api.settled()
    for threshold, author in ((0.32, "varnholm_reader_1"), (0.35, "varnholm_reader_2")):
        api.http.put("/v1/threshold", json={"value": threshold}).raise_for_status()
        api.http.put("/v1/blocklist", json={"authors": [author], "entities": ["walnut"]}).raise_for_status()
        api.http.delete(f"/v1/posts/talmouth-{author[-1]}").raise_for_status()
        if author.endswith("1"):
            assert detector.stop() == 0
            detector.start().ready()
    api.send(burst(COMET, 10, start=START + timedelta(minutes=4), prefix="later"))
    return shown(api)


def record_embedded(folder, target, scenario, variables):
    with HubbubProcess("serve", "--data-dir", folder, env=STILL | variables) as server:
        expected = scenario(server.ready(), server)
    CursorFile(folder).save(*CURSOR)
    write_folder(folder, target, expected)


def write_folder(folder, target, expected):
    with ZipFile(target, "x", ZIP_DEFLATED) as archive:
        archive.writestr("expected.json", json.dumps(expected))
        for path in sorted(folder.iterdir()):
            if path.suffix in (".sqlite", ".sqlite-wal", ".db", ".json"):
                archive.write(path, f"data/{path.name}")


def record_cluster(broker, redis, target, scenario, variables):
    with Cluster(broker, redis, **STILL, **variables) as cluster:
        cluster.start()
        expected = scenario(cluster.api, cluster.detector)
        cluster.extractor.kill()
        cluster.detector.kill()
        waiting = burst(FLOOD, 5, start=START + timedelta(minutes=5), prefix="waiting")
        cluster.api.send(waiting)
    write_cluster(cluster, target, expected, len(waiting))


def write_cluster(cluster, target, expected, waiting=0):
    """Saves the cluster's Kafka records and Redis keys. `waiting` counts the posts not yet extracted."""
    redis = cluster.redis
    records = {
        topic: [[r.value.decode() for r in cluster.records(topic, each)] for each in range(PARTITIONS)]
        for topic in (Topic.POSTS, Topic.UPDATES, Topic.CHANGES)
    }
    keys = {key.decode(): b64encode(redis.client.dump(key)).decode() for key in redis.client.scan_iter()}
    stored = {"prefix": cluster.kafka.kafka_prefix, "records": records, "waiting": waiting}
    with ZipFile(target, "x", ZIP_DEFLATED) as archive:
        for name, content in (("expected", expected), ("kafka", stored), ("redis", keys)):
            archive.writestr(f"{name}.json", json.dumps(content))


def restore_embedded(version, folder):
    """Unpacks into `folder`/data, and returns what the API showed when it was recorded."""
    shutil.unpack_archive(version / "embedded.zip", folder)
    return json.loads((folder / "expected.json").read_text())


def restore_cluster(version, cluster):
    """Fills the cluster's Kafka and Redis from a recording.

    Returns what the API showed when it was recorded, and how many posts were waiting for an extractor.
    """
    with ZipFile(version / "cluster.zip") as archive:
        expected, stored, keys = (
            json.loads(archive.read(f"{n}.json")) for n in ("expected", "kafka", "redis")
        )
    for key, value in keys.items():
        cluster.redis.client.restore(key, 0, b64decode(value))
    # The checkpoint stores its log positions by topic name, so the topics must keep the recorded prefix.
    cluster.env["HUBBUB_KAFKA_PREFIX"] = stored["prefix"]
    cluster.kafka = cluster.kafka.model_copy(update={"kafka_prefix": stored["prefix"]})

    async def fill():
        async with kafka_log(cluster.kafka) as log:
            for topic, partitions in stored["records"].items():
                await retried(lambda topic=topic: log.spans(Topic(topic)))
                for partition, values in enumerate(partitions):
                    await write(log, Topic(topic), *map(str.encode, values), partition=partition)

    asyncio.run(fill())
    return expected, stored["waiting"]


@contextmanager
def services():
    """A Kafka broker and a Redis server."""
    kafka.fetch_jars()
    with tempfile.TemporaryDirectory() as scratch:
        folders = {name: Path(scratch, name) for name in ("kafka", "redis", "certificates")}
        for folder in folders.values():
            folder.mkdir()
        certificates = issue_certificates(folders["certificates"])
        with kafka.Broker(folders["kafka"], certificates) as broker, RedisServer(folders["redis"]) as redis:
            yield broker, redis


def record(version, scenario, **variables):
    """Plays the scenario in both forms, kills the processes, and stores what they leave."""
    version.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as data, services() as (broker, redis):
        record_embedded(Path(data), version / "embedded.zip", scenario, variables)
        record_cluster(broker, redis, version / "cluster.zip", scenario, variables)


if __name__ == "__main__":
    record(STORED / sys.argv[1], live_through)
