from datetime import timedelta

import pytest

from tests.support.posts import COMET, FLOOD, START, STRIKE, burst, story_about, three_stories


@pytest.fixture(scope="module")
def news(server):
    server.send(three_stories(), stream="news")
    server.settled(stream="news")
    return lambda route="/v1/stories", **query: server.get(route, stream="news", **query)


def test_lists_each_story_once_with_its_posts(news):
    listed = news()
    assert len(listed["stories"]) == 3
    assert listed["seq"] == news("/v1/status")["seq"]
    scores = [story["score"] for story in listed["stories"]]
    assert scores == sorted(scores, reverse=True)
    for subject in (FLOOD, STRIKE, COMET):
        story = story_about(listed["stories"], subject)
        assert story["state"] == "active"
        assert story["posts"]
        assert all(subject[1] in post["text"] for post in story["posts"])


@pytest.mark.parametrize(
    ("query", "count"),
    [("VARNHOLM", 1), ("#kestrel bridge", 1), ("varnholm comet", 0), ("varnholm, comet", 2)],
)
def test_search_wants_all_words_of_any_alternative(news, query, count):
    assert len(news(q=query)["stories"]) == count


def test_limit_keeps_the_best(news):
    assert news(limit=1)["stories"] == news(limit=100)["stories"][:1]


def test_one_story_has_its_volume_and_edges(news):
    listed = story_about(news()["stories"], FLOOD)
    story = news(f"/v1/stories/{listed['id']}")
    assert story.items() >= listed.items()
    assert sum(story["volume"]["counts"]) == story["post_count"]
    assert any("Varnholm" in (edge["source"], edge["target"]) for edge in story["edges"])


def test_subgraphs_are_paged_densest_first(news):
    whole = news("/v1/subgraphs", limit=10_000)
    first = news("/v1/subgraphs", limit=4)
    rest = news("/v1/subgraphs", limit=10_000, offset=first["next_offset"])
    assert first["subgraphs"] + rest["subgraphs"] == whole["subgraphs"]
    assert whole["total"] == len(whole["subgraphs"]) == news("/v1/threshold")["subgraphs"]
    densities = [subgraph["density"] for subgraph in whole["subgraphs"]]
    assert densities == sorted(densities, reverse=True)
    assert densities[-1] >= whole["threshold"]


def test_streams_are_independent(server, news, stream):
    server.send([{"text": "nothing much"}], stream=stream)
    assert server.settled(stream=stream)["why_no_stories"]
    assert server.get("/v1/stories", stream=stream)["stories"] == []
    assert news("/v1/status")["why_no_stories"] is None


def test_an_ended_story_can_still_be_found_and_opened(server, stream):
    server.send(burst(FLOOD), stream=stream)
    for day in range(2, 8):
        server.send(burst(STRIKE, start=START + timedelta(days=day), prefix=f"day{day}"), stream=stream)
    server.settled(stream=stream)
    assert not story_about(server.get("/v1/stories", stream=stream)["stories"], FLOOD)
    (ended,) = server.get("/v1/stories", stream=stream, state="ended", q="varnholm")["stories"]
    assert server.get(f"/v1/stories/{ended['id']}", stream=stream)["state"] == "ended"

    server.http.put("/v1/blocklist", json={"entities": ["varnholm"]}, params={"stream": stream})
    server.settled(stream=stream)
    redacted = server.get(f"/v1/stories/{ended['id']}", stream=stream)
    assert redacted["headline"]
    assert "Varnholm" not in str(redacted | {"posts": [], "developments": []})


@pytest.mark.parametrize(
    ("method", "route", "status"),
    [
        ("GET", "/v1/stories?limit=0", 422),
        ("GET", "/v1/stories?state=asleep", 422),
        ("GET", "/v1/stories?order=newest", 422),
        ("GET", "/v1/stories.atom?category=weather", 422),
        ("GET", "/v1/stories?stream=no%20spaces", 422),
        ("GET", "/v1/stories?stream=unknown", 404),
        ("GET", "/v1/stories/unknown%00", 404),
        ("GET", "/v2", 404),
        ("PATCH", "/v1/stories", 405),
        ("PUT", "/v1/threshold", 422),
    ],
)
def test_errors_share_one_shape(server, method, route, status):
    response = server.http.request(method, route)
    assert response.status_code == status
    assert response.json().keys() == {"error", "message"}


def test_metrics_count_what_was_applied(server, news):
    assert 'hubbub_posts_applied_total{stream="news"} 90.0' in server.http.get("/metrics").text
