"""A cluster answers as the embedded server does."""

import json

import pytest

from tests.support.posts import FLOOD, STRIKE, story_about, three_stories
from tests.support.processes import HubbubProcess, eventually, run_hubbub
from tests.support.wire_formats import json_lines

# What differs between two runs of one server too.
INCIDENTAL = {"epoch", "seconds"}


@pytest.fixture(scope="module")
def cluster_variables():
    """Nothing fails here, so a slow answer is never an outage."""
    return {"HUBBUB_KAFKA_TIMEOUT": "60s", "HUBBUB_REDIS_TIMEOUT": "60s", "HUBBUB_CHECKPOINT_EVERY": "30s"}


@pytest.fixture(scope="module")
def embedded(tmp_path_factory):
    with HubbubProcess("serve", "--data-dir", tmp_path_factory.mktemp("data")) as server:
        yield server.ready()


def publish_to_both(cluster, embedded, file, stream):
    sent = run_hubbub("publish", file, "--stream", stream, "--url", embedded.url)
    assert sent.stderr.splitlines()[-1] == cluster.publish(file, "--stream", stream).splitlines()[-1]
    # Posts that go straight to Kafka create their stream only once an extractor reads them.
    eventually(lambda: stream in cluster.api.get("/v1/streams")["streams"])
    return [server.settled(stream=stream) for server in (cluster.api, embedded)]


def answer(server, route, stream, **query):
    found = server.get(f"/v1/{route}", stream=stream, **query)
    return {name: value for name, value in found.items() if name not in INCIDENTAL}


def change(server, stream, method, route, body=None):
    response = server.http.request(method, f"/v1/{route}", params={"stream": stream}, json=body)
    assert response.status_code in (200, 202), response.text
    server.settled(stream=stream)


def test_it_has_every_route(cluster, embedded):
    assert cluster.api.get("/openapi.json") == embedded.get("/openapi.json")
    assert cluster.api.http.get("/").content == embedded.http.get("/").content


def test_without_an_archive_url_only_the_archives_routes_are_refused(cluster):
    for route in ("archive", "stories/1/posts", "stories?at=2026-03-02T09:00:00Z"):
        response = cluster.api.http.get(f"/v1/{route}")
        assert response.status_code == 501
        assert "--archive-url" in response.json()["message"]
    assert cluster.api.http.get("/v1/stories/1").status_code == 404
    assert cluster.api.get("/v1/status")["archive"] is None


def test_it_gives_the_same_feed_stories_and_snapshots(cluster, embedded, tmp_path):
    (file := tmp_path / "posts.jsonl").write_bytes(json_lines(*three_stories()))
    publish_to_both(cluster, embedded, file, "same")
    for server in (cluster.api, embedded):
        # A command stores the graph at once.
        change(server, "same", "PUT", "blocklist", {})
    assert cluster.api.events("same") == embedded.events("same")
    filled_lists = {
        "stories": "stories",
        "subgraphs": "subgraphs",
        "snapshots/heaviest": "subgraphs",
        "snapshots/overlapping": "subgraphs",
        "snapshots/scan": "regions",
    }
    for route, field in filled_lists.items():
        expected = answer(embedded, route, "same")
        assert expected[field], route
        assert answer(cluster.api, route, "same") == expected, route
    for route in ("snapshots/motifs", "graph"):
        assert answer(cluster.api, route, "same", format="json") == answer(
            embedded, route, "same", format="json"
        )


def test_deletions_the_blocklist_and_the_threshold_outlast_a_restart_and_a_lost_store(cluster):
    api, stream = cluster.api, "controls"
    api.send(three_stories(), stream=stream)
    api.settled(stream=stream)
    stories = answer(api, "stories", stream)["stories"]
    deleted, by_blocked_author = story_about(stories, STRIKE)["posts"][:2]
    assert story_about(stories, FLOOD)
    blocklist = {"authors": [by_blocked_author["author"]], "entities": [FLOOD[1]]}
    change(api, stream, "DELETE", f"posts/{deleted['id']}")
    change(api, stream, "PUT", "blocklist", blocklist)
    change(api, stream, "PUT", "threshold", {"value": 0.25})

    def shown():
        api.settled(stream=stream)
        answers = {route: answer(api, route, stream) for route in ("stories", "blocklist", "threshold")}
        return answers | {"feed": api.events(stream)}

    expected = shown()
    assert story_about(expected["stories"]["stories"], STRIKE)
    assert not story_about(expected["stories"]["stories"], FLOOD)
    assert expected["threshold"]["value"] == 0.25
    for post in (deleted, by_blocked_author):
        assert json.dumps(post["id"]) not in json.dumps(expected)

    assert cluster.detector.stop() == 0
    cluster.detector.start()
    # Sent again, so that the new detector has to publish what it knows.
    api.send([deleted, by_blocked_author], stream=stream)
    assert shown() == expected
    cluster.redis.client.flushall()
    assert shown() == expected


def test_a_real_day_gives_the_same_top_stories(cluster, embedded, shared):
    statuses = publish_to_both(cluster, embedded, shared / "posts" / "day.jsonl.gz", "day")
    assert statuses[0]["posts"] == statuses[1]["posts"] == 16_127
    found, expected = (
        answer(each, "stories", "day", state="all", limit=20) for each in (cluster.api, embedded)
    )
    # Densities decay without a story's changing, so they are those of whenever it was last published.
    for story in (*found["stories"], *expected["stories"]):
        del story["subgraphs"]
    assert len(expected["stories"]) == 20
    assert found == expected
