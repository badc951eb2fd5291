"""Real servers that read a loopback Jetstream, a growing file and a pipe."""

import subprocess
import time

from tests.support.networks import replaying_jetstream
from tests.support.posts import FLOOD, STRIKE, burst, story_about
from tests.support.processes import eventually
from tests.support.wire_formats import jetstream_account, jetstream_v1, json_lines, opml_list, rss_feed


def applied(server, count):
    """The status, once that many posts have come and nothing is queued."""
    eventually(lambda: server.get("/v1/status")["posts"] >= count)
    return server.settled()


def story(server, subject):
    return story_about(server.get("/v1/stories", state="all")["stories"], subject)


def test_bluesky_loses_and_repeats_nothing_over_a_kill(serve):
    start_us = (int(time.time()) - 60) * 10**6
    posts = burst(FLOOD) + burst(STRIKE)
    sent = [
        jetstream_v1(number, post["text"], start_us + number * 500_000) | {"did": f"did:plc:{post['author']}"}
        for number, post in enumerate(posts)
    ]
    frames = sent[:30]
    with (
        replaying_jetstream(frames) as network,
        serve("--source", "bluesky", "--bluesky-url", network.url).ready() as server,
    ):
        source = applied(server, 30)["source"]
        assert (source["name"], source["state"], source["posts"]) == ("bluesky", "running", 30)
        metrics = server.http.get("/metrics").text
        assert 'hubbub_source_state{source="bluesky",state="running"} 1.0' in metrics
        assert 'hubbub_source_state{source="bluesky",state="waiting"} 0.0' in metrics

        # Batches follow one another, so once this one is in, the cursor of those before it is on disk.
        frames.append(sent[30])
        applied(server, 31)
        shown = story(server, FLOOD)["posts"][0]
        server.kill()

        key = shown["id"].rpartition("/")[2]
        frames += [*sent[31:], jetstream_v1(key, None, sent[-1]["time_us"]) | {"did": shown["author"]}]
        server.start().ready()
        eventually(lambda: shown["id"] not in [post["id"] for post in story(server, FLOOD)["posts"]])
        status = applied(server, 60)
        assert status["posts"] == 60
        assert story(server, STRIKE)
        assert start_us < int(network.requests[-1].query["cursor"]) <= sent[30]["time_us"]
        assert status["duplicates"] == status["source"]["posts"] - 29 > 0


def test_several_sources_are_all_read_and_one_fails_alone(serve, tmp_path):
    now = int(time.time())
    (tmp_path / "news.rss").write_bytes(rss_feed((1, "Flood closes bridge", now), (2, "Old news", 10**9)))
    (feeds := tmp_path / "feeds,daily.opml").write_bytes(opml_list("news.rss", "missing.rss"))
    (unreadable := tmp_path / "posts.csv").write_text("id,likes\n1,2\n")
    frames = [
        jetstream_v1(1, "oh no", now * 10**6),
        jetstream_account("deleted", now * 10**6) | {"did": "did:plc:a"},
    ]
    names = "--source", f"{unreadable},bluesky", "--source", feeds
    with (
        replaying_jetstream(frames) as network,
        serve(*names, "--bluesky-url", network.url).ready() as server,
    ):
        applied(server, 2)
        eventually(lambda: server.get("/v1/status")["source"]["state"] == "failed")
        eventually(lambda: '{kind="deletion",source="bluesky"} 1.0' in server.http.get("/metrics").text)
        status, metrics = server.settled(), server.http.get("/metrics").text
    assert [(each["name"], each["state"], each["posts"]) for each in status["sources"]] == [
        (str(unreadable), "failed", 0),
        ("bluesky", "running", 1),
        (str(feeds), "running", 1),
    ]
    assert (status["posts"], status["late"], status["problems"]) == (2, 0, [])
    assert f'hubbub_source_failing_feeds{{source="{feeds}"}} 1.0' in metrics


def test_a_followed_file_is_taken_up_where_it_was_left(serve, tmp_path):
    (path := tmp_path / "posts.txt").write_text("".join(post["text"] + "\n" for post in burst(FLOOD)))
    with serve("--source", path, "--follow").ready() as server, path.open("a", buffering=1) as file:
        applied(server, 30)
        file.write("Written while it runs\n")
        assert applied(server, 31)["source"]["detail"] == f"Following {path}."
        server.kill()
        file.write("Written while it is down\n")
        status = applied(server.start().ready(), 32)
        assert status["posts"] == 32
        assert status["source"]["posts"] <= 2
        assert story(server, FLOOD)


def test_standard_input_is_read_as_it_comes_and_the_server_outlives_it(serve, monkeypatch):
    start = subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda command, **options: start(command, **options | {"stdin": subprocess.PIPE})
    )
    with serve("--source", "-") as server:
        with server.process.stdin as pipe:
            pipe.write(json_lines(*burst(FLOOD)) + b"{broken\n")
            pipe.flush()
            assert applied(server.ready(), 30)["source"]["state"] == "running"
        eventually(lambda: server.get("/v1/status")["source"]["state"] == "finished")
        assert story(server, FLOOD)
        eventually(lambda: "standard input, line 31: not valid JSON" in server.output)


def test_history_after_live_posts_gets_a_warning_whose_remedy_works(serve, tmp_path):
    (path := tmp_path / "old.jsonl").write_bytes(json_lines(*burst(FLOOD)))
    with serve().ready() as server:
        server.send(burst(STRIKE, start=None))
        server.settled()
    with serve("--source", path).ready() as server:
        eventually(lambda: "did not count" in server.output)
    with serve("--source", path, "--stream", "history").ready() as server:
        eventually(lambda: "the source has ended" in server.output)
        assert f"open {server.url}/?stream=history" in server.output
        server.settled()
        assert story_about(server.get("/v1/stories", stream="history")["stories"], FLOOD)
