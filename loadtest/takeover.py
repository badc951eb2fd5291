"""Times a detector's takeover in a cluster, on the firehose's state, with posts still arriving.

The owner is killed late between two checkpoints, when its successor has the most to apply again.
"""

import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from hubbub_schemas.posts import DEFAULT_STREAM
from hubbub_workers.backends.log import partition_of
from loadtest.data import FIREHOSE
from tests.support import kafka
from tests.support.certificates import issue_certificates
from tests.support.cluster import PARTITIONS, Cluster, metric
from tests.support.processes import HubbubProcess, eventually
from tests.support.redis_server import RedisServer

RATE = 5_000
# The detector is killed when it has applied between these many posts, which is before the file ends.
MIN_POSTS, MAX_POSTS = 100_000, 280_000
SHARE_OF_INTERVAL = 0.9


def applied(cluster: Cluster) -> int:
    return cluster.api.get("/v1/status")["posts"]


def after_next_checkpoint(cluster: Cluster) -> int:
    """Waits for one, and returns the posts applied by then."""
    key = f"hubbub:checkpoint:{partition_of(DEFAULT_STREAM, PARTITIONS)}:newest"
    digest = cluster.redis.client.hget(key, "digest")
    eventually(lambda: cluster.redis.client.hget(key, "digest") != digest)
    return applied(cluster)


def measure(cluster: Cluster) -> None:
    detectors = [cluster.detector, cluster.enter_context(cluster.process("detector")).ready()]
    eventually(lambda: all(metric(each, "hubbub_partitions_owned") == PARTITIONS / 2 for each in detectors))
    publish = ("publish", FIREHOSE, "--rate", RATE)
    cluster.enter_context(HubbubProcess(*publish, env=cluster.env, port_flag="--metrics-port"))
    eventually(lambda: applied(cluster))
    earlier, saved = 0, after_next_checkpoint(cluster)
    while saved < MIN_POSTS:
        earlier, saved = saved, after_next_checkpoint(cluster)
    print(f"Checkpoints came at {earlier:,} and {saved:,} posts.")
    eventually(lambda: applied(cluster) > min(saved + SHARE_OF_INTERVAL * (saved - earlier), MAX_POSTS))

    successor, owner = sorted(detectors, key=lambda each: metric(each, "hubbub_posts_applied_total"))
    megabytes = metric(owner, "hubbub_checkpoint_bytes") / 1e6
    owner.kill()
    killed, seen = time.monotonic(), applied(cluster)
    print(f"Killed at {seen:,} posts, {seen - saved:,} after a checkpoint of {megabytes:.0f} MB.")
    eventually(lambda: metric(successor, "hubbub_partitions_owned") == PARTITIONS)
    print(f"The other detector held every partition after {time.monotonic() - killed:.1f} s.")
    eventually(lambda: applied(cluster) > seen)
    print(f"Readers saw new posts after {time.monotonic() - killed:.1f} s.")


def main() -> None:
    kafka.fetch_jars()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        broker = stack.enter_context(kafka.Broker(folder, issue_certificates(folder)))
        redis = stack.enter_context(RedisServer(folder))
        # The tests' cluster checkpoints every second; an empty variable gives the default.
        measure(stack.enter_context(Cluster(broker, redis, HUBBUB_CHECKPOINT_EVERY="")).start())


if __name__ == "__main__":
    main()
