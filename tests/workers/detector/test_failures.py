"""A post or command that makes the engine raise is set aside, and the rest count as if it had never come."""

import json
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

from tests.support.posts import FLOOD, burst, three_stories
from tests.support.processes import HUBBUB, PATIENCE_SECONDS, HubbubProcess

FAULTY = [sys.executable, Path(__file__).with_name("faulty.py")]


def serve(folder, *flags, program=FAULTY):
    return HubbubProcess("serve", "--data-dir", folder, "--idle-clock", "off", *flags, program=program)


def dead_letters(folder):
    with closing(sqlite3.connect(folder / "hubbub.sqlite")) as database:
        rows = database.execute("SELECT value FROM records WHERE topic = 'dead-letters'")
        return [json.loads(value) for (value,) in rows]


def test_the_rest_of_the_stream_is_untouched(tmp_path):
    posts = three_stories()
    with serve(tmp_path / "sound") as sound, serve(tmp_path / "faulty") as faulty:
        sound.ready().send(posts)
        faulty.ready().send(posts[:20])
        faulty.settled()
        faulty.send([*posts[20:25], *burst(FLOOD, 1, prefix="poison"), *posts[25:]])
        faulty.http.put("/v1/threshold", json={"value": 0.99})
        for _ in range(2):
            assert faulty.events() == sound.events()
            status = faulty.settled()
            assert (status["posts"], status["set_aside"], status["threshold"]["value"]) == (90, 2, 0.3)
            faulty.kill()
            faulty.start().ready()
        assert "ZeroDivisionError: planted" in faulty.output
    values = {letter["value"] for letter in dead_letters(tmp_path / "faulty")}
    assert {json.loads(value).get("id") or json.loads(value)["type"] for value in values} == {
        "poison-0",
        "threshold",
    }


def test_past_the_limit_it_stops_and_loses_nothing(tmp_path):
    with serve(tmp_path, "--max-failures", 2) as server:
        server.ready().send(three_stories() + burst(FLOOD, 5, prefix="poison"))
        for _ in range(2):
            assert server.process.wait(PATIENCE_SECONDS) == 1
            assert "raise --max-failures" in server.output.splitlines()[-1]
            server.start()
    with serve(tmp_path, program=HUBBUB) as mended:
        assert mended.ready().settled()["posts"] == 95
