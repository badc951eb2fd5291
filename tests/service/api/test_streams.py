import sqlite3
from contextlib import closing

from hubbub_service.client import Client
from tests.support.posts import COMET, FLOOD, STRIKE, burst, story_about
from tests.support.processes import eventually


def test_a_deleted_stream_frees_its_place_and_stays_deleted_after_a_crash(serve, tmp_path):
    with serve("--max-streams", 2, "--idle-clock", "off", "--allow-private-targets") as server:
        server.ready().send(burst(STRIKE))
        server.send(burst(FLOOD), stream="typo")
        old_epoch = server.settled(stream="typo")["epoch"]
        eventually(lambda: server.get("/v1/archive", stream="typo")["stories"])
        watch = {"name": "none", "q": "nothing", "to": [f"{server.url}/unused"]}
        assert server.http.post("/v1/watches?stream=typo", json=watch).status_code == 201
        assert server.http.post("/v1/posts?stream=news", json=burst(COMET)).status_code == 422
        with Client(server.url, stream="typo") as client:
            client.delete_stream()
        assert server.get("/v1/streams")["streams"] == ["default"]
        assert server.http.delete("/v1/streams/typo").status_code == 404

        server.send(burst(COMET), stream="typo")
        events = server.events("typo")
        server.kill()
        server.start().ready()
        status = server.settled(stream="typo")
        assert (status["posts"], status["epoch"] != old_epoch, server.events("typo")) == (30, True, events)
        (story,) = eventually(lambda: server.get("/v1/archive", stream="typo")["stories"])
        assert story_about([story], COMET)
        assert server.get("/v1/watches", stream="typo")["watches"] == []
        with closing(sqlite3.connect(tmp_path / "data" / "archive.sqlite")) as archive:
            assert "Varnholm" not in repr(
                [archive.execute(f"SELECT * FROM {each}").fetchall() for each in ("posts", "stories")]
            )
        assert story_about(server.get("/v1/stories")["stories"], STRIKE)

        assert server.http.delete("/v1/streams/default").json()["applied"]
        assert (server.settled()["posts"], server.get("/v1/stories")["stories"]) == (0, [])
