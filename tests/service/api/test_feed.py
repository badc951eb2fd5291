import pytest
from websockets.exceptions import InvalidStatus

from tests.support.posts import FLOOD, STRIKE, burst, story_about, three_stories
from tests.support.processes import eventually, receive


def test_a_new_client_gets_a_snapshot_and_then_what_follows(server, stream):
    server.send(burst(FLOOD), stream=stream)
    server.settled(stream=stream)
    with server.feed(f"stream={stream}") as feed:
        snapshot = receive(feed)
        assert snapshot["type"] == "snapshot"
        assert story_about(snapshot["stories"], FLOOD)["posts"]
        server.send(burst(STRIKE), stream=stream)
        expected = server.events(stream)[snapshot["seq"] :]
        assert expected[0]["seq"] == snapshot["seq"] + 1
        assert [receive(feed) for _ in expected] == expected


def test_resumes_after_any_event(server, stream):
    server.send(three_stories(), stream=stream)
    events = server.events(stream)
    assert [event["seq"] for event in events] == list(range(1, len(events) + 1))
    for after in (1, len(events) - 1):
        with server.feed(f"stream={stream}&after={after}") as feed:
            assert receive(feed) == events[after]


@pytest.mark.parametrize("query", ["after=999999", "after=0&epoch=of-another-store"])
def test_a_position_in_another_feed_gives_a_snapshot(server, query):
    with server.feed(query) as feed:
        snapshot = receive(feed)
    assert (snapshot["type"], snapshot["epoch"]) == ("snapshot", server.get("/v1/status")["epoch"])


@pytest.mark.parametrize(
    ("query", "status"), [("after=-1", 422), ("after=soon", 422), ("stream=unknown", 404)]
)
def test_a_bad_request_is_refused_with_its_reason(server, query, status):
    with pytest.raises(InvalidStatus) as refusal, server.feed(query):
        pass
    assert refusal.value.response.status_code == status
    assert b'"message"' in refusal.value.response.body


def test_clients_past_the_limit_are_refused_until_one_leaves(serve):
    with serve("--max-clients", 1).ready() as server:
        with server.feed(), pytest.raises(InvalidStatus, match="429"), server.feed():
            pass
        eventually(lambda: "hubbub_feed_clients 0.0" in server.http.get("/metrics").text)
        with server.feed() as feed:
            assert receive(feed)["type"] == "snapshot"
