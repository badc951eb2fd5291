import csv
import io
import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest

from hubbub_service.client import Client, RefusedError
from tests.support.posts import COMET, FLOOD, START, STRIKE, burst, story_about
from tests.support.processes import eventually, run_hubbub

STREAM = "archived"
LATER = START + timedelta(days=3)


def archived(server, stream="default"):
    """Waits until the archive has all the posts of the stories that are open."""

    def has_all():
        stories = server.get("/v1/stories", stream=stream, slight=True)["stories"]
        pages = (
            server.get(f"/v1/stories/{each['id']}/posts", stream=stream, limit=1_000) for each in stories
        )
        return [len(page["posts"]) for page in pages] == [each["post_count"] for each in stories]

    server.settled(stream=stream)
    eventually(has_all)


@pytest.fixture(scope="module")
def client(server):
    """Two stories an hour apart, and a third three days later, by when the first two have ended."""
    flood = burst(FLOOD, 40)
    flood[7] |= {"text": f"=HYPERLINK(1); {flood[7]['text']} reunion", "author": "@desk"}
    later = burst(STRIKE, 20, start=START + timedelta(hours=1)) + burst(COMET, start=LATER)
    server.send(flood + later, stream=STREAM)
    archived(server, STREAM)
    with Client(server.url, stream=STREAM) as client:
        yield client


def subjects(stories):
    shown = [story.model_dump() for story in stories]
    about = {
        found["id"]: subject for subject in (FLOOD, STRIKE, COMET) if (found := story_about(shown, subject))
    }
    return [about[story.id] for story in stories]


def test_catching_up_has_what_the_list_no_longer_does(client):
    assert subjects(client.stories().stories) == [COMET]
    assert set(subjects(client.archive().stories)) == {FLOOD, STRIKE, COMET}
    assert subjects(client.archive(until=START + timedelta(minutes=30)).stories) == [FLOOD]
    (comet,) = client.archive(since=LATER).stories
    assert comet.post_count == 30


def test_pages_follow_each_other(client):
    first = client.archive(limit=2)
    rest = client.archive(limit=2, cursor=first.next)
    assert ([*first.stories, *rest.stories], rest.next) == (client.archive().stories, None)


def test_a_search_reads_the_posts_by_whole_words(client):
    assert subjects(client.archive(q="reunions").stories) == [FLOOD]
    assert client.archive(q="EU").stories == []


def test_the_list_as_it_stood(client):
    assert client.stories(at=START - timedelta(days=1)).stories == []
    then = client.stories(at=START + timedelta(minutes=10))
    assert (subjects(then.stories), then.stories[0].state) == ([FLOOD], "active")
    assert subjects(client.stories(at=START + timedelta(hours=2), q="talmouth").stories) == [STRIKE]
    assert client.stories(at=LATER + timedelta(days=1)) == client.stories()


def test_a_story_has_all_its_posts_in_pages_and_as_csv(client):
    (flood,) = client.archive(q="varnholm").stories
    first = client.story_posts(flood.id, limit=25)
    rest = client.story_posts(flood.id, cursor=first.next)
    ids = [f"varnholm-{number}" for number in range(40)]
    assert ([post.id for post in first.posts + rest.posts], rest.next) == (ids, None)
    assert client.story_posts(flood.id, order="latest").posts[0].id == ids[-1]
    rows = list(csv.DictReader(io.StringIO(client.story_posts_csv(flood.id).decode("utf-8-sig"))))
    assert [row["id"] for row in rows] == ids
    assert (rows[7]["text"][:3], rows[7]["author"]) == ("'=H", "'@desk")


@pytest.mark.parametrize(
    ("route", "status"),
    [
        ("/v1/archive?cursor=x", 422),
        ("/v1/archive?since=2024-03-02T00:00Z&until=2024-03-01T00:00Z", 422),
        ("/v1/stories?at=noon", 422),
        ("/v1/stories/1/posts?cursor=7", 422),
        ("/v1/stories/999/posts?format=csv", 404),
    ],
)
def test_a_bad_request_is_refused(client, server, route, status):
    assert server.http.get(f"{route}&stream={STREAM}").status_code == status


def test_deleted_posts_and_blocked_names_and_authors_leave_at_once(server, stream):
    server.send(burst(FLOOD) + burst(COMET, start=LATER), stream=stream)
    archived(server, stream)
    flood = story_about(server.get("/v1/archive", stream=stream)["stories"], FLOOD)
    assert server.http.delete(f"/v1/posts/varnholm-0?stream={stream}").status_code == 200
    blocklist = {"authors": ["varnholm_reader_1"], "entities": ["Varnholm"]}
    assert server.http.put(f"/v1/blocklist?stream={stream}", json=blocklist).status_code == 200
    assert server.get(f"/v1/stories/{flood['id']}/posts", stream=stream)["posts"][0]["id"] == "varnholm-2"
    for listed in (
        server.get("/v1/archive", stream=stream),
        server.get("/v1/stories", stream=stream, at=LATER - timedelta(days=1)),
    ):
        assert flood["id"] in [story["id"] for story in listed["stories"]]
        assert not any("Varnholm" in story["title"] + story["headline"] for story in listed["stories"])


def test_the_search_command(client, server):
    shown = run_hubbub("search", "talmouth", "--since", "4d", "--url", server.url, "--stream", STREAM)
    assert ("Talmouth" in shown.stdout, "Varnholm" in shown.stdout) == (True, False)
    refused = run_hubbub("search", "--since", "noon", "--url", server.url)
    assert (refused.returncode, "--since: write a duration" in refused.stderr) == (1, True)


def test_the_archive_is_filled_when_it_is_switched_on_and_outlasts_the_store(serve, tmp_path):
    with serve("--archive", "off", "--idle-clock", "off") as server:
        server.ready().send(burst(FLOOD) + burst(COMET, start=LATER))
        assert server.settled()["archive"] is None
        with Client(server.url) as client, pytest.raises(RefusedError, match="--archive-url"):
            client.archive()
        server.stop()
        server.arguments[server.arguments.index("off")] = "on"
        archived(server.start().ready())
        flood = story_about(eventually(lambda: server.get("/v1/archive")["stories"]), FLOOD)
        with closing(sqlite3.connect(tmp_path / "data" / "hubbub.sqlite")) as store, store:
            store.execute("DELETE FROM entries")
        assert server.get(f"/v1/stories/{flood['id']}")["title"] == flood["title"]


def test_detection_goes_on_while_the_archive_is_damaged(serve, tmp_path):
    file = tmp_path / "data" / "archive.sqlite"
    file.parent.mkdir()
    file.write_bytes(b"not a database" * 100)
    with serve() as server:
        server.ready().send(burst(FLOOD))
        server.settled()
        assert story_about(server.get("/v1/stories")["stories"], FLOOD)
        assert server.http.get("/v1/archive").status_code == 503
        assert "not a database" in eventually(lambda: server.get("/v1/status")["archive"]["problem"])
        file.write_bytes(b"")
        eventually(lambda: server.http.get("/v1/archive").json().get("stories"))
        archived(server)
