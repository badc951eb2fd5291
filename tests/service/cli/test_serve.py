import itertools
import random
import signal
import sqlite3
import threading
from contextlib import closing, suppress

import httpx
import pytest

from hubbub_workers.sources import demo_posts
from tests.support.posts import FLOOD, START, STRIKE, burst, story_about, three_stories
from tests.support.processes import HubbubProcess, eventually, run_hubbub

BATCH = 100
NEWEST = "(SELECT max(id) FROM checkpoints)"


def batches(count):
    posts = [post.model_dump(mode="json") for post in itertools.islice(demo_posts(1, START), count * BATCH)]
    return [posts[start : start + BATCH] for start in range(0, len(posts), BATCH)]


def outcome(server):
    return server.events(), server.get("/v1/stories", limit=100)["stories"], server.settled()["posts"]


def edit_database(folder, script):
    with closing(sqlite3.connect(folder / "data" / "hubbub.sqlite")) as database:
        database.executescript(script)


def test_sigkill_at_any_point_loses_and_repeats_nothing(serve, tmp_path):
    sent, chance = batches(40), random.Random(7)
    with HubbubProcess("serve", "--data-dir", tmp_path / "calm", "--idle-clock", "off").ready() as calm:
        for half in (sent[:20], sent[20:]):
            calm.send([post for batch in half for post in batch])
        expected = outcome(calm)
    assert len(expected[1]) > 1
    assert expected[2] == len(sent) * BATCH

    with serve("--idle-clock", "off", "--checkpoint-every", "50ms").ready() as server:
        for number, batch in enumerate(sent):
            if number % 8 != 7:
                server.send(batch)
                continue
            # The kill lands somewhere in this batch's way: intake, extraction, publishing or a checkpoint.
            killer = threading.Timer(chance.uniform(0, 0.08), server.kill)
            killer.start()
            accepted = False
            with suppress(httpx.TransportError):
                accepted = server.send(batch)
            killer.join()
            server.start().ready()
            if not accepted:
                server.send(batch)
        assert outcome(server) == expected


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_checkpoints_and_exits_cleanly(serve, tmp_path, how):
    with serve().ready() as server:
        server.send(three_stories())
        server.http.put("/v1/threshold", json={"value": 0.35})
        server.http.put("/v1/blocklist", json={"authors": ["someone"]})
        before = outcome(server)
        with server.feed():
            assert server.stop(how) == 0
        assert "Traceback" not in server.output
        # Without the log, only the checkpoint can bring the state back.
        edit_database(tmp_path, "DELETE FROM records")
        assert outcome(server.start().ready()) == before
        assert server.get("/v1/threshold")["value"] == 0.35
        assert server.get("/v1/blocklist")["authors"] == ["someone"]


def test_a_damaged_checkpoint_gives_way_to_the_previous_one(serve, tmp_path):
    with serve().ready() as server:
        for subject in (FLOOD, STRIKE):
            server.send(burst(subject))
            before = outcome(server)
            server.stop()
            if subject is STRIKE:
                edit_database(
                    tmp_path,
                    f"UPDATE checkpoints SET value = substr(value, 1, 99) WHERE id = {NEWEST}",
                )
            server.start().ready()
        assert "damaged checkpoint" in server.output
        assert outcome(server) == before


def test_with_both_checkpoints_damaged_it_refuses_to_guess(serve, tmp_path):
    with serve().ready() as server:
        for subject in (FLOOD, STRIKE):
            server.send(burst(subject))
            server.settled()
            server.stop()
            server.start().ready()
        server.stop()
        edit_database(tmp_path, "UPDATE checkpoints SET value = x'00'")
        assert server.start().process.wait(60) == 1
        assert "Restore a backup" in server.output


def test_settings_changed_between_runs_take_effect_through_the_feed(serve):
    with serve().ready() as server:
        server.send(burst(FLOOD))
        server.settled()
    with serve("--threshold", 0.99).ready() as server:
        eventually(lambda: server.get("/v1/threshold")["value"] == 0.99)
        assert "threshold.changed" in [event["type"] for event in server.events()]
        assert story_about(server.get("/v1/stories", state="fading")["stories"], FLOOD)


def test_a_second_server_on_the_same_folder_or_port_is_refused(serve, tmp_path):
    with serve().ready() as server:
        same_folder = run_hubbub("serve", "--data-dir", tmp_path / "data", "--port", 0)
        same_port = run_hubbub("serve", "--data-dir", tmp_path / "other", "--port", server.port)
        assert server.send(burst(FLOOD))["accepted"] == 30
    assert (same_folder.returncode, same_port.returncode) == (1, 1)
    assert "Another server is using the data folder" in same_folder.stderr
    assert f"Port {server.port} is already in use" in same_port.stderr
    assert "Traceback" not in same_folder.stderr + same_port.stderr


def test_time_passes_on_an_idle_live_stream_only(serve):
    with serve().ready() as server:
        server.send(burst(FLOOD), stream="history")
        server.send(burst(STRIKE, start=None), stream="live")
        history, live = server.settled(stream="history")["time"], server.settled(stream="live")["time"]
        eventually(lambda: server.get("/v1/status", stream="live")["time"] != live)
        assert server.get("/v1/status", stream="history")["time"] == history
        assert server.get("/v1/status")["time"] is None


def test_the_demo_gives_stories_and_says_that_it_is_invented(serve):
    with serve("--source", "demo").ready() as server:
        eventually(lambda: server.get("/v1/stories")["stories"])
        assert "invented" in server.get("/v1/status")["source"]["detail"].lower()
        assert "invented" in server.output.lower()
