"""`publish`, `threshold` and `watch`, and through them the client."""

import json
import subprocess

import pytest

from hubbub_schemas.controls import Blocklist
from hubbub_schemas.feed import FeedSnapshot
from hubbub_schemas.posts import Post
from hubbub_service.cli import main
from hubbub_service.client import Client, RefusedError
from tests.support.posts import FLOOD, STRIKE, burst, three_stories
from tests.support.processes import HUBBUB, environment, free_port, run_hubbub


@pytest.fixture
def posts_file(tmp_path):
    path = tmp_path / "posts.jsonl"
    path.write_text("\n".join([*map(json.dumps, three_stories()), "{broken"]))
    return path


def test_publish_sends_a_file_in_parts_that_the_server_takes(serve, posts_file):
    token = {"HUBBUB_ADMIN_TOKEN": "secret"}
    with serve("--max-request-posts", 20, env=token).ready() as server:
        refused = run_hubbub("publish", posts_file, "--url", server.url)
        assert (refused.returncode, "HUBBUB_ADMIN_TOKEN" in refused.stderr) == (1, True)
        for _ in range(2):
            result = run_hubbub("publish", posts_file, "--url", server.url, "--rate", 500, env=token)
            assert result.returncode == 0
            assert "Sent 90 posts" in result.stderr
            assert "line 91" in result.stderr
        assert server.settled()["posts"] == 90
        assert len(server.get("/v1/stories")["stories"]) == 3


def test_publish_says_when_history_is_too_late_for_a_live_stream(server, stream, posts_file):
    server.send(burst(STRIKE, start=None, prefix="live"), stream=stream)
    server.settled(stream=stream)
    late, fresh = (
        run_hubbub("publish", posts_file, "--url", server.url, "--stream", name).stderr
        for name in (stream, f"{stream}-history")
    )
    assert "did not count" in late
    assert "did not count" not in fresh


def test_publish_waits_for_a_server_that_is_not_up_yet(serve, posts_file):
    port = free_port()
    command = [*HUBBUB, "publish", posts_file, "--url", f"127.0.0.1:{port}"]
    with subprocess.Popen(command, env=environment(), stderr=subprocess.PIPE, text=True) as publish:
        try:
            assert any("No server answers" in line for line in publish.stderr)
            with serve(port=port).ready() as server:
                assert publish.wait(90) == 0
                assert server.settled()["posts"] == 90
        finally:
            publish.kill()


def test_threshold_reads_previews_and_sets(server, stream, capsys):
    server.send(burst(FLOOD), stream=stream)
    server.settled(stream=stream)

    def threshold(*arguments, status=0):
        assert main(["threshold", *arguments, "--url", server.url, "--stream", stream]) == status
        return "".join(capsys.readouterr())

    usual = json.loads(threshold("--json"))["value"]
    assert "would fade" in threshold("0.99", "--preview")
    assert f"Threshold {usual}," in threshold()
    assert "Threshold 0.99, with 0 dense subgraphs" in threshold("0.99")
    assert "between 5 and 50" in threshold("--auto", "5", "50")
    assert "greater than 0" in threshold("0", status=1)


@pytest.mark.parametrize("command", ["watch", "threshold"])
def test_a_missing_server_is_a_sentence(command, capsys):
    assert main([command, "--url", f"127.0.0.1:{free_port()}"]) == 1
    assert "No server answers" in capsys.readouterr().err


def test_watch_prints_the_feed_and_resumes_after_a_restart(serve):
    with serve("--idle-clock", "off").ready() as server:
        server.send(burst(FLOOD))
        first = server.events()
        command = [*HUBBUB, "watch", server.url, "--after", "0"]
        with subprocess.Popen(command, env=environment(), stdout=subprocess.PIPE) as watch:
            try:
                printed = [json.loads(watch.stdout.readline()) for _ in first]
                server.kill()
                server.start().ready().send(burst(STRIKE))
                events = server.events()
                printed += [json.loads(watch.stdout.readline()) for _ in events[len(first) :]]
            finally:
                watch.kill()
    assert len(events) > len(first)
    assert [(event["seq"], event["story"]["id"]) for event in printed] == [
        (event["seq"], event["story"]["id"]) for event in events
    ]


def test_the_client_covers_a_streams_life(server, stream):
    with Client(server.url, stream=stream) as client:
        with pytest.raises(RefusedError, match="no stream"):
            client.stories()
        assert client.add_posts(Post(**post) for post in burst(FLOOD)).accepted == 30
        server.settled(stream=stream)
        (story,) = client.stories(q="varnholm").stories
        snapshot = next(client.feed())
        assert isinstance(snapshot, FeedSnapshot)
        assert snapshot.stories == [story]

        client.delete_post(story.posts[0].id)
        server.settled(stream=stream)
        assert story.posts[0] not in client.story(story.id).posts
        assert (
            client.set_blocklist(Blocklist(authors=["someone"]))
            == client.blocklist()
            == client.status().blocklist
        )
