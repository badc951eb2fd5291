import json
from datetime import timedelta
from urllib.parse import quote

import pytest

from tests.support.posts import COMET, FLOOD, START, burst, story_about, three_stories
from tests.support.processes import eventually


def post_body(server, stream, content, **options):
    return server.http.post("/v1/posts", content=content, params={"stream": stream}, **options)


@pytest.mark.parametrize(
    ("body", "count"),
    [
        ('{"text": "one"}', 1),
        ('[{"text": "one"}, {"text": "two"}]', 2),
        ('{"text": "one"}\n{"text": "two"}\n', 2),
    ],
)
def test_takes_one_post_an_array_or_lines(server, stream, body, count):
    response = post_body(server, stream, body)
    assert (response.status_code, response.json()["accepted"]) == (202, count)
    assert server.settled(stream=stream)["posts"] == count


def test_a_bad_post_is_rejected_alone_with_its_place_and_reason(server, stream):
    lines = ['{"text": "fine"}', "{not json", json.dumps({"text": "x" * 20_000}), '{"text": "fine too"}']
    receipt = post_body(server, stream, "\n".join(lines)).json()
    assert receipt["accepted"] == 2
    assert [rejection["index"] for rejection in receipt["rejected"]] == [1, 2]
    assert "text" in receipt["rejected"][1]["reason"]


@pytest.mark.parametrize(
    "post", [{"text": "x" * 20_000}, {"text": "x", "entities": list(map(str, range(99)))}]
)
def test_a_request_with_nothing_acceptable_gets_422(server, stream, post):
    response = post_body(server, stream, json.dumps(post))
    assert response.status_code == 422
    assert response.json().keys() >= {"error", "message", "rejected"}


def test_a_post_sent_again_is_accepted_and_counts_once(server, stream):
    for _ in range(2):
        assert server.send(burst(FLOOD), stream=stream)["accepted"] == 30
    status = server.settled(stream=stream)
    assert (status["posts"], status["duplicates"]) == (30, 30)


def test_posts_without_ids_all_count(server, stream):
    server.send([{"text": "the same words"}] * 5, stream=stream)
    assert server.settled(stream=stream)["posts"] == 5


def test_the_largest_posts_pass_through_both_logs(server, stream):
    largest = {"text": "\x01" * 10_000, "tags": ["\x02" * 200] * 100, "entities": ["\x03" * 200] * 32}
    accepted = server.send([largest] * 20, stream=stream)["accepted"]
    assert server.settled(stream=stream)["posts"] == accepted == 20


def test_limits_give_quick_refusals(serve):
    with serve("--max-body-bytes", 2_000, "--max-request-posts", 3, "--max-streams", 2).ready() as server:
        assert post_body(server, "default", " " * 2_001).status_code == 413
        assert post_body(server, "default", iter([b" " * 1_500] * 2)).status_code == 413
        assert post_body(server, "default", '{"text": "a"}\n' * 4).status_code == 413
        assert post_body(server, "default", "").status_code == 422
        assert post_body(server, "default", "x", headers={"Content-Encoding": "gzip"}).status_code == 415
        receipt = server.send([{"text": "a", "stream": "second"}, {"text": "b", "stream": "third"}])
        assert receipt["accepted"] == 1
        assert "--max-streams" in receipt["rejected"][0]["reason"]
        assert server.get("/v1/streams")["streams"] == ["default", "second"]
        assert server.settled()["posts"] == 0


def test_a_deleted_post_leaves_stories_and_past_events(server, stream):
    server.send(burst(FLOOD, prefix="at://feed/post"), stream=stream)
    shown = next(event for event in server.events(stream) if "story" in event)["story"]["posts"][0]
    response = server.http.delete(f"/v1/posts/{quote(shown['id'])}", params={"stream": stream})
    assert (response.status_code, response.json()) == (200, {"id": shown["id"], "applied": True})
    stories = server.get("/v1/stories", stream=stream)["stories"]
    assert story_about(stories, FLOOD)["posts"]
    assert shown["text"] not in json.dumps([stories, server.events(stream)])


def test_a_deletion_covers_a_post_that_comes_later(server, stream):
    posts = burst(FLOOD)
    for post in posts[:10]:
        server.http.delete(f"/v1/posts/{post['id']}", params={"stream": stream})
    server.send(posts, stream=stream)
    shown = {post["id"] for event in server.events(stream) for post in event["story"]["posts"]}
    assert shown
    assert shown.isdisjoint(post["id"] for post in posts[:10])


def test_undated_posts_do_not_end_a_history(server, stream):
    history = three_stories()
    for posts in (history[:40], burst(("Pellam Abbey", "Yarrowdene", "bells"), 5, start=None), history[40:]):
        server.send(posts, stream=stream)
        status = server.settled(stream=stream)
    assert (status["late"], status["stories"]["active"], status["time"][:4]) == (0, 4, "2024")


def test_the_last_posts_of_a_history_count_after_a_gap(server, stream):
    busy = [post for turn in range(10) for post in burst(FLOOD, prefix=f"turn{turn}")]
    server.send(busy + burst(COMET, 10, start=START + timedelta(hours=3)), stream=stream)
    eventually(lambda: story_about(server.get("/v1/stories", stream=stream)["stories"], COMET))
