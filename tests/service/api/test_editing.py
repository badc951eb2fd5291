from datetime import timedelta

import pytest

from hubbub_schemas.controls import Blocklist
from hubbub_service.client import Client, RefusedError
from tests.support.posts import COMET, FLOOD, START, STRIKE, burst, story_about, three_stories
from tests.support.processes import eventually


def ids_of(server, **query):
    stories = server.get("/v1/stories", **query)["stories"]
    return [story_about(stories, subject)["id"] for subject in (FLOOD, STRIKE, COMET)]


@pytest.fixture
def client(server, stream):
    server.send(three_stories(), stream=stream)
    server.settled(stream=stream)
    with Client(server.url, stream=stream) as client:
        eventually(lambda: len(client.archive().stories) == 3)
        yield client


def found(page):
    return [story.id for story in page.stories]


def test_a_hidden_story_is_in_no_list_or_search_until_that_is_undone(server, stream, client):
    flood, *_ = ids_of(server, stream=stream)
    assert client.edit_story(flood, hidden=True).hidden
    pages = [
        client.stories(state="all"),
        client.stories(q="varnholm"),
        client.archive(),
        client.archive(q="varnholm"),
    ]
    assert not any(
        flood in found(page) for page in [*pages, client.stories(at=START + timedelta(seconds=130))]
    )
    assert "Varnholm" not in server.http.get("/v1/stories.atom", params={"stream": stream}).text
    for route in ("/v1/stories", "/v1/archive"):
        assert [story["id"] for story in server.get(route, stream=stream, hidden=True)["stories"]] == [flood]
    client.edit_story(flood, hidden=False)
    assert found(client.stories(q="varnholm")) == found(client.archive(q="varnholm")) == [flood]


def test_an_editors_title_is_shown_and_found_also_once_the_story_has_ended(server, stream, client):
    flood, *_ = ids_of(server, stream=stream)
    usual = client.story(flood).title
    client.edit_story(flood, title="<b>Detours</b> until Friday")
    assert found(client.stories(q="detour")) == [flood]
    server.send(burst(COMET, 100, start=START + timedelta(days=3), prefix="later"), stream=stream)
    server.settled(stream=stream)
    client.set_blocklist(Blocklist(entities=["Talmouth"]))
    (story,) = client.archive(q="detour").stories
    assert (story.title, story.retitled, story.state) == ("<b>Detours</b> until Friday", True, "ended")
    with pytest.raises(RefusedError, match="has ended"):
        client.merge_stories(flood, client.stories().stories[0].id)
    assert client.edit_story(flood, title="").title == usual


def test_a_merge_takes_the_posts_along_and_may_be_repeated(server, stream, client):
    flood, strike, _ = ids_of(server, stream=stream)
    assert [client.merge_stories(strike, flood).post_count for _ in range(2)] == [60, 60]
    assert client.story(strike).id == flood
    eventually(lambda: len(client.story_posts(flood).posts) == 60)


@pytest.mark.parametrize(
    ("method", "route", "body", "status"),
    [
        ("PATCH", "999", {"hidden": True}, 404),
        ("PATCH", "1", {"hide": True}, 422),
        ("PATCH", "1", {"title": "x" * 301}, 422),
        ("POST", "1/merge", {"into": "1"}, 422),
        ("POST", "1/merge", {"into": "999"}, 404),
    ],
)
def test_a_bad_request_is_refused(server, stream, client, method, route, body, status):
    assert (
        server.http.request(method, f"/v1/stories/{route}?stream={stream}", json=body).status_code == status
    )
    assert client.actions() == []


def test_edits_and_who_made_them_survive_a_crash(serve):
    with serve("--admin-token", "secret", "--checkpoint-every", "0.5s", token="secret") as server:
        server.ready().send(three_stories())
        server.settled()
        flood, strike, comet = ids_of(server)
        token = server.http.post("/v1/tokens", json={"name": "night desk", "role": "edit"}).json()["token"]
        with Client(server.url, token=token) as client:
            client.edit_story(flood, pinned=True)
            client.set_blocklist(Blocklist(entities=["walnut"]))
            client.edit_story(strike, hidden=True)
            server.kill()
            server.start().ready().settled()
            assert found(client.stories()) == [flood, comet]
            assert [(each.by, each.type, each.story, each.change) for each in client.actions()] == [
                ("night desk", "edit", strike, {"hidden": True}),
                ("night desk", "blocklist", None, {"blocked": ["walnut"], "unblocked": []}),
                ("night desk", "edit", flood, {"pinned": True}),
            ]
