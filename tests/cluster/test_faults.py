"""Faults under a steady flow. After each, every accepted post has counted once and no feed has a flaw.

The tests share one cluster, each with streams of its own, and leave it as they found it.
"""

import shutil
import signal
import subprocess
import sys
import time
import zlib
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from hubbub_schemas.records import UpdatesRecord
from hubbub_workers.backends.log import Topic
from hubbub_workers.detector.checkpoint import decode_checkpoint
from hubbub_workers.detector.fold import PartitionState
from tests.support.cluster import PARTITIONS, metric, stream_in
from tests.support.daemon import frozen
from tests.support.flow import Flow, records_of
from tests.support.processes import PATIENCE_SECONDS, environment, eventually


@pytest.fixture
def flow(cluster, request):
    """Two streams, which two detectors would have one each of."""
    name = f"{zlib.crc32(request.node.name.encode()):x}"
    with Flow(cluster, [stream_in(0, name), stream_in(1, name)]) as flow:
        flow.goes_on()
        yield flow
    for process in (cluster.extractor, cluster.detector, cluster.api):
        print(f"--- hubbub {process.arguments}\n{process.output[-5_000:]}")
        assert "Traceback" not in process.output


def owned(detector):
    return metric(detector, "hubbub_partitions_owned")


@contextmanager
def killed_at_its_worst_moment(cluster, process):
    """Puts a dying process in its place. The block runs between that one's death and the restart."""
    assert process.stop() == 0
    try:
        dying = [sys.executable, Path(__file__).with_name("dying.py"), *process.arguments]
        ended = subprocess.run(dying, env=environment(cluster.env), timeout=PATIENCE_SECONDS)
        assert ended.returncode == -signal.SIGKILL
        yield
    finally:
        process.start()


def test_an_extractor_is_killed_between_writing_and_committing(cluster, flow):
    with killed_at_its_worst_moment(cluster, cluster.extractor):
        pass
    flow.verify()
    written = [record for stream in flow.streams for record in records_of(cluster, stream)]
    updates = sum(len(record.updates) for record in written if isinstance(record, UpdatesRecord))
    assert updates > flow.accepted.total()


def test_an_extractor_is_added_and_another_leaves(cluster, flow):
    with cluster.process("extractor") as second:
        second.ready()
        eventually(lambda: metric(second, "hubbub_posts_extracted_total"))
        before = metric(cluster.extractor, "hubbub_posts_extracted_total")
        eventually(lambda: metric(cluster.extractor, "hubbub_posts_extracted_total") > before)
        assert second.stop() == 0
    flow.verify()


def test_a_second_detector_shares_the_streams_and_takes_over_when_the_first_is_killed(cluster, flow):
    with cluster.process("detector") as second:
        second.ready()
        eventually(lambda: owned(second) == owned(cluster.detector) == PARTITIONS / 2)
        eventually(lambda: metric(second, "hubbub_posts_applied_total"))
        flow.goes_on()
        cluster.detector.kill()
        killed = time.monotonic()
        flow.goes_on()
        print(f"Every feed moved again {time.monotonic() - killed:.1f} s after the kill.")
        cluster.detector.start().ready()
        assert second.stop() == 0
    flow.verify()


def test_the_detector_is_killed_in_mid_checkpoint(cluster, flow):
    with killed_at_its_worst_moment(cluster, cluster.detector):
        assert cluster.redis.client.keys("hubbub:checkpoint:*:draft")
    flow.verify()
    assert metric(cluster.detector, "hubbub_checkpoints_damaged_total") == 0


def test_a_frozen_detector_is_replaced_and_writes_nothing_when_it_wakes(cluster, flow):
    redis, sleeper = cluster.redis.client, cluster.detector
    eventually(lambda: owned(sleeper) == PARTITIONS)
    tokens = [redis.hget(f"hubbub:lease:{part}", "token").decode() for part in range(PARTITIONS)]
    with ExitStack() as stack:
        with frozen(sleeper.process):
            successor = stack.enter_context(cluster.process("detector")).ready()
            eventually(lambda: owned(successor) == PARTITIONS)
            flow.goes_on()
            monitor = stack.enter_context(redis.monitor())
            deposed = sleeper.output.count("deposed")
        eventually(lambda: sleeper.output.count("deposed") >= deposed + PARTITIONS)
        # Under new leases it is a detector like any other.
        eventually(lambda: owned(sleeper) == owned(successor) == PARTITIONS / 2)
        redis.echo("enough")
        assert commands_run_for(tokens, monitor) == {"HGET"}
        assert successor.stop() == 0
    flow.verify()


def commands_run_for(tokens, monitor):
    """What the scripts did that were called with one of these tokens."""
    commands, is_theirs = set(), False
    while (seen := monitor.next_command())["command"] != "ECHO enough":
        if seen["client_type"] != "lua":
            is_theirs = any(token in seen["command"] for token in tokens)
        elif is_theirs:
            commands.add(seen["command"].split()[0])
    return commands


def test_the_newest_checkpoint_is_damaged(cluster, flow):
    redis, newest = cluster.redis.client, "hubbub:checkpoint:0:newest"
    # Two more, so that the previous one is not the partition's empty start.
    for _ in range(2):
        digest = redis.hget(newest, "digest")
        eventually(lambda digest=digest: redis.hget(newest, "digest") != digest)
    assert cluster.detector.stop() == 0
    redis.hset(newest, "0", redis.hget(newest, "0")[:-1])
    previous = decode_checkpoint(redis.hget("hubbub:checkpoint:0:previous", "0"))
    cluster.detector.start()
    flow.verify()
    assert metric(cluster.detector, "hubbub_checkpoints_damaged_total") == 1
    stream = flow.streams[0]
    state = PartitionState.restore(previous).stream(stream)
    applied_again = metric(cluster.detector, "hubbub_posts_applied_total", stream=stream)
    assert applied_again == flow.accepted[stream] - state.detector.status().posts


def test_an_api_is_killed_and_a_threshold_set_through_it_shows_on_anothers_feed(cluster, flow):
    stream = flow.streams[0]
    with cluster.process("api") as second:
        second.ready()
        response = cluster.api.http.put("/v1/threshold", params={"stream": stream}, json={"value": 0.35})
        assert response.status_code in (200, 202)
        cluster.api.kill()
        flow.api = second
        cluster.api.start().ready()
        flow.verify()
        assert [second.get("/v1/threshold", stream=each)["value"] for each in flow.streams] == [0.35, 0.3]
        for events in (flow.received[stream], second.events(stream)):
            assert [event["value"] for event in events if event["type"] == "threshold.changed"] == [0.35]


@pytest.mark.parametrize("service", ["Redis", "Kafka"])
def test_a_service_is_killed_and_started_again(cluster, flow, service):
    stream, processes = flow.streams[0], [cluster.api, cluster.detector]
    epoch = cluster.api.get("/v1/status", stream=stream)["epoch"]
    with (cluster.redis if service == "Redis" else cluster.broker).down():
        eventually(lambda: any(service in refusal for refusal in flow.refusals))
        response = cluster.api.http.put("/v1/threshold", params={"stream": stream}, json={"value": 0.9})
        assert (response.status_code, "Retry-After" in response.headers) == (503, True)
        for process in processes:
            eventually(lambda process=process: service in process.http.get("/readyz").text)
            assert process.http.get("/healthz").status_code == 200
        if service == "Kafka":
            # Reading needs only Redis. The detector may stop with no checkpoint, if changes are unwritten.
            assert cluster.api.get("/v1/stories", stream=stream)["seq"] > 0
            assert cluster.detector.stop() == 0
            cluster.detector.start()
    flow.verify()
    status = cluster.api.get("/v1/status", stream=stream)
    assert (status["epoch"], status["threshold"]["value"]) == (epoch, 0.3)


def test_redis_is_put_back_to_a_backup(cluster, flow, tmp_path):
    stored = cluster.redis.folder / "appendonlydir"
    with cluster.redis.down():
        backup = shutil.copytree(stored, tmp_path / "backup")
    flow.goes_on()
    assert cluster.detector.stop() == 0
    with cluster.redis.down():
        shutil.rmtree(stored)
        shutil.copytree(backup, stored)
    cluster.detector.start()
    flow.verify()


def test_an_emptied_redis_is_rebuilt_under_a_new_epoch_and_a_gap_is_reported(cluster, flow):
    whole, cut = flow.streams
    epoch = cluster.api.get("/v1/status", stream=whole)["epoch"]
    cluster.redis.client.flushall()
    for stream in flow.streams:
        eventually(lambda s=stream: any(event["type"] == "snapshot" for event in flow.received[s]))
    flow.verify(new_epoch=True)
    assert cluster.api.get("/v1/status", stream=whole)["epoch"] != epoch

    records = cluster.records(Topic.UPDATES, 1)
    first_kept = 1 + next(record.offset for record in records if cut.encode() in record.value)
    cluster.drop(Topic.UPDATES, 1, before=first_kept)
    cluster.redis.client.flushall()
    statuses = {stream: cluster.api.settled(stream=stream) for stream in flow.streams}
    assert (statuses[whole]["posts"], statuses[whole]["lost_records"]) == (flow.accepted[whole], 0)
    assert 0 < statuses[cut]["posts"] < flow.accepted[cut]
    assert (
        statuses[cut]["lost_records"] == metric(cluster.detector, "hubbub_records_lost_total") == first_kept
    )
    assert f"the log dropped {first_kept} records" in cluster.detector.output
