import json
from datetime import timedelta

import pytest

from tests.support.posts import FLOOD, START, STRIKE, burst, story_about, three_stories


@pytest.fixture
def api(server, stream):
    class Api:
        def get(self, route, **query):
            return server.get(f"/v1/{route}", stream=stream, **query)

        def put(self, route, body):
            response = server.http.put(f"/v1/{route}", json=body, params={"stream": stream})
            assert response.status_code == 200, response.text
            return response.json()

        def ids(self, state="active"):
            return {story["id"] for story in self.get("stories", state=state)["stories"]}

    server.send(three_stories(), stream=stream)
    server.settled(stream=stream)
    return Api()


def test_raising_the_threshold_removes_stories_and_lowering_brings_back_the_same(api, server, stream):
    before, usual = api.ids(), api.get("threshold")["value"]
    assert len(before) == 3
    assert {story["id"] for story in api.get("threshold/preview", value=0.99)["going"]} == before
    assert api.ids() == before

    assert api.put("threshold", {"value": 0.99}).items() >= {"value": 0.99, "subgraphs": 0}.items()
    assert (api.ids(), api.ids("fading")) == (set(), before)
    assert api.get("subgraphs")["subgraphs"] == []
    assert {story["id"] for story in api.get("threshold/preview", value=usual)["coming"]} == before

    api.put("threshold", {"value": usual})
    assert api.ids() == before
    changes = [event for event in server.events(stream) if event["type"] == "threshold.changed"]
    assert [(event["value"], event["reason"]) for event in changes] == [
        (0.99, "operator"),
        (usual, "operator"),
    ]


def test_a_preview_leaves_out_unlisted_stories(api, server, stream):
    subject = ("Ulver Fair", "Pelmoor", "turnips")
    server.send(burst(subject, start=START + timedelta(minutes=3), bot=True), stream=stream)
    server.settled(stream=stream)
    api.put("blocklist", {})  # which stores the graph at once
    assert story_about(api.get("stories", slight=True)["stories"], subject)["id"] not in api.ids()
    assert {story["id"] for story in api.get("threshold/preview", value=0.99)["going"]} == api.ids()


def test_a_change_needs_no_content_type(server, stream):
    as_curl_sends = {"Content-Type": "application/x-www-form-urlencoded"}
    response = server.http.put(
        f"/v1/threshold?stream={stream}", content='{"value": 0.4}', headers=as_curl_sends
    )
    assert response.json()["value"] == 0.4


def test_the_automatic_mode_brings_the_subgraphs_within_bounds(api):
    most = api.get("threshold")["subgraphs"] // 3
    threshold = api.put("threshold", {"auto": {"min": 0, "max": most}})
    assert threshold["auto"] == {"min": 0, "max": most}
    assert threshold["subgraphs"] <= most


@pytest.mark.parametrize(
    "body",
    [
        '{"value": 0}',
        '{"value": NaN}',
        '{"value": "1"}',
        "{}",
        '{"auto": {"min": 5, "max": 1}}',
        "{",
        '{"\\ud800": 1}',
    ],
)
def test_an_unusable_threshold_is_refused(server, body):
    response = server.http.put("/v1/threshold", content=body, headers={"Content-Type": "application/json"})
    assert response.status_code == 422
    assert response.json()["error"] == "invalid"


def test_a_blocked_entity_leaves_every_story(api):
    assert api.put("blocklist", {"entities": ["#varnholm"]}) == api.get("blocklist")
    stories = api.get("stories", state="all")["stories"]
    assert story_about(stories, STRIKE)
    assert "Varnholm" not in json.dumps([story | {"posts": []} for story in stories])
    assert "Varnholm" not in json.dumps(api.get("subgraphs", limit=10_000))


def test_a_blocked_authors_posts_are_shown_nowhere(api, server, stream):
    author = server.events(stream)[0]["story"]["posts"][0]["author"]
    api.put("blocklist", {"authors": [author]})
    stories = api.get("stories")["stories"]
    assert story_about(stories, FLOOD)["posts"]
    assert json.dumps(author) not in json.dumps([stories, server.events(stream)])
