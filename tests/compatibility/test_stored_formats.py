"""What any release stored opens whole and carries on. What a later one stored is refused, and left alone."""

import sqlite3
import struct
import zlib
from contextlib import closing
from datetime import timedelta

import pytest

from hubbub_workers.backends.log import Topic
from hubbub_workers.intake.cursors import CursorFile
from tests.compatibility.recording import CURSOR, STILL, STORED, restore_cluster, restore_embedded, shown
from tests.support.cluster import Cluster
from tests.support.posts import FLOOD, START, burst, story_about, three_stories
from tests.support.processes import HubbubProcess, eventually, free_port, run_hubbub

pytestmark = pytest.mark.compatibility
VERSIONS = sorted(STORED.iterdir())
each_version = pytest.mark.parametrize("version", VERSIONS, ids=lambda version: version.name)
NEWER = 99


def holds(found, expected):
    """Later releases may add fields."""
    if isinstance(expected, dict):
        return all(name in found and holds(found[name], value) for name, value in expected.items())
    if isinstance(expected, list):
        return len(found) == len(expected) and all(map(holds, found, expected))
    return found == expected


def assert_whole(api, expected, waiting=0):
    # A command is applied only once the detector has caught up.
    for stream, before in expected.items():
        blocklist = before["status"]["blocklist"]
        assert api.get("/v1/blocklist", stream=stream) == blocklist
        eventually(
            lambda s=stream, b=blocklist: api.http.put(f"/v1/blocklist?stream={s}", json=b).status_code == 200
        )
    for stream, now in shown(api).items():
        before = expected[stream]
        assert before["events"]
        assert holds(now["events"][: len(before["events"])], before["events"])
        assert {story["id"] for story in now["stories"]} == {story["id"] for story in before["stories"]}
        assert now["status"]["posts"] == before["status"]["posts"] + (waiting if stream == "default" else 0)
        assert now["status"]["threshold"]["value"] == before["status"]["threshold"]["value"]
        assert holds(
            now["status"], {name: before["status"][name] for name in ("epoch", "deletions", "blocklist")}
        )


def assert_archived(api, expected):
    """The archive has the stories that were stored before it existed, and their posts."""
    for stream, before in expected.items():
        ids = {story["id"] for story in before["stories"]}
        eventually(
            lambda s=stream, i=ids: {each["id"] for each in api.get("/v1/archive", stream=s)["stories"]} == i
        )
        for story in before["stories"]:
            posts = api.get(f"/v1/stories/{story['id']}/posts", stream=stream)["posts"]
            assert {post["id"] for post in posts} >= {post["id"] for post in story["posts"]}


def assert_carries_on(api):
    status, flood = api.settled(), story_about(api.get("/v1/stories")["stories"], FLOOD)
    api.send(three_stories()[:5] + burst(FLOOD, 20, start=START + timedelta(minutes=6), prefix="new"))
    assert api.settled()["posts"] == status["posts"] + 20
    grown = story_about(api.get("/v1/stories")["stories"], FLOOD)
    assert (grown["id"], grown["post_count"]) == (flood["id"], flood["post_count"] + 20)


@each_version
def test_a_data_folder_opens_whole_and_carries_on(version, tmp_path):
    expected = restore_embedded(version, tmp_path)
    assert CursorFile(tmp_path / "data").load(CURSOR[0]) == CURSOR[1]
    with HubbubProcess("serve", "--data-dir", tmp_path / "data", env=STILL) as server:
        assert_whole(server.ready(), expected)
        assert_archived(server, expected)
        assert_carries_on(server)
        assert "damaged" not in server.output


@each_version
def test_a_cluster_opens_whole_and_carries_on(version, broker, redis_server):
    with Cluster(broker, redis_server, **STILL) as cluster:
        expected, waiting = restore_cluster(version, cluster)
        assert_whole(cluster.start().api, expected, waiting)
        assert_carries_on(cluster.api)
        assert "damaged" not in cluster.detector.output
        assert cluster.records(Topic.DEAD_LETTERS, 0) == []


def newer_database(database):
    database.execute(f"PRAGMA user_version = {NEWER}")


def newer_checkpoint(database):
    body = struct.pack(">I", NEWER) + b"laid out in a way that this release does not know"
    value = b"HUBBUB" + struct.pack(">I", zlib.crc32(body)) + body
    database.execute("INSERT INTO checkpoints (partition, value) VALUES (0, ?)", (value,))


def newer_record(database):
    value = b'{"hubbub":%d,"type":"unheard of"}' % NEWER
    database.execute(
        "INSERT INTO records SELECT topic, end, 0, ? FROM topics WHERE topic = 'updates'", (value,)
    )
    database.execute("UPDATE topics SET end = end + 1 WHERE topic = 'updates'")


@pytest.mark.parametrize("change", [newer_database, newer_checkpoint, newer_record])
def test_what_a_later_release_stored_is_refused_and_left_alone(change, tmp_path):
    def contents():
        with closing(sqlite3.connect(path)) as database:
            # Meanwhile the archiver may move changes, whose format it knows, into the archive.
            tables = ("records WHERE topic != 'changes'", "checkpoints", "events", "entries")
            return [database.execute(f"SELECT * FROM {table}").fetchall() for table in tables]

    restore_embedded(VERSIONS[-1], tmp_path)
    path = tmp_path / "data" / "hubbub.sqlite"
    with closing(sqlite3.connect(path)) as database, database:
        change(database)
    before = contents()
    refused = run_hubbub("serve", "--data-dir", path.parent, "--port", free_port(), env=STILL)
    assert refused.returncode == 1
    assert f"format version {NEWER}" in refused.stderr
    assert "Upgrade Hubbub" in refused.stderr
    assert "Traceback" not in refused.stderr
    assert contents() == before
