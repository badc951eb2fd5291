"""Faults of the archive under a flow of posts. The tests share one cluster, each with streams of its own."""

import asyncio
import itertools
import random
import time
import zlib

import pytest

from hubbub_workers.backends.log import Topic
from hubbub_workers.backends.sqlite import open_sqlite
from hubbub_workers.sources.demo.stream import demo_posts
from tests.support.cluster import metric, stream_in
from tests.support.flow import Flow, bursts, records_of
from tests.support.logs import write
from tests.support.processes import HubbubProcess, eventually


@pytest.fixture(scope="module")
def cluster_variables(postgresql):
    return {"HUBBUB_ARCHIVE_URL": postgresql.new_database()}


@pytest.fixture(scope="module")
def archiver(cluster):
    with cluster.process("archiver") as process:
        yield process


def history(stream):
    """The demo, thinned and sped up, so that stories come and go and lists are taken within seconds."""
    posts = itertools.islice(demo_posts(zlib.crc32(stream.encode()), stream=stream), 0, None, 16)
    while True:
        yield [post.model_dump(mode="json", exclude_defaults=True) for post in itertools.islice(posts, 15)]


def archived(api, stream):
    """The archive's status, once it has all that was accepted."""
    api.settled(stream=stream)

    def caught_up():
        status = api.get("/v1/status", stream=stream)["archive"]
        return status["until"] and not status["lag_records"] and not status["problem"] and status

    return eventually(caught_up)


def pages(api, route, field, **query):
    cursor = ""
    while cursor is not None:
        page = api.get(route, cursor=cursor, **query)
        yield from page[field]
        cursor = page["next"]


def archived_part(story):
    """The rest of an open story comes from the store, as it was when the detector last published it."""
    if story["state"] == "ended":
        return story
    return {name: story[name] for name in ("id", "state", "started_at", "post_count", "importance", "peak")}


def contents(api, stream):
    """All that the archive's routes show."""
    status = archived(api, stream)
    stories = list(pages(api, "/v1/archive", "stories", stream=stream, limit=200))
    peaks = {story["peak"]["time"] for story in stories if story["peak"]}
    return {
        "lost": status["lost_changes"],
        "stories": list(map(archived_part, stories)),
        "posts": {
            story["id"]: list(pages(api, f"/v1/stories/{story['id']}/posts", "posts", stream=stream))
            for story in stories
        },
        "lists": {at: api.get("/v1/stories", stream=stream, at=at)["stories"] for at in peaks},
        "found": [
            [
                story["id"]
                for story in api.get("/v1/archive", stream=stream, q=each["entities"][0]["name"])["stories"]
            ]
            for each in stories[:5]
        ],
    }


def undisturbed_server(cluster, streams, folder):
    """An embedded server that starts with a copy of the streams' updates in its log."""
    values = [record.encode() for stream in streams for record in records_of(cluster, stream)]

    async def copy():
        async with open_sqlite(folder) as (log, _):
            await write(log, Topic.UPDATES, *values)

    asyncio.run(copy())
    return HubbubProcess("serve", "--data-dir", folder)


def assert_same_archive(api, other, stream):
    """Changes follow their publication by a moment, which no lag shows, so a first look may be too early."""
    eventually(lambda: stream in other.get("/v1/streams")["streams"])
    for _ in range(5):
        found, expected = contents(api, stream), contents(other, stream)
        if found == expected:
            break
        time.sleep(1)
    for part in expected:
        assert found[part] == expected[part], part
    return found


def delete_an_archived_post(api, stream, rng):
    stories = eventually(lambda: api.http.get("/v1/archive", params={"stream": stream}).json().get("stories"))
    post = rng.choice(rng.choice([story for story in stories if story["posts"]])["posts"])
    assert api.http.delete(f"/v1/posts/{post['id']}", params={"stream": stream}).is_success
    return post["id"]


def test_after_kills_at_random_points_it_equals_an_undisturbed_run(cluster, archiver, postgresql, tmp_path):
    print("seed", seed := random.randrange(2**32))
    rng, api = random.Random(seed), cluster.api
    streams, deleted = [stream_in(0, "killed"), stream_in(1, "killed")], set()
    with cluster.process("archiver") as second, Flow(cluster, streams, history) as flow:
        eventually(lambda: metric(second.ready(), "hubbub_archived_records_total"))
        flow.goes_on()
        for victim in rng.sample([archiver, cluster.detector, postgresql, postgresql], 4):
            deleted.add(delete_an_archived_post(api, streams[0], rng))
            time.sleep(rng.random())
            victim.kill()
            time.sleep(rng.random())
            victim.start()
            flow.goes_on()
        second.kill()
        flow.finish()
    with undisturbed_server(cluster, streams, tmp_path) as other:
        first, _ = [assert_same_archive(api, other.ready(), stream) for stream in streams]
    kept = {post["id"] for posts in first["posts"].values() for post in posts}
    assert kept
    assert first["lists"]
    assert not kept & deleted
    assert "Traceback" not in archiver.output + api.output + cluster.detector.output


def test_while_the_database_is_away_only_the_archives_routes_fail(cluster, archiver, postgresql):
    api, stream = cluster.api, stream_in(2, "away")
    archiver.ready()
    with Flow(cluster, [stream]) as flow:
        flow.goes_on()
        with postgresql.down():
            flow.goes_on()
            story, *_ = eventually(lambda: api.get("/v1/stories", stream=stream, slight=True)["stories"])
            assert api.get(f"/v1/stories/{story['id']}", stream=stream)["posts"]
            for route, query in (
                ("archive", {}),
                (f"stories/{story['id']}/posts", {}),
                ("stories", {"at": "2020-03-02T09:00:00Z"}),
            ):
                response = api.http.get(f"/v1/{route}", params={"stream": stream, **query})
                assert (response.status_code, "Retry-After" in response.headers) == (503, True)
                # It passes on the refusal, and so has not waited for its time limit.
                assert "connection failed" in response.json()["message"]
            eventually(lambda: metric(api, "hubbub_archive_failing") == 1)
            eventually(lambda: metric(api, "hubbub_archive_lag_seconds") > 0)
            eventually(lambda: "the archive" in archiver.http.get("/readyz").text)
            assert api.get("/v1/status", stream=stream)["archive"]["problem"]
            for process, probe in ((api, "/readyz"), (cluster.detector, "/readyz"), (archiver, "/healthz")):
                process.ready(probe)
        flow.finish()
    assert not flow.refusals
    eventually(lambda: api.get(f"/v1/stories/{story['id']}/posts", stream=stream)["posts"])
    eventually(lambda: metric(api, "hubbub_archive_failing") == 0)
    archiver.ready()


def test_changes_that_kafka_dropped_are_reported_as_a_gap(cluster, archiver):
    api, stream = cluster.api, stream_in(3, "gap")
    batches = bursts(stream)

    def send_a_story():
        """Returns a word of it, once its changes are in the log."""
        posts = next(batches)
        api.send(posts, stream=stream)
        last = posts[-1]["id"].encode()
        eventually(lambda: any(last in record.value for record in cluster.records(Topic.CHANGES, 3)))
        return posts[0]["text"].split()[0]

    def is_found(word):
        return bool(api.get("/v1/archive", stream=stream, q=word)["stories"])

    before = send_a_story()
    eventually(lambda: is_found(before))
    assert archiver.ready().stop() == 0
    send_a_story()
    eventually(lambda: metric(api, "hubbub_archive_lag_records") > 0)
    cluster.drop(Topic.CHANGES, 3, before=cluster.records(Topic.CHANGES, 3)[-1].offset + 1)
    after = send_a_story()
    archiver.start()
    eventually(lambda: is_found(after))
    lost = eventually(lambda: archived(api, stream)["lost_changes"])
    eventually(lambda: metric(api, "hubbub_archive_lost_changes", stream=stream) == lost)
    assert f"the archive of stream {stream} has a gap: the log dropped {lost} changes" in archiver.output
    assert is_found(before)
